import type { Grid, Level, Texture, TileArray } from "../format/index.js";
import type { Mesh, Vec3 } from "../mesh.js";

/** One level of one tile to be built. It is plain data, which can be posted to a worker. Its chunks are verified. */
export interface MeshJob extends Grid {
  /** The tile's box, on the grid. */
  readonly min: Vec3;
  readonly max: Vec3;
  /** The tile's levels from its base up to the one wanted, which is the last. */
  readonly levels: readonly Level[];
  /** The bytes of each of those levels. */
  readonly chunks: readonly Uint8Array[];
  /** The bytes of the wanted level's `texture.mapping`. Without them the mesh has no mapping. */
  readonly mapping?: Uint8Array;
  /** The bytes of the wanted level's `cages`, and how often to refine them. Without them their stand-ins stay. */
  readonly cages?: { readonly bytes: Uint8Array; readonly subdivisions: number };
  /** Those of the tile's arrays that the mesh is to have. */
  readonly arrays?: readonly ArrayJob[];
}

export interface ArrayJob {
  readonly array: TileArray;
  readonly data: Uint8Array;
}

/** The bytes of a position, a normal, a colour and a feature number. */
const vertexBytes = 12 + 4 + 4 + 4;
/** The bytes of a texture coordinate and a chart. */
const mappingVertexBytes = 8 + 8;

/** Returns the bytes in the arrays of a level's mesh, with its mapping if it has a texture, but without the atlas. */
export function meshBytes(level: Level): number {
  return 3 * level.triangles * (vertexBytes + (level.texture ? mappingVertexBytes : 0));
}

/** Returns the bytes of a decoded atlas. */
export function atlasBytes(texture: Texture): number {
  return 4 * texture.width * texture.height;
}

/** Returns the bytes that one of the tile's arrays adds to a level's mesh. */
export function arrayBytes(level: Level, array: TileArray): number {
  return 3 * level.triangles * 4 * array.components;
}

/** Returns the buffers of a mesh, for `postMessage`. */
export function transferables({ positions, normals, colours, features, mapping, arrays = [] }: Mesh): ArrayBuffer[] {
  const optional = [...(mapping ? [mapping.uvs, mapping.charts] : []), ...arrays.map((array) => array.values)];
  return [positions, normals, colours, features, ...optional].map((attribute) => attribute.buffer);
}
