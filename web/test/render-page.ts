// What the renderer's tests run in the browser.
import type { Camera, Frame } from "../src/frame.js";
import { Renderer, type DrawOptions, type Pick } from "../src/render/index.js";
import { noEffects } from "../src/render/options.js";
import { frameOf, type PieceSpec } from "./render-scenes.js";

export interface Shot {
  readonly pieces: readonly PieceSpec[];
  readonly camera: Camera;
  /** By default there are no effects. */
  readonly options?: DrawOptions;
  readonly colours?: readonly number[];
  readonly mask?: readonly number[];
  /** Whether to draw as a browser without EXT_clip_control does. */
  readonly withoutClipControl?: boolean;
}

interface Canvas {
  readonly gl: WebGL2RenderingContext;
  readonly renderer: Renderer;
  onRestore?: () => void;
}

function newCanvas(withoutClipControl: boolean): Canvas {
  // The one without clip control also has the alpha and the samples that a canvas has by default.
  const attributes = withoutClipControl ? {} : { alpha: false, antialias: false };
  const gl = document.createElement("canvas").getContext("webgl2", attributes)!;
  const getExtension = gl.getExtension.bind(gl) as (name: string) => unknown;
  const isHidden = (name: string): boolean => withoutClipControl && name === "EXT_clip_control";
  Object.assign(gl, { getExtension: (name: string) => (isHidden(name) ? null : getExtension(name)) });
  const canvas: Canvas = { gl, renderer: new Renderer(gl, { onRestore: () => canvas.onRestore?.() }) };
  return canvas;
}

/** The shots share these, so each also shows that the one before left nothing behind. */
const usual = newCanvas(false);
const limited = newCanvas(true);

