// How format 1 predicts normals. See docs/format-1.md, "Triangles".

import { wideBitLength } from "../integers.js";
import { normalAt, normalSteps, uOf, vOf } from "../mesh/normal.js";

/** The number of wall normals. */
export const fullTurn = 4 * normalSteps;

/** The bits that are kept of a cross product. */
const keptBits = 20;
/** Below this, the products of a triangle's edges and their differences are exact in doubles. */
const exactEdge = 2 ** 26;

/** The edges and then the cross product of the triangle that is being predicted. */
const edges = new Int32Array(6);
const product = new Float64Array(3);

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

  const largest = Math.max(Math.abs(product[0]), Math.abs(product[1]), Math.abs(product[2]));
  const scale = 1 / 2 ** Math.max(wideBitLength(largest) - keptBits, 0);
  const x = (Math.abs(product[0]) * scale) | 0;
  const plan = x + ((Math.abs(product[1]) * scale) | 0);
  const up = (Math.abs(product[2]) * scale) | 0;
  if (plan + up === 0) return 0;
  const ring = normalSteps - (((2 * normalSteps * up + plan + up) / (2 * (plan + up))) | 0);
  const ringU = ((2 * ring * x + plan) / Math.max(2 * plan, 1)) | 0;
  const ringV = ring - ringU;
  const u = product[2] < 0 ? normalSteps - ringV : ringU;
  const v = product[2] < 0 ? normalSteps - ringU : ringV;
  return normalAt(product[0] < 0 && ringU > 0 ? -u : u, product[1] < 0 && ringV > 0 ? -v : v);
}

function crossShortEdges(): void {
  product[0] = edges[1] * edges[5] - edges[2] * edges[4];
  product[1] = edges[2] * edges[3] - edges[0] * edges[5];
  product[2] = edges[0] * edges[4] - edges[1] * edges[3];
}

/** Drops low bits that would be dropped anyway, so that doubles hold the rest. The signs stay. */
function crossLongEdges(): void {
  const [ex, ey, ez, fx, fy, fz] = Array.from(edges, BigInt);
  const exact = [ey * fz - ez * fy, ez * fx - ex * fz, ex * fy - ey * fx];
  const isLarge = exact.some((x) => Math.abs(Number(x)) >= 2 ** 52);
  exact.forEach((x, axis) => {
    product[axis] = isLarge ? Number(x / 4096n) + Math.sign(Number(x)) * Number.MIN_VALUE : Number(x);
  });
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
