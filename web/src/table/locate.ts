// Where features are. The table has only rough boxes on the map, so exact bounds come from the leaves under them.

import type { MeshJob } from "../build/job.js";
import { check, type Grid, type Head, isLeaf, maxDepth, parseIndexPage, type Tile, toMetres } from "../format/index.js";
import type { Box, Mesh, Vec3 } from "../mesh.js";
import type { MapBox } from "./boxes.js";
import { type ChunkCache, MaxGap } from "./chunks.js";

/** Decodes a tile, in a worker as a rule. It may take over the job's buffers. */
export type BuildMesh = (job: MeshJob) => Promise<Mesh>;

/** So many leaves are fetched and held at a time, which is as many connections as a browser opens to a host. */
const leavesAtOnce = 6;

function boundsOf(tile: Tile, grid: Grid): Box {
  return { min: toMetres(grid, tile.min), max: toMetres(grid, tile.max) };
}

/** Returns boxes that together hold the city. They frame it more closely than its bounds do, and take no request. */
export function districts(head: Head): Box[] {
  const deepest = (tile: Tile): Tile[] => (tile.children.length === 0 ? [tile] : tile.children.flatMap(deepest));
  return deepest(head.root).map((tile) => boundsOf(tile, head.info));
}

/** Finds the bounds of features in an archive's meshes. */
export class Locator {
  constructor(
    private readonly head: Head,
    private readonly chunks: ChunkCache,
    private readonly buildMesh: BuildMesh,
  ) {}

  /** Returns the bounds of some features, given their boxes on the map, or null if they have no triangle. */
  async bounds(features: ReadonlySet<number>, boxes: readonly MapBox[], signal?: AbortSignal): Promise<Box | null> {
    const distinct = new Map(boxes.map((box) => [[...box.min, ...box.max].join(), box]));
    const leaves = await this.leavesTouching([...distinct.values()], signal);
    const min: [number, number, number] = [Infinity, Infinity, Infinity];
    const max: [number, number, number] = [-Infinity, -Infinity, -Infinity];
    const addLeaf = async (leaf: Tile): Promise<void> => {
      const mesh = await this.fullDetail(leaf, signal);
      mesh.features.forEach((feature, vertex) => {
        for (let axis = 0; axis < 3 && features.has(feature); axis++) {
          const coordinate = mesh.origin[axis] + mesh.positions[3 * vertex + axis];
          min[axis] = Math.min(min[axis], coordinate);
          max[axis] = Math.max(max[axis], coordinate);
        }
      });
    };
    for (let from = 0; from < leaves.length; from += leavesAtOnce) {
      await Promise.all(leaves.slice(from, from + leavesAtOnce).map(addLeaf));
    }
    return min[0] === Infinity ? null : { min: this.snapToGrid(min), max: this.snapToGrid(max) };
  }

  /** Walks down the tree a generation at a time, so that the index pages of each are fetched together. */
  private async leavesTouching(boxes: readonly MapBox[], signal?: AbortSignal): Promise<Tile[]> {
    const leaves: Tile[] = [];
    let generation = [this.head.root];
    let visited = 0;
    for (let depth = 0; generation.length > 0; depth++) {
      visited += generation.length;
      check(depth <= maxDepth && visited <= this.head.info.tiles, "its index has more tiles than its head counts");
      const touched = generation.filter((tile) => this.touches(tile, boxes));
      touched.filter(isLeaf).forEach((leaf) => leaves.push(leaf));
      const pages = touched.flatMap((tile) => tile.page ?? []);
      const data = await this.chunks.read(pages, MaxGap.meshes, signal);
      const paged = pages.flatMap((page, i) => parseIndexPage(page, data[i]));
      generation = [...touched.flatMap((tile) => tile.children), ...paged];
    }
    return leaves;
  }

  /** The margin allows for boxes that were taken before the positions were rounded. */
  private touches(tile: Tile, boxes: readonly MapBox[]): boolean {
    const { min, max } = boundsOf(tile, this.head.info);
    const marginM = this.head.info.grid;
    const overlaps = (box: MapBox, axis: number): boolean =>
      box.min[axis] - max[axis] <= marginM && min[axis] - box.max[axis] < marginM;
    return boxes.some((box) => overlaps(box, 0) && overlaps(box, 1));
  }

  private async fullDetail({ min, max, levels }: Tile, signal?: AbortSignal): Promise<Mesh> {
    const cached = await this.chunks.read(levels, MaxGap.meshes, signal);
    const chunks = cached.map((data) => data.slice());
    const { origin, grid } = this.head.info;
    return this.buildMesh({ origin, grid, min, max, levels, chunks });
  }

  /** Undoes the rounding of a mesh's 32-bit floats. */
  private snapToGrid([x, y, z]: Vec3): Vec3 {
    const { origin, grid } = this.head.info;
    const steps = (metres: number, axis: number): number => Math.round((metres - origin[axis]) / grid);
    return toMetres(this.head.info, [steps(x, 0), steps(y, 1), steps(z, 2)]);
  }
}
