import type { Box, Vec3 } from "../../mesh.js";
import { add, clamp, length, scale, subtract } from "../../vector.js";

export function centreOf(box: Box): Vec3 {
  return scale(add(box.min, box.max), 0.5);
}

export function diagonalOf(box: Box): number {
  return length(subtract(box.max, box.min));
}

/** Returns how far a point is from a box, seen from above. */
export function planDistance(x: number, y: number, box: Box): number {
  return Math.hypot(x - clamp(x, box.min[0], box.max[0]), y - clamp(y, box.min[1], box.max[1]));
}
