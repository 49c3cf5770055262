import type { Mesh, Vec3 } from "../mesh.js";
import { countingSort } from "./counting-sort.js";

/** The steps of distance that are told apart. They are finest near the eye, and a few thousand sort quickly. */
const buckets = 4096;

/** Returns a mesh's transparent triangles, the farthest first. The eye is in the mesh's frame. */
export function backToFront({ positions, opaqueTriangleCount, triangleCount }: Mesh, eye: Vec3): Uint32Array {
  const keys = new Float32Array(triangleCount - opaqueTriangleCount);
  let least = Infinity;
  let most = 0;
  for (let i = 0; i < keys.length; i++) {
    const at = 9 * (opaqueTriangleCount + i);
    let squared = 0;
    for (let axis = 0; axis < 3; axis++) {
      // Both halves of a rectangle have the same box, so they stay together, where their centroids would not.
      const a = positions[at + axis];
      const b = positions[at + 3 + axis];
      const c = positions[at + 6 + axis];
      squared += ((Math.min(a, b, c) + Math.max(a, b, c)) / 2 - eye[axis]) ** 2;
    }
    keys[i] = Math.sqrt(Math.sqrt(squared));
    least = Math.min(least, keys[i]);
    most = Math.max(most, keys[i]);
  }

  const bucketsPerKey = (buckets - 1) / (most - least || 1);
  const bucketOfTriangle = new Uint16Array(keys.length);
  for (let i = 0; i < keys.length; i++) bucketOfTriangle[i] = (most - keys[i]) * bucketsPerKey;
  return countingSort(bucketOfTriangle, buckets).order.map((i) => opaqueTriangleCount + i);
}
