// The names of a mesh's parts. This module imports nothing, which lets the bundler inline its constants.

/** Ends a list, or stands for no vertex, corner or triangle. */
export const none = -1;

// The sections of vertices.
export const snVertex = 0;
export const nsnVertex = 1;

// The classes of triangles: with their vertices' normals, with one normal, and with one for each corner.
export const snTriangle = 0;
export const fnTriangle = 1;
export const nsnTriangle = 2;

// The placements of a split: q stays, p takes the position of q, or neither keeps it.
export const stays = 0;
export const swapped = 1;
export const moved = 2;

/** How far down a vertex's list a reference may go. */
export const maxCornerRank = 8;
/** The most triangles that return with one split. */
export const maxRestored = 0xffff;

/** What a turn flips in the number of each corner, in two bits each: forward in the low byte, and back in the next. */
const turnMasks = 0b11_01_10_00_10_11_01;

export const wrongCounts = "its contents disagree with its header";
export const noNeighbour = "it refers to a neighbour where there is none";

// Corner k of triangle t has the number 4t + k.

export function triangleOf(corner: number): number {
  return corner >> 2;
}

/** Returns the corner after one in its triangle, or before it if `back` is 1. */
export function turned(corner: number, back: number): number {
  return corner ^ ((turnMasks >> (8 * back + 2 * (corner & 3))) & 3);
}
