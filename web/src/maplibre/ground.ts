import type { Box, Mesh } from "../mesh.js";

/** Few enough that a cell of a city's coarsest level has the foot of a wall in it, and not only a roof. */
const cellsAcross = 32;

/** Returns the height of the ground in most of a city: the median, over the cells of a grid, of the lowest vertex. */
export function usualGroundZ(meshes: readonly Pick<Mesh, "origin" | "positions">[], { min, max }: Box): number {
  const lowest = new Float64Array(cellsAcross * cellsAcross).fill(Infinity);
  const cellAlong = (axis: number, metres: number): number => {
    const share = (metres - min[axis]) / (max[axis] - min[axis] || 1);
    return Math.min(Math.max(Math.floor(share * cellsAcross), 0), cellsAcross - 1);
  };
  for (const { origin, positions } of meshes) {
    for (let i = 0; i < positions.length; i += 3) {
      const cell = cellAlong(1, origin[1] + positions[i + 1]) * cellsAcross + cellAlong(0, origin[0] + positions[i]);
      lowest[cell] = Math.min(lowest[cell], origin[2] + positions[i + 2]);
    }
  }
  const heights = lowest.filter((z) => z < Infinity).sort();
  return heights.length > 0 ? heights[(heights.length - 1) >> 1] : min[2];
}
