// The control cages of a leaf. See docs/format.md, "Cages".

import { type Cages, check, decoding, decompress, WireReader } from "../format/index.js";

/** The sharpness from which a crease or a corner is never smoothed. */
export const infinitelySharp = 10;

/** A mesh of polygons that controls a subdivision surface. */
export interface Cage {
  /** X, Y and Z of each vertex, in the archive's metres. */
  readonly positions: Float64Array;
  /** Each face's first corner, and then the number of corners. */
  readonly starts: Uint32Array;
  /** The vertex of each corner, anticlockwise from the front. */
  readonly corners: Uint32Array;
  readonly materials: Uint32Array;
  /** The sharpness of the edge that leaves each corner, and that of each vertex. */
  readonly creases: Float32Array;
  readonly vertexSharpness: Float32Array;
  /** Whether a border is smoothed at a vertex that only one face has. */
  readonly roundCorners: boolean;
  readonly displacement: Displacement | null;
}

export interface Displacement {
  /** U and V of each corner. */
  readonly uvs: Float32Array;
  /** For each face, the height of black in metres, and what white adds. */
  readonly ranges: Float32Array;
  readonly width: number;
  readonly height: number;
  /** The height map, by rows from the top. */
  readonly texels: Uint16Array;
}

const CageFlags = { roundCorners: 1, displaced: 2, all: 3 } as const;
const maxCorners = 1 << 17;
/** The most corners in one face, or at one vertex. */
const maxValence = 1024;
const maxTexels = 1 << 20;
export const maxTexelValue = 0xffff;
const maxDisplacementValue = 1 << 16;
const maxCoordinateSum = 1e15;
/** The most bytes that a cage takes, and what each chart and each texel adds to that. */
const maxCageBytes = 64;
const maxChartBytes = 216;
const maxTexelBytes = 3;

/** Decodes the verified bytes of a leaf's cages, which must agree with the index. The keys are feature numbers. */
export function decodeCages(entry: Cages, data: Uint8Array): Map<number, Cage> {
  return decoding(`the cages at offset ${entry.offset}`, () => {
    const limit = maxCageBytes * entry.features + maxChartBytes * entry.charts + maxTexelBytes * entry.texels;
    const reader = new WireReader(decompress(data, limit));
    const cages = new Map<number, Cage>();
    let lastFeature = -1;
    let charts = 0;
    let texels = 0;
    while (reader.remaining > 0 && charts < entry.charts && texels <= entry.texels) {
      const feature = reader.uvar(0xffffffff);
      check(feature > lastFeature, "they are out of order");
      const cage = decodeCage(reader.bytes());
      cages.set(feature, cage);
      lastFeature = feature;
      charts += hasCharts(cage) ? cage.materials.length : cage.corners.length;
      texels += cage.displacement?.texels.length ?? 0;
    }
    const countsAgree = cages.size === entry.features && charts === entry.charts && texels === entry.texels;
    check(countsAgree && reader.remaining === 0, "they do not agree with the index");
    return cages;
  });
}

/** Whether Loop's scheme refines the cage, rather than Catmull and Clark's. */
export function hasOnlyTriangles(cage: Cage): boolean {
  return cage.corners.length === 3 * cage.materials.length;
}

/** Whether the cage's own faces are its charts. Otherwise it is refined once, which makes a chart at each corner. */
export function hasCharts(cage: Cage): boolean {
  return hasOnlyTriangles(cage) || cage.starts.every((start, face) => start === 4 * face);
}

export function decodeCage(data: Uint8Array): Cage {
  const reader = new WireReader(data);
  const origin = [reader.f64(), reader.f64(), reader.f64()];
  const step = reader.f64();
  const flags = reader.uvar(CageFlags.all);
  const vertexCount = reader.count(maxCorners, 1);
  const faceCount = reader.count(maxCorners, 1);
  check(faceCount > 0, "a cage has no faces");
  const positions = readPositions(reader, vertexCount, origin, step);
  const starts = readStarts(reader, faceCount);
  const corners = readCorners(reader, starts, vertexCount);
  const materials = new Uint32Array(faceCount);
  for (let face = 0; face < faceCount; face++) {
    materials[face] = reader.uvar(0xffffffff) ^ (face > 0 ? materials[face - 1] : 0);
  }
  const creases = readFloats(reader, corners.length).map(clampSharpness);
  const vertexSharpness = readFloats(reader, vertexCount).map(clampSharpness);
  const displacement = flags & CageFlags.displaced ? readDisplacement(reader, corners.length, faceCount) : null;
  reader.finish();
  const roundCorners = (flags & CageFlags.roundCorners) !== 0;
  return { positions, starts, corners, materials, creases, vertexSharpness, roundCorners, displacement };
}

