// Turns verified chunks into meshes and atlases that can be drawn. Damage gives a FormatError.

import { decodeCages } from "../cage/decode.js";
import { decodeArray } from "../format/array.js";
import { decoding, located } from "../format/errors.js";
import { type Texture, toMetres } from "../format/index.js";
import { type DecodedMesh, decodeMesh } from "../format/mesh/index.js";
import { decodeImage } from "../format/texture/image.js";
import { type DecodedMapping, decodeMapping } from "../format/texture/mapping.js";
import type { Atlas, Mesh, MeshArray, Vec3 } from "../mesh.js";
import { expandArray, expandFaces, expandMapping, expandNormals, expandPositions, opaqueFirst } from "./attributes.js";
import { withSurfaces } from "./cages.js";
import type { ArrayJob, MeshJob } from "./job.js";

export { arrayBytes, atlasBytes, meshBytes, type MeshJob, transferables } from "./job.js";

/** Decodes a tile up to a level. Every array of the result has a buffer of its own, which can be transferred. */
export function buildMesh(job: MeshJob): Mesh {
  const decoded = decodeMesh(job.levels, job.chunks);
  const { texture, cages } = job.levels[job.levels.length - 1];
  const mapping = texture && job.mapping ? readMapping(job.mapping, decoded, texture) : null;
  const { triangles: order, opaqueCount } = opaqueFirst(decoded);
  const middle = (axis: number): number => Math.floor((job.min[axis] + job.max[axis]) / 2);
  const centre: Vec3 = [middle(0), middle(1), middle(2)];
  const { wallColour } = decoded;
  const mesh: Mesh = {
    triangleCount: order.length,
    opaqueTriangleCount: opaqueCount,
    origin: toMetres(job, centre),
    positions: expandPositions(decoded, order, centre, job.grid),
    normals: expandNormals(decoded, order, mapping),
    ...expandFaces(decoded, order),
    wallColour: [wallColour & 0xff, (wallColour >> 8) & 0xff, wallColour >> 16],
    mapping: texture && mapping && expandMapping(mapping, order, texture),
    ...(job.arrays && { arrays: job.arrays.map((array) => buildArray(array, decoded, order)) }),
  };
  return cages && job.cages ? withSurfaces(mesh, decodeCages(cages, job.cages.bytes), job.cages.subdivisions) : mesh;
}

/** Decodes the verified bytes of a texture's image. A photograph needs `createImageBitmap` and `OffscreenCanvas`. */
export async function decodeAtlas(
  bytes: Uint8Array,
  { width, height }: Pick<Texture, "width" | "height">,
): Promise<Atlas> {
  try {
    return { width, height, texels: await decodeImage(bytes, width, height) };
  } catch (error) {
    throw located(`an image of ${width} by ${height} texels`, error);
  }
}

function readMapping(bytes: Uint8Array, mesh: DecodedMesh, texture: Texture): DecodedMapping {
  return decoding(`the mapping at offset ${texture.mapping.offset}`, () => decodeMapping(bytes, mesh, texture));
}

function buildArray({ array, data }: ArrayJob, mesh: DecodedMesh, order: Int32Array): MeshArray {
  const { name, components, offset } = array;
  const decoded = decoding(`the array at offset ${offset}`, () => decodeArray(data, components, mesh));
  return { name, components, values: expandArray(mesh, order, decoded, components) };
}
