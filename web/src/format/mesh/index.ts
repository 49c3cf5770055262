// Decodes a tile's progressive mesh, of either format. See docs/format.md, "Meshes".

import { check, decoding } from "../errors.js";
import { readFormat1Level } from "../mesh1/read-level.js";
import type { Level } from "../tiles.js";
import { Assembly } from "./assembly.js";
import { type FittedColours, readFittedColours } from "./fitted-colours.js";
import { type LevelHeader, maxElements, parseLevelHeader, sum } from "./header.js";
import { LevelReader } from "./read-level.js";

/** A level of a tile, in the order of the format. Corner k of triangle t has the number 4t + k. */
export interface DecodedMesh {
  /** The sizes of the sections: SN and NSN vertices, and SN, FN and NSN triangles. */
  readonly vertexCounts: Int32Array;
  readonly triangleCounts: Int32Array;
  /** X, Y and Z of each vertex, on the grid. */
  readonly positions: Int32Array;
  /** The vertex of each corner, and its normal on the octahedral map. */
  readonly vertexAt: Int32Array;
  readonly normalAt: Int32Array;
  /** The face of each triangle, with the colours that were fitted to the level. */
  readonly features: Int32Array;
  readonly materials: Int32Array;
  /** The colour of the walls in the triangles' gaps, as in a material. */
  readonly wallColour: number;
}

/** What decoding needs of a level's entry in the index. */
export type LevelEntry = Pick<Level, "offset" | "vertices" | "triangles">;

/** Decodes the chunks of a tile's levels from its base on, and returns the last of them. */
export function decodeMesh(levels: readonly LevelEntry[], chunks: readonly Uint8Array[]): DecodedMesh {
  if (levels.length === 0 || chunks.length !== levels.length) {
    throw new RangeError(`a mesh needs a chunk for each level, and has ${chunks.length} for ${levels.length}`);
  }
  const inLevel = <T>(i: number, decode: () => T): T => decoding(`the mesh at offset ${levels[i].offset}`, decode);
  const vertices = [0, 0];
  const triangles = [0, 0, 0];
  const headers = chunks.map((chunk, i) => inLevel(i, () => readHeader(chunk, levels[i], vertices, triangles)));

  const mesh = new Assembly(vertices, triangles);
  const reader = new LevelReader(mesh);
  const colouringLevel = headers.findLastIndex((header) => !header.inheritsColours);
  let fitted: FittedColours | null = null;
  for (const [i, header] of headers.entries()) {
    inLevel(i, () => {
      mesh.beginLevel(header);
      if (header.isFormat1) readFormat1Level(mesh, header);
      else reader.read(header);
      mesh.endLevel();
    });
    const { colours } = header;
    if (i === colouringLevel && colours) fitted = inLevel(i, () => readFittedColours(colours, mesh));
  }
  if (fitted) applyColours(mesh, fitted);
  const { vertexCounts, triangleCounts, positions, vertexAt, features, materials } = mesh;
  const normalAt = mesh.allNormals();
  const wallColour = fitted?.wallColour ?? 0;
  return { vertexCounts, triangleCounts, positions, vertexAt, features, materials, wallColour, normalAt };
}

/** Parses a level's header, and adds it to the sizes of the sections. A client has budgeted for the index's. */
function readHeader(chunk: Uint8Array, level: LevelEntry, vertices: number[], triangles: number[]): LevelHeader {
  const header = parseLevelHeader(chunk);
  header.vertices.forEach((added, section) => (vertices[section] += added));
  header.triangles.forEach((added, section) => (triangles[section] += added));
  check(sum(vertices) === level.vertices && sum(triangles) === level.triangles, "it does not agree with the index");
  check(Math.max(level.vertices, level.triangles) <= maxElements, "it has too many vertices or triangles");
  return header;
}

/** The triangles that came after the level with the colours keep their own. */
function applyColours(mesh: Assembly, { materials, triangleCounts }: FittedColours): void {
  mesh.triangleStarts.forEach((start, section) => {
    mesh.materials.set(materials.subarray(start, start + triangleCounts[section]), start);
  });
}
