import type { Texture } from "../format/index.js";
import type { Atlas, Mesh } from "../mesh.js";
import type { MeshJob } from "./job.js";

export { atlasBytes, meshBytes, type MeshJob } from "./job.js";

/** Decodes a tile up to a level. Every array of the result has a buffer of its own, which can be transferred. */
export function buildMesh(job: MeshJob): Mesh {
  throw new Error(`cannot decode ${job.chunks.length} levels yet`);
}

/** Decodes the verified bytes of a texture's image. */
export function decodeAtlas(bytes: Uint8Array, size: Pick<Texture, "width" | "height">): Promise<Atlas> {
  return Promise.reject(new Error(`cannot decode ${bytes.length} bytes to ${size.width} texels across yet`));
}
