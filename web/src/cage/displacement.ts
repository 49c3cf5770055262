import { type Displacement, maxTexelValue } from "./decode.js";
import { childCorner, middleCorner } from "./refine.js";
import type { ControlMesh } from "./topology.js";

/** Returns U and V of each corner of a mesh's next level. They vary linearly over each face. */
export function refineUvs(mesh: ControlMesh, uvs: ArrayLike<number>): Float64Array {
  const { topology, isLoop } = mesh;
  const refined = new Float64Array(4 * uvs.length);
  for (let face = 0; face < topology.faceCount; face++) {
    const start = topology.starts[face];
    const end = topology.starts[face + 1];
    for (let axis = 0; axis < 2; axis++) {
      let centre = 0;
      for (let corner = start; corner < end; corner++) {
        centre += uvs[2 * corner + axis] / (end - start);
      }
      for (let corner = start; corner < end; corner++) {
        const own = uvs[2 * corner + axis];
        const ahead = (own + uvs[2 * topology.next(corner) + axis]) / 2;
        const behind = (own + uvs[2 * topology.previous(corner) + axis]) / 2;
        const values = isLoop ? [own, ahead, behind] : [own, ahead, centre, behind];
        const first = childCorner(mesh, corner);
        values.forEach((value, i) => (refined[2 * (first + i) + axis] = value));
        if (isLoop) refined[2 * (middleCorner(face) + corner - start) + axis] = ahead;
      }
    }
  }
  return refined;
}

/** Returns how far a point of one of the cage's faces moves. The map repeats, and is filtered bilinearly. */
export function heightAt(displacement: Displacement, face: number, u: number, v: number): number {
  const { width, height, texels, ranges } = displacement;
  const [left, right, across] = texelsAround(u, width);
  const [top, bottom, down] = texelsAround(v, height);
  const inRow = (row: number): number =>
    texels[row * width + left] * (1 - across) + texels[row * width + right] * across;
  const grey = inRow(top) * (1 - down) + inRow(bottom) * down;
  return ranges[2 * face] + (ranges[2 * face + 1] * grey) / maxTexelValue;
}

/** Returns the texels on either side of a coordinate, and the second one's weight. */
function texelsAround(coordinate: number, size: number): [number, number, number] {
  const at = (coordinate - Math.floor(coordinate)) * size - 0.5;
  const below = Math.floor(at);
  return [(below + size) % size, (below + 1) % size, at - below];
}
