// A normal is also a rise and an azimuth. Those of one rise form a ring, a square with `radius` normals on each side,
// and the azimuth numbers them anticlockwise from +X. See docs/format.md, "Normals".
//
// No number here reaches 2^53, so doubles hold them all, and a quotient that is rounded down is exact.

import { folded, normalAt, normalSteps } from "./normal.js";

/** Returns the 32-bit integer nearest to a / b, for a positive b. Halves go away from zero. */
export function divideRounding(a: number, b: number): number {
  const magnitude = Math.floor((2 * Math.abs(a) + b) / (2 * b));
  return (a < 0 ? -magnitude : magnitude) | 0;
}

/** Returns the sum of the absolute values. */
export function norm(x: number, y: number, z: number): number {
  return Math.abs(x) + Math.abs(y) + Math.abs(z);
}

/** Returns the rise nearest to that of a vector. */
export function nearestRise(x: number, y: number, z: number): number {
  const length = norm(x, y, z);
  return length === 0 ? normalSteps : divideRounding(z * normalSteps, length);
}

export function radiusAt(rise: number): number {
  return normalSteps - Math.abs(rise);
}

/** Returns the azimuth of a vector on a ring, from 0 to 4 × radius inclusive. */
export function azimuthOn(radius: number, x: number, y: number): number {
  const fromX = radius - divideRounding(x * radius, Math.max(Math.abs(x) + Math.abs(y), 1));
  return y < 0 ? 4 * radius - fromX : fromX;
}

/** Returns an azimuth, or a difference of two, less a multiple of the period, from -period / 2 to below period / 2. */
export function wrapped(azimuth: number, period: number): number {
  if (period === 0) return 0;
  // So many periods make any azimuth positive.
  const ample = 1 << 11;
  const half = period >> 1;
  return ((azimuth + half + ample * period) % period) - half;
}

/** Returns the normal with a rise and an azimuth. */
export function normalOn(rise: number, azimuth: number): number {
  const radius = radiusAt(rise);
  const turn = wrapped(azimuth, 4 * radius);
  const x = radius - Math.abs(turn);
  const y = turn < 0 ? Math.abs(x) - radius : radius - Math.abs(x);
  return rise < 0 ? normalAt(folded(x, y), folded(y, x)) : normalAt(x, y);
}
