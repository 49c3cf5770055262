// Draws an archive in the browser, for comparison with the native renderer.
import { Client, Renderer, type Camera, type DrawOptions } from "../src/index.js";
import { parseEffects } from "../src/render/index.js";

export interface Request {
  readonly url: string;
  readonly camera: Camera;
  /** As the command's `--effects` takes them. */
  readonly effects: string;
  readonly options?: DrawOptions;
  /** How often to draw the picture again, to time it. */
  readonly repeats?: number;
}

export interface Drawn {
  /** In base 64. */
  readonly png: string;
  readonly triangles: number;
  /** Until the pixels exist. The first includes compiling shaders, uploading and drawing the shadow maps. */
  readonly drawMs: number[];
}

export async function drawArchive({ url, camera, effects, options, repeats = 0 }: Request): Promise<Drawn> {
  // The native viewer's budget, which decides how much detail there is room for.
  const client = await Client.open(url, { budgetBytes: 512 << 20 });
  const canvas = document.createElement("canvas");
  const renderer = new Renderer(canvas);
  const gl = canvas.getContext("webgl2")!;
  try {
    const frame = await client.settle(camera);
    const drawOptions = { ...parseEffects(effects, renderer.defaultEffects), gridM: client.info.grid, ...options };
    const drawMs = Array.from({ length: 1 + repeats }, () => {
      const startMs = performance.now();
      renderer.draw(frame, camera, drawOptions);
      gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
      return performance.now() - startMs;
    });
    const error = gl.getError();
    if (error !== gl.NO_ERROR) throw new Error(`WebGL error 0x${error.toString(16)}`);
    const triangles = frame.pieces.reduce((sum, piece) => sum + (piece.visible ? piece.mesh.triangleCount : 0), 0);
    return { png: canvas.toDataURL().split(",")[1], triangles, drawMs };
  } finally {
    renderer.dispose();
    client.close();
  }
}
