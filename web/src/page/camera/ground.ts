import type { Piece } from "../../frame.js";
import type { Box, Mesh } from "../../mesh.js";
import { clamp } from "../../vector.js";
import { planDistance } from "./box.js";

/** What is known of the ground's height at a place. */
export interface Ground {
  /** The bottom of the tiles there, or else of the nearest. */
  readonly baseZ: number;
  /** The lowest surface there, or else the base. It is a roof where a building has no floor and no terrain. */
  readonly surfaceZ: number;
}

/** Estimates the ground from the pieces that are drawn. With none, it is at the given height. */
export function groundAt(pieces: readonly Pick<Piece, "bounds" | "mesh">[], x: number, y: number, orZ: number): Ground {
  let baseZ = orZ;
  let surfaceZ = Infinity;
  let nearest = Infinity;
  for (const { bounds, mesh } of pieces) {
    const distance = planDistance(x, y, bounds);
    if (distance < nearest || (distance === nearest && bounds.min[2] < baseZ)) {
      nearest = distance;
      baseZ = bounds.min[2];
    }
    if (distance === 0) {
      const [originX, originY, originZ] = mesh.origin;
      surfaceZ = Math.min(surfaceZ, originZ + lowestSurface(mesh, x - originX, y - originY, "any"));
    }
  }
  return { baseZ, surfaceZ: surfaceZ === Infinity ? baseZ : surfaceZ };
}

/** The share of each side by which a coarse level may fall short of the city's bounds. */
const insetShare = 0.001;
/** How the terrain is taken to fall beyond its edge, so that a camera from outside climbs to it, and does not leap. */
const slopeBeyondEdge = 0.5;

/**
 * Returns the height of the terrain that is drawn, in an archive that has some: the lowest surface that faces up, since
 * floors face down. It is minus infinity in a void.
 */
export function terrainAt(pieces: readonly Pick<Piece, "bounds" | "mesh">[], city: Box, x: number, y: number): number {
  const inside = (value: number, axis: number): number => {
    const inset = insetShare * (city.max[axis] - city.min[axis]);
    return clamp(value, city.min[axis] + inset, city.max[axis] - inset);
  };
  const [atX, atY] = [inside(x, 0), inside(y, 1)];
  let lowest = Infinity;
  for (const { bounds, mesh } of pieces) {
    if (planDistance(atX, atY, bounds) === 0) {
      const [originX, originY, originZ] = mesh.origin;
      lowest = Math.min(lowest, originZ + lowestSurface(mesh, atX - originX, atY - originY, "upward"));
    }
  }
  return lowest === Infinity ? -Infinity : lowest - slopeBeyondEdge * Math.hypot(x - atX, y - atY);
}

/** Returns the lowest height at which a vertical line meets a mesh, or infinity. */
function lowestSurface({ positions, triangleCount }: Mesh, x: number, y: number, facing: "upward" | "any"): number {
  let lowest = Infinity;
  for (let i = 0; i < 9 * triangleCount; i += 9) {
    const ax = positions[i] - x;
    const bx = positions[i + 3] - x;
    const cx = positions[i + 6] - x;
    if (ax * bx > 0 && ax * cx > 0) {
      continue; // wholly to the east or to the west, as nearly all are
    }
    const ay = positions[i + 1] - y;
    const by = positions[i + 4] - y;
    const cy = positions[i + 7] - y;
    const areaA = bx * cy - by * cx;
    const areaB = cx * ay - cy * ax;
    const areaC = ax * by - ay * bx;
    const area = areaA + areaB + areaC;
    const counts = facing === "upward" ? area > 0 : area !== 0;
    if (counts && areaA * area >= 0 && areaB * area >= 0 && areaC * area >= 0) {
      lowest = Math.min(
        lowest,
        (areaA * positions[i + 2] + areaB * positions[i + 5] + areaC * positions[i + 8]) / area,
      );
    }
  }
  return lowest;
}
