import { SurfaceFlags, type Mesh } from "../mesh.js";
import { countingSort } from "./counting-sort.js";

/** Opaque triangles that need the same shader and culling. Most are plain, and are spared the cost of the others. */
export interface Batch {
  readonly isTwoSided: boolean;
  readonly hasGaps: boolean;
  readonly isMapped: boolean;
  /** Where its triangles are in the order. */
  readonly first: number;
  readonly count: number;
}

export interface Batches {
  readonly batches: readonly Batch[];
  /** The mesh's opaque triangles, batch by batch. It is null if there is one batch, and the order is the mesh's own. */
  readonly order: Uint32Array | null;
}

const twoSidedBit = 1;
const gapsBit = 2;
const mappedBit = 4;
const kindCount = 8;

export function sortIntoBatches({ normals, opaqueTriangleCount }: Mesh): Batches {
  const kinds = new Uint16Array(opaqueTriangleCount);
  for (let triangle = 0; triangle < kinds.length; triangle++) {
    const flags = normals[12 * triangle + 3];
    kinds[triangle] =
      (flags & SurfaceFlags.twoSided ? twoSidedBit : 0) |
      (flags & SurfaceFlags.gaps ? gapsBit : 0) |
      (flags & SurfaceFlags.mapped ? mappedBit : 0);
  }
  const { order, starts } = countingSort(kinds, kindCount);
  const batches = Array.from({ length: kindCount }, (_, kind) => ({
    isTwoSided: (kind & twoSidedBit) !== 0,
    hasGaps: (kind & gapsBit) !== 0,
    isMapped: (kind & mappedBit) !== 0,
    first: starts[kind],
    count: starts[kind + 1] - starts[kind],
  })).filter(({ count }) => count > 0);
  return { batches, order: batches.length > 1 ? order : null };
}