function readPositions(reader: WireReader, count: number, origin: readonly number[], step: number): Float64Array {
  const positions = new Float64Array(3 * count);
  for (let axis = 0; axis < 3; axis++) {
    let steps = 0;
    for (let at = axis; at < positions.length; at += 3) {
      steps += reader.svar();
      positions[at] = origin[axis] + steps * step;
    }
  }
  for (let at = 0; at < positions.length; at += 3) {
    const sum = Math.abs(positions[at]) + Math.abs(positions[at + 1]) + Math.abs(positions[at + 2]);
    check(sum < maxCoordinateSum, "a cage's vertex is out of range");
  }
  return positions;
}

function readStarts(reader: WireReader, faceCount: number): Uint32Array {
  const starts = new Uint32Array(faceCount + 1);
  for (let face = 0; face < faceCount; face++) {
    const size = reader.uvar(Math.min(maxValence, maxCorners - starts[face]));
    check(size >= 3, "a cage's face has fewer than three corners");
    starts[face + 1] = starts[face] + size;
  }
  return starts;
}

function readCorners(reader: WireReader, starts: Uint32Array, vertexCount: number): Uint32Array {
  const corners = new Uint32Array(starts[starts.length - 1]);
  const valences = new Uint16Array(vertexCount);
  for (let corner = 0; corner < corners.length; corner++) {
    const vertex = (corner < 4 ? 0 : corners[corner - 4]) + reader.svar();
    check(vertex >= 0 && vertex < vertexCount, "a cage's face uses a vertex that is missing");
    corners[corner] = vertex;
    valences[vertex]++;
    check(valences[vertex] <= maxValence, "a cage's vertex has too many faces");
  }
  for (let face = 0; face + 1 < starts.length; face++) {
    const vertices = corners.subarray(starts[face], starts[face + 1]);
    const repeats = vertices.some((vertex, i) => vertex === vertices.at(i - 1));
    check(!repeats, "a cage's face uses a vertex twice in a row");
  }
  return corners;
}

/** Reads 32-bit floats, each stored as a uvar with its bits reversed. */
function readFloats(reader: WireReader, count: number): Float32Array {
  const words = new Uint32Array(count);
  for (let i = 0; i < count; i++) {
    let reversed = reader.uvar(0xffffffff);
    for (let bit = 31; reversed !== 0; bit--) {
      words[i] |= (reversed & 1) << bit;
      reversed >>>= 1;
    }
  }
  return new Float32Array(words.buffer);
}

/** This also turns NaN into 0. */
function clampSharpness(sharpness: number): number {
  return sharpness > 0 ? Math.min(sharpness, infinitelySharp) : 0;
}

function readDisplacement(reader: WireReader, cornerCount: number, faceCount: number): Displacement {
  const uvs = readFloats(reader, 2 * cornerCount);
  const ranges = readFloats(reader, 2 * faceCount);
  const inRange = (value: number): boolean => Math.abs(value) <= maxDisplacementValue;
  check(uvs.every(inRange) && ranges.every(inRange), "a cage's displacement is out of range");
  const width = reader.uvar();
  const height = reader.uvar();
  const texelCount = width * height;
  check(texelCount > 0 && texelCount <= Math.min(maxTexels, reader.remaining), "a height map has a wrong size");
  const texels = new Uint16Array(texelCount);
  let grey = 0;
  for (let i = 0; i < texelCount; i++) {
    grey += reader.svar();
    check(grey >= 0 && grey <= maxTexelValue, "a height is out of range");
    texels[i] = grey;
  }
  return { uvs, ranges, width, height, texels };
}
