// Expands a decoded mesh into vertex attributes without an index. Four bytes are written as one word, which takes a
// little-endian processor, as WebGL does in practice.

import type { DecodedArray } from "../format/array.js";
import type { Texture } from "../format/index.js";
import { isOpaque } from "../format/material.js";
import type { DecodedMesh } from "../format/mesh/index.js";
import { riseOf, xOf, yOf } from "../format/mesh/normal.js";
import { type DecodedMapping, noChart } from "../format/texture/mapping.js";
import { type Mapping, type Mesh, SurfaceFlags, type Vec3 } from "../mesh.js";
import { surfaceColour, surfaceFlags } from "./surface.js";

/** The order in which a mesh's triangles are drawn. */
export interface DrawOrder {
  /** Their numbers in the decoded mesh. */
  readonly triangles: Int32Array;
  readonly opaqueCount: number;
}

/** Puts the opaque triangles first, and otherwise keeps their order. */
export function opaqueFirst({ materials }: DecodedMesh): DrawOrder {
  const triangles = new Int32Array(materials.length);
  let at = 0;
  for (let t = 0; t < materials.length; t++) if (isOpaque(materials[t])) triangles[at++] = t;
  const opaqueCount = at;
  for (let t = 0; at < materials.length; t++) if (!isOpaque(materials[t])) triangles[at++] = t;
  return { triangles, opaqueCount };
}

/** Returns the positions in metres from a point of the grid. */
export function expandPositions(mesh: DecodedMesh, order: Int32Array, centre: Vec3, grid: number): Mesh["positions"] {
  const { positions, vertexAt } = mesh;
  const [x, y, z] = centre;
  const expanded = new Float32Array(9 * order.length);
  for (let i = 0, at = 0; i < order.length; i++) {
    for (let k = 0; k < 3; k++) {
      const from = 3 * vertexAt[4 * order[i] + k];
      expanded[at++] = grid * (positions[from] - x);
      expanded[at++] = grid * (positions[from + 1] - y);
      expanded[at++] = grid * (positions[from + 2] - z);
    }
  }
  return expanded;
}

/** Returns a normal of the octahedral map as three signed bytes, with X the lowest. */
function normalBytes(normal: number): number {
  const x = xOf(normal);
  const y = yOf(normal);
  const z = riseOf(normal);
  const scale = 127 / Math.sqrt(x * x + y * y + z * z);
  return nearestByte(scale * x) | (nearestByte(scale * y) << 8) | (nearestByte(scale * z) << 16);
}

/** Rounds a number from -127 to 127. Making it positive first lets truncation do that, which is quicker. */
function nearestByte(x: number): number {
  return (x + 256.5) & 0xff;
}

function mappingFlags(mapping: DecodedMapping | null, triangle: number): number {
  if (!mapping || mapping.chartOf[triangle] === noChart) return 0;
  return SurfaceFlags.mapped | (mapping.chartOf[triangle] === mapping.groundChart ? SurfaceFlags.groundPattern : 0);
}

export function expandNormals(mesh: DecodedMesh, order: Int32Array, mapping: DecodedMapping | null): Mesh["normals"] {
  const words = new Int32Array(3 * order.length);
  // Most corners have the normal of the one before.
  let lastNormal = 0;
  let bytes = normalBytes(lastNormal);
  for (let i = 0; i < order.length; i++) {
    const triangle = order[i];
    const flags = surfaceFlags(mesh.materials[triangle]) | mappingFlags(mapping, triangle);
    for (let k = 0; k < 3; k++) {
      const normal = mesh.normalAt[4 * triangle + k];
      if (normal !== lastNormal) bytes = normalBytes(normal);
      lastNormal = normal;
      words[3 * i + k] = bytes | (flags << 24);
    }
  }
  return new Int8Array(words.buffer);
}

export function expandFaces(mesh: DecodedMesh, order: Int32Array): Pick<Mesh, "colours" | "features"> {
  const colours = new Int32Array(3 * order.length);
  const features = new Uint32Array(3 * order.length);
  for (let i = 0; i < order.length; i++) {
    const colour = surfaceColour(mesh.materials[order[i]]);
    const feature = mesh.features[order[i]];
    for (let vertex = 3 * i; vertex < 3 * i + 3; vertex++) {
      colours[vertex] = colour;
      features[vertex] = feature;
    }
  }
  return { colours: new Uint8Array(colours.buffer), features };
}

export function expandMapping(mapping: DecodedMapping, order: Int32Array, atlas: Texture): Mapping {
  const uvs = new Float32Array(6 * order.length);
  const charts = new Int16Array(12 * order.length);
  for (let i = 0; i < order.length; i++) {
    const triangle = order[i];
    if (mapping.chartOf[triangle] === noChart) continue;
    const { left, top, width, height, repeats } = mapping.charts[mapping.chartOf[triangle]];
    for (let k = 0; k < 3; k++) {
      const vertex = 3 * i + k;
      uvs[2 * vertex] = (left + width * mapping.uvs[6 * triangle + 2 * k]) / atlas.width;
      uvs[2 * vertex + 1] = (top + height * mapping.uvs[6 * triangle + 2 * k + 1]) / atlas.height;
      charts[4 * vertex] = left;
      charts[4 * vertex + 1] = top;
      charts[4 * vertex + 2] = width;
      charts[4 * vertex + 3] = repeats ? -height : height;
    }
  }
  return { uvs, charts, isPattern: mapping.isPattern };
}

/** Gives every vertex its own copy of an array's element. */
export function expandArray(
  mesh: DecodedMesh,
  order: Int32Array,
  { association, values }: DecodedArray,
  components: number,
): Float32Array<ArrayBuffer> {
  const expanded = new Float32Array(3 * components * order.length);
  for (let i = 0, at = 0; i < order.length; i++) {
    for (let k = 0; k < 3; k++) {
      let element = order[i];
      if (association === "vertex") element = mesh.vertexAt[4 * element + k];
      else if (association === "corner") element = 3 * element + k;
      for (let component = 0; component < components; component++) {
        expanded[at++] = values[components * element + component];
      }
    }
  }
  return expanded;
}
