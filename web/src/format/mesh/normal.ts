// Normals on the octahedral map. One is held as an integer, with u in its low 16 bits and v in its high ones, so 0
// points up. See docs/format.md, "Meshes" and "Normals".

import { check } from "../errors.js";
import { bit } from "../integers.js";

/** The steps from the centre of the map to its edge. */
export const normalSteps = 255;
/** The most that a wall's normal rises or falls, which is about 2 degrees. */
export const maxWallRise = 8;
export const offMap = "a normal is off the map";

// The slopes of triangles.
export const wallSlope = 0;
export const pitchedSlope = 1;
export const flatSlope = 2;
/** That of any SN triangle. */
export const smoothSlope = 3;
export const slopeCount = 4;

export function normalAt(u: number, v: number): number {
  return (u & 0xffff) | (v << 16);
}

export function uOf(normal: number): number {
  return (normal << 16) >> 16;
}

export function vOf(normal: number): number {
  return normal >> 16;
}

/** Returns a normal that is moved across the map, which it must not leave. */
export function offsetNormal(normal: number, du: number, dv: number): number {
  const u = (uOf(normal) + du) | 0;
  const v = (vOf(normal) + dv) | 0;
  check(Math.abs(u) <= normalSteps && Math.abs(v) <= normalSteps, offMap);
  return normalAt(u, v);
}

/** Maps one coordinate from the lower half of the octahedron to the corners of the map, or back. */
export function folded(coordinate: number, other: number): number {
  return coordinate < 0 ? Math.abs(other) - normalSteps : normalSteps - Math.abs(other);
}

// These three give a normal's direction as a point of the octahedron, whose norm is normalSteps.

export function xOf(normal: number): number {
  return riseOf(normal) < 0 ? folded(uOf(normal), vOf(normal)) : uOf(normal);
}

export function yOf(normal: number): number {
  return riseOf(normal) < 0 ? folded(vOf(normal), uOf(normal)) : vOf(normal);
}

export function riseOf(normal: number): number {
  return normalSteps - Math.abs(uOf(normal)) - Math.abs(vOf(normal));
}

export function slopeOf(normal: number): number {
  const steepness = Math.abs(riseOf(normal));
  return bit(steepness > maxWallRise) + bit(steepness >= normalSteps - maxWallRise);
}

/** Returns 0 for a wall, 1 for a roof and 2 for an underside. */
export function facingOf(normal: number): number {
  const rise = riseOf(normal);
  return bit(rise > maxWallRise) + 2 * bit(rise < -maxWallRise);
}
