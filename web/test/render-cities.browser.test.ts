import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { generatedArchive, scratchDir } from "./harness.js";
import { startComparer, type Comparer } from "./render-compare.js";
import { gardenArchive } from "./render-garden.js";

let comparer: Comparer;
beforeAll(async () => {
  comparer = await startComparer();
});
afterAll(() => comparer.close());

const smooth = "antialiasing";
const full = "sky,haze,ground,antialiasing,shadows";
// JPEG decoders differ: browsers interpolate chroma, and Go repeats it. That would show in texels that are metres wide.
const textured = () => generatedArchive({ buildings: 60, textures: "32MiB" });

test.each([
  { name: "a town from afar", archive: generatedArchive, eye: [-500, -700, 400], target: [0, 0, 0], effects: smooth },
  { name: "a town in the sun", archive: generatedArchive, eye: [90, -160, 60], target: [0, 0, 20], effects: full },
  { name: "a textured town", archive: textured, eye: [-60, -90, 50], target: [0, 0, 10], effects: smooth },
  { name: "trees, fences and glass", archive: gardenArchive, eye: [-6, -12, 9], target: [24, 24, 0], effects: full },
] as const)("$name looks as it does natively", async ({ archive, eye, target, effects }) => {
  const camera = { eye, target, width: 400, height: 240 };
  const stem = join(scratchDir(), "view");
  const likeness = await comparer.compare({ archive: archive(), camera, effects, stem });
  expect(likeness.triangles).toBeGreaterThan(500);
  expect(likeness.wrong).toBeLessThan(0.005);
  expect(likeness.meanDeltaE).toBeLessThan(1);
});
