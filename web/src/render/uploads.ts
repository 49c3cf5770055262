import type { Piece } from "../frame.js";
import type { Atlas, Mesh } from "../mesh.js";
import { GpuMesh } from "./gpu-mesh.js";
import { uploadAtlas } from "./textures.js";

/** The meshes and atlases on the GPU. Each is uploaded when it is first drawn, and stays while frames have it. */
export class Uploads {
  private readonly meshes = new Map<Mesh, GpuMesh>();
  private readonly atlases = new Map<Atlas, { texture: WebGLTexture; withAlpha: boolean }>();

  constructor(private readonly gl: WebGL2RenderingContext) {}

  meshOf({ mesh }: Piece): GpuMesh {
    const uploaded = this.meshes.get(mesh) ?? new GpuMesh(this.gl, mesh);
    this.meshes.set(mesh, uploaded);
    return uploaded;
  }

  textureOf(atlas: Atlas, mesh: Mesh): WebGLTexture {
    const withAlpha = mesh.opaqueTriangleCount < mesh.triangleCount;
    let uploaded = this.atlases.get(atlas);
    if (!uploaded || (withAlpha && !uploaded.withAlpha)) {
      this.gl.deleteTexture(uploaded?.texture ?? null);
      uploaded = { texture: uploadAtlas(this.gl, atlas, withAlpha), withAlpha };
      this.atlases.set(atlas, uploaded);
    }
    return uploaded.texture;
  }

  /** Frees all that the pieces do not use. It does not rely on a frame's changes, since a caller may skip frames. */
  keepOnly(pieces: readonly Piece[]): void {
    const meshes = new Set(pieces.map((piece) => piece.mesh));
    for (const [mesh, uploaded] of this.meshes) {
      if (meshes.has(mesh)) continue;
      uploaded.dispose();
      this.meshes.delete(mesh);
    }
    const atlases = new Set(pieces.map((piece) => piece.atlas));
    for (const [atlas, { texture }] of this.atlases) {
      if (atlases.has(atlas)) continue;
      this.gl.deleteTexture(texture);
      this.atlases.delete(atlas);
    }
  }
}
