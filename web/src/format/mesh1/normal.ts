// How format 1 predicts normals. See docs/format-1.md, "Triangles".

import { wideBitLength } from "../integers.js";
import { normalAt, normalSteps, uOf, vOf } from "../mesh/normal.js";

/** The number of wall normals. */
export const fullTurn = 4 * normalSteps;

/** The bits that are kept of a cross product. */
const keptBits = 20;
/** Below this, the products of a triangle's edges and their differences are exact in doubles. */
const exactEdge = 2 ** 26;

/** Of the triangle that is being predicted: two edges, and their cross product's reduced magnitudes and its signs. */
const edges = new Int32Array(6);
const magnitudes = new Int32Array(3);
const isNegative = [false, false, false];

/** Returns the normal of a triangle's shape. */
export function predictedNormal(positions: Int32Array, a: number, b: number, c: number): number {
  let longest = 0;
  for (let axis = 0; axis < 3; axis++) {
    edges[axis] = positions[3 * b + axis] - positions[3 * a + axis];
    edges[3 + axis] = positions[3 * c + axis] - positions[3 * a + axis];
    longest = Math.max(longest, Math.abs(edges[axis]), Math.abs(edges[3 + axis]));
  }
  if (longest < exactEdge) crossShortEdges();
  else crossLongEdges();

  const plan = magnitudes[0] + magnitudes[1];
  const up = magnitudes[2];
  if (plan + up === 0) return 0;
  const ring = normalSteps - (((2 * normalSteps * up + plan + up) / (2 * (plan + up))) | 0);
  const ringU = ((2 * ring * magnitudes[0] + plan) / Math.max(2 * plan, 1)) | 0;
  const ringV = ring - ringU;
  const u = isNegative[2] ? normalSteps - ringV : ringU;
  const v = isNegative[2] ? normalSteps - ringU : ringV;
  return normalAt(isNegative[0] && ringU > 0 ? -u : u, isNegative[1] && ringV > 0 ? -v : v);
}

function crossShortEdges(): void {
  const x = edges[1] * edges[5] - edges[2] * edges[4];
  const y = edges[2] * edges[3] - edges[0] * edges[5];
  const z = edges[0] * edges[4] - edges[1] * edges[3];
  const excess = Math.max(wideBitLength(Math.max(Math.abs(x), Math.abs(y), Math.abs(z))) - keptBits, 0);
  const divisor = 2 ** excess;
  magnitudes[0] = Math.abs(x) / divisor;
  magnitudes[1] = Math.abs(y) / divisor;
  magnitudes[2] = Math.abs(z) / divisor;
  isNegative[0] = x < 0;
  isNegative[1] = y < 0;
  isNegative[2] = z < 0;
}

/** This is slow, but an edge must be tens of kilometres long to need it. */
function crossLongEdges(): void {
  const [ex, ey, ez, fx, fy, fz] = Array.from(edges, (coordinate) => BigInt(coordinate));
  const product = [ey * fz - ez * fy, ez * fx - ex * fz, ex * fy - ey * fx];
  const [x, y, z] = product.map((part) => (part < 0n ? -part : part));
  const excess = BigInt(Math.max((x | y | z).toString(2).length - keptBits, 0));
  magnitudes.set([x, y, z].map((magnitude) => Number(magnitude >> excess)));
  product.forEach((part, axis) => (isNegative[axis] = part < 0n));
}

/** Numbers the wall normals anticlockwise from +X. Another normal gets the number of a wall that faces its way. */
export function azimuthOf(normal: number): number {
  const v = vOf(normal);
  const size = Math.abs(uOf(normal)) + Math.abs(v);
  const u = size === 0 ? 0 : ((uOf(normal) * normalSteps) / size) | 0;
  return v >= 0 ? normalSteps - u : (3 * normalSteps + u) % fullTurn;
}

/** Is the inverse of {@link azimuthOf}. */
export function wallAt(azimuth: number): number {
  if (azimuth <= 2 * normalSteps) {
    const u = normalSteps - azimuth;
    return normalAt(u, normalSteps - Math.abs(u));
  }
  const u = azimuth - 3 * normalSteps;
  return normalAt(u, Math.abs(u) - normalSteps);
}
