import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import type { Tile } from "../format/index.js";
import { Purpose, TileNode } from "./node.js";
import { completeCamera, View } from "./screenspace.js";
import { Selection } from "./selection.js";
import { Sizes } from "./sizes.js";

// streaming/web_vectors_test.go writes these, and describes them.
const vectors = JSON.parse(readFileSync(new URL("../../testdata/selection.json", import.meta.url), "utf8"));

function toTile({ min, max, errorsM, children = [], hasPage }, numbers: Map<Tile, number>): Tile {
  const chunk = { offset: 0, size: 1, checksum: 0n };
  const empty = { ...chunk, vertices: 0, triangles: 0, decodedBytes: 0, texture: null, cages: null };
  const levels = errorsM.map((errorM) => ({ ...empty, errorM: Math.fround(errorM) }));
  const tile = { min, max, levels, arrays: [], children: [] as Tile[], page: hasPage ? chunk : null };
  numbers.set(tile, numbers.size);
  tile.children = children.map((child) => toTile(child, numbers));
  return tile;
}

function letter({ wanted }: TileNode): string {
  if (wanted.open) return "o";
  if (wanted.awaitsPage) return "p";
  return wanted.scale > 0 ? String(wanted.level) : "-";
}

function selectAll(alwaysResting: boolean) {
  const numbers = new Map<Tile, number>();
  const sizes = new Sizes({ budgetBytes: 1 << 30, textures: true });
  const root = new TileNode(toTile(vectors.root, numbers), 0, sizes);
  return vectors.steps.map(({ camera, resting }, i) => {
    const view = new View(completeCamera(camera), vectors);
    const purpose = Purpose.current;
    const { nodes } = new Selection({ root, purpose, view, sizes, step: i + 2, resting: resting || alwaysResting });
    return { camera, resting, order: nodes.map(({ tile }) => numbers.get(tile)), states: nodes.map(letter).join("") };
  });
}

test("selects the tiles and levels that Go does, in the same order", () => {
  expect(selectAll(false)).toEqual(vectors.steps);
});

test("the vectors depend on hysteresis", () => {
  expect(selectAll(true)).not.toEqual(vectors.steps);
});

test.each([
  { eye: [0, 0, NaN] },
  { target: [0, 0, 0] },
  { up: [Infinity, 0, 0] },
  { fovYDeg: 180 },
  { width: 0 },
  { pixelError: -1 },
])("refuses a camera with %o", (fault) => {
  const camera = { eye: [0, 0, 0], target: [1, 0, 0], width: 4, height: 3 } as const;
  expect(completeCamera(camera).pixelError).toBe(2);
  expect(() => completeCamera({ ...camera, ...fault })).toThrow(RangeError);
});
