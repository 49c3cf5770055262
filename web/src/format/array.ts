// A tile's share of a vertex, corner or face array. See docs/format.md, "Arrays".

import { check } from "./errors.js";
import { maxElements } from "./mesh/header.js";
import type { DecodedMesh } from "./mesh/index.js";
import { WireReader } from "./wire.js";
import { decompress } from "./zstd.js";

const associations = ["vertex", "corner", "face"] as const;
const wrongSize = "it does not fit its mesh";

export interface DecodedArray {
  /** What has an element. A triangle has three corners here. */
  readonly association: (typeof associations)[number];
  /** The components of each element. NaN means no value. */
  readonly values: Float32Array;
}

/** Returns the elements of an array that belong to a mesh, which is any level of its tile. */
export function decodeArray(data: Uint8Array, components: number, mesh: DecodedMesh): DecodedArray {
  const reader = new WireReader(data);
  const association = associations[reader.uvar(associations.length - 1)];
  const perTriangle = association === "corner" ? 3 : 1;
  const counts =
    association === "vertex" ? [...mesh.vertexCounts, 0] : [...mesh.triangleCounts].map((count) => perTriangle * count);
  const starts = [0];
  for (const count of counts) {
    const stored = reader.uvar(3 * maxElements);
    check(stored >= count, wrongSize);
    starts.push(starts[starts.length - 1] + stored);
  }
  const planeBytes = starts[counts.length];
  const planeCount = 4 * components;
  const planes = decompress(reader.rest(), planeCount * planeBytes);
  check(planes.length === planeCount * planeBytes, wrongSize);

  const words = new Int32Array(components * (counts[0] + counts[1] + counts[2]));
  let at = 0;
  counts.forEach((count, section) => {
    for (let element = starts[section]; element < starts[section] + count; element++) {
      for (let plane = 0; plane < planeCount; plane++) {
        words[at + (plane >> 2)] |= planes[plane * planeBytes + element] << (8 * (plane & 3));
      }
      at += components;
    }
  });
  return { association, values: new Float32Array(words.buffer) };
}