/** Returns red, green, blue and alpha of each pixel, row by row from the bottom. */
function readPixels(gl: WebGL2RenderingContext): number[] {
  const pixels = new Uint8Array(4 * gl.drawingBufferWidth * gl.drawingBufferHeight);
  gl.readPixels(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  const error = gl.getError();
  if (error !== gl.NO_ERROR) throw new Error(`WebGL error 0x${error.toString(16)}`);
  return [...pixels];
}

const frames = new Map<string, Frame>();

/** Gives the same pieces the same meshes, so that what the renderer keeps from an earlier picture is tested too. */
function sharedFrameOf(pieces: readonly PieceSpec[]): Frame {
  const key = JSON.stringify(pieces);
  if (!frames.has(key)) frames.set(key, frameOf(pieces));
  return frames.get(key)!;
}

export function draw({ pieces, camera, options, colours, mask, withoutClipControl }: Shot): number[] {
  const { gl, renderer } = withoutClipControl ? limited : usual;
  renderer.setFeatureColours(colours ? Uint8Array.from(colours) : null);
  renderer.setFeatureMask(mask ? Uint8Array.from(mask) : null);
  renderer.draw(sharedFrameOf(pieces), camera, { ...noEffects, ...options });
  return readPixels(gl);
}

export function pick([x, y]: readonly [number, number]): Pick | null {
  return usual.renderer.pick(x, y);
}

/** Resolves once the context has been lost, and may be restored. */
function nextLoss(gl: WebGL2RenderingContext): Promise<void> {
  return new Promise((resolve) => gl.canvas.addEventListener("webglcontextlost", () => setTimeout(resolve)));
}

/** Draws a shot, loses the context, and returns the picture of the same frame and style once it is back. */
export async function drawAfterLoss(shot: Shot): Promise<number[]> {
  const { gl, renderer } = usual;
  const frame = sharedFrameOf(shot.pieces);
  const drawFrame = (): void => renderer.draw(frame, shot.camera, { ...noEffects, ...shot.options });
  draw(shot);
  const extension = gl.getExtension("WEBGL_lose_context")!;
  const lost = nextLoss(gl);
  extension.loseContext();
  drawFrame();
  await lost;
  drawFrame();
  await new Promise<void>((resolve) => {
    usual.onRestore = resolve;
    extension.restoreContext();
  });
  drawFrame();
  return readPixels(gl);
}

/** Draws a shot with a renderer that was made while its context was lost. */
export async function drawWithRendererOfLostContext({ pieces, camera, options }: Shot): Promise<number[]> {
  const { gl } = newCanvas(false);
  const extension = gl.getExtension("WEBGL_lose_context")!;
  const lost = nextLoss(gl);
  extension.loseContext();
  await lost;
  const renderer = await new Promise<Renderer>((resolve) => {
    const made = new Renderer(gl, { onRestore: () => resolve(made) });
    extension.restoreContext();
  });
  renderer.draw(frameOf(pieces), camera, { ...noEffects, ...options });
  return readPixels(gl);
}

/** Draws a shot as a device does whose textures have at most so many texels a side. */
export function drawOnSmallDevice({ pieces, camera, mask }: Shot, maxTextureSide: number): number[] {
  const { gl, renderer } = newCanvas(false);
  const getParameter = gl.getParameter.bind(gl);
  gl.getParameter = (name): unknown => (name === gl.MAX_TEXTURE_SIZE ? maxTextureSide : getParameter(name));
  renderer.setFeatureMask(mask ? Uint8Array.from(mask) : null);
  renderer.draw(frameOf(pieces), camera, noEffects);
  return readPixels(gl);
}

/** Returns how many buffers, textures and the like exist after each shot, and then after the renderer's disposal. */
export function countObjects(shots: readonly Shot[]): number[] {
  const { gl, renderer } = newCanvas(false);
  const live = new Set<unknown>();
  for (const kind of ["Buffer", "Texture", "VertexArray", "Framebuffer", "Renderbuffer", "Program"] as const) {
    const create = gl[`create${kind}`].bind(gl);
    const remove = gl[`delete${kind}`].bind(gl);
    Object.assign(gl, {
      [`create${kind}`]: () => [...live.add(create())].at(-1),
      [`delete${kind}`]: (object: WebGLBuffer) => live.delete(object) && remove(object),
    });
  }
  const counts = shots.map(({ pieces, camera, options }) => {
    renderer.draw(frameOf(pieces), camera, options);
    return live.size;
  });
  renderer.dispose();
  return [...counts, live.size];
}

/** Returns how many programs are linked in preparing for a shot, and then in drawing it. */
export function countLinks({ pieces, camera, options }: Shot): [number, number] {
  const { gl, renderer } = newCanvas(false);
  const linkProgram = gl.linkProgram.bind(gl);
  const linked: WebGLProgram[] = [];
  gl.linkProgram = (program) => {
    linked.push(program);
    linkProgram(program);
  };
  renderer.prepare(options);
  const inPreparing = linked.length;
  renderer.draw(frameOf(pieces), camera, options);
  return [inPreparing, linked.length - inPreparing];
}

/** Returns every parameter of a context, and the bindings of its first texture units. */
function stateOf(gl: WebGL2RenderingContext): Map<string, unknown> {
  const state = new Map<string, unknown>();
  for (const [name, value] of Object.entries(WebGL2RenderingContext)) {
    const parameter: unknown = typeof value === "number" ? gl.getParameter(value) : null;
    state.set(name, ArrayBuffer.isView(parameter) || Array.isArray(parameter) ? String(parameter) : parameter);
  }
  const active = gl.getParameter(gl.ACTIVE_TEXTURE) as GLenum;
  for (let unit = 0; unit < 8; unit++) {
    gl.activeTexture(gl.TEXTURE0 + unit);
    for (const name of ["TEXTURE_BINDING_2D", "TEXTURE_BINDING_2D_ARRAY", "SAMPLER_BINDING"] as const) {
      state.set(`${name} ${unit}`, gl.getParameter(gl[name]));
    }
  }
  gl.activeTexture(active);
  gl.getError(); // Most constants are not parameters.
  return state;
}

export interface HostShot extends Shot {
  readonly viewProjection: readonly number[];
  /** The depth of what the host has drawn in the left half. The right half is clear. */
  readonly leftDepth: number;
}

/** Draws into a black host whose state is unusual, and returns the picture and the names of the state that changed. */
export function drawInto(shot: HostShot): { pixels: number[]; changed: string[]; picked: Pick | null } {
  const { width, height } = shot.camera;
  const { gl, renderer } = newCanvas(false);
  Object.assign(gl.canvas, { width, height });
  gl.viewport(0, 0, width, height);
  gl.enable(gl.SCISSOR_TEST);
  gl.scissor(0, 0, width / 2, height);
  gl.clearBufferfv(gl.DEPTH, 0, [shot.leftDepth]);
  gl.scissor(0, 0, width, height);
  for (const capability of [gl.BLEND, gl.CULL_FACE, gl.STENCIL_TEST]) gl.enable(capability);
  gl.blendFunc(gl.ZERO, gl.ONE);
  gl.cullFace(gl.FRONT);
  gl.frontFace(gl.CW);
  gl.depthFunc(gl.NEVER);
  gl.depthMask(false);
  gl.colorMask(false, true, false, true);
  gl.pixelStorei(gl.UNPACK_FLIP_Y_WEBGL, true);
  gl.pixelStorei(gl.UNPACK_ROW_LENGTH, 7);
  gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
  gl.bindVertexArray(gl.createVertexArray());
  gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
  gl.bindSampler(0, gl.createSampler());
  gl.activeTexture(gl.TEXTURE5);

  const before = stateOf(gl);
  renderer.setFeatureMask(shot.mask ? Uint8Array.from(shot.mask) : null);
  renderer.drawInto(frameOf(shot.pieces), { ...shot.options, viewProjection: shot.viewProjection });
  const pixels = readPixels(gl);
  const changed = [...stateOf(gl)].filter(([name, value]) => before.get(name) !== value).map(([name]) => name);
  return { pixels, changed, picked: renderer.pick(width / 2, height / 2) };
}
