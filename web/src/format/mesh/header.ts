// The start of a level's chunk. See docs/format.md and docs/format-1.md, "A level".

import { check } from "../errors.js";
import { WireReader } from "../wire.js";

/** The most vertices in a mesh, and the most triangles. */
export const maxElements = 1 << 22;

/** The most that a chunk may hold for each of its bytes, so that a short one cannot make a reader allocate much. */
const elementsPerByte = 64;
const maxHeaderNumber = 16 * maxElements;
const maxShift = 30;
/** These are added to the stored shift. */
const hasColours = 32;
const inheritsColours = 64;

export interface LevelHeader {
  readonly isFormat1: boolean;
  /** What the level adds to each section: SN and NSN vertices, and SN, FN and NSN triangles. */
  readonly vertices: readonly number[];
  readonly triangles: readonly number[];
  readonly splits: number;
  /** The splits with placement 2. */
  readonly moves: number;
  /** The corners that the splits hand over. */
  readonly corners: number;
  /** Most offsets are multiples of 2 to this power. */
  readonly shift: number;
  /** What it adds to the palette. */
  readonly materials: number;
  /** Its fitted colours, if it has its own. */
  readonly colours: Uint8Array | null;
  readonly inheritsColours: boolean;
  /** The rest of the chunk. */
  readonly stream: Uint8Array;
}

export function sum(counts: readonly number[]): number {
  return counts.reduce((total, count) => total + count, 0);
}

export function parseLevelHeader(chunk: Uint8Array): LevelHeader {
  const isFormat1 = chunk[0] !== 0x80 || chunk[1] !== 0;
  const reader = new WireReader(chunk.subarray(isFormat1 ? 0 : 2));
  const read = (): number => reader.uvar(maxHeaderNumber);
  const vertices = [read(), read()];
  const triangles = [read(), read(), read()];
  const splits = read();
  const moves = read();
  const corners = read();
  const storedShift = reader.uvar(isFormat1 ? maxShift : inheritsColours + maxShift);
  const materials = isFormat1 ? 0 : read();
  const shift = storedShift % hasColours;
  const colours = storedShift & hasColours ? reader.bytes() : null;
  const stream = reader.rest();

  const fits = Math.floor((sum(vertices) + sum(triangles) + corners) / elementsPerByte) <= stream.length;
  const agree = splits <= sum(vertices) && moves <= splits && materials <= sum(triangles);
  check(fits && agree && shift <= maxShift, "its counts are impossible");
  const inherits = storedShift >= inheritsColours;
  return {
    isFormat1,
    vertices,
    triangles,
    splits,
    moves,
    corners,
    shift,
    materials,
    colours,
    inheritsColours: inherits,
    stream,
  };
}
