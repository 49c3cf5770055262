import { expect, test } from "vitest";
import { enclosingCamera } from "./camera.js";
import { usualGroundZ } from "./ground.js";

// The eye is at (100, 200, 30) and looks along +Y, with a field of 90° upward. The axis may be off the middle.
const lookingNorth = (axisX: number, axisY: number): number[] =>
  [
    [0.5, 0, 0, 0],
    [axisX, axisY, 1, 1],
    [0, 1, 0, 0],
    [-50 - 200 * axisX, -30 - 200 * axisY, -201, -200],
  ].flatMap((column) => column.map((value) => 7 * value));

test("finds the camera of a matrix", () => {
  const camera = enclosingCamera(lookingNorth(0, 0), 800, 400);
  const closeTo = (values: number[]) => values.map((value) => expect.closeTo(value, 6));
  expect(camera).toMatchObject({ eye: closeTo([100, 200, 30]), target: closeTo([100, 201, 30]) });
  expect(camera).toMatchObject({ up: closeTo([0, 0, 1]), width: 808, height: 404 });
  expect(camera.fovYDeg).toBeCloseTo(90.57, 2);
});

test("a padded map gets a larger picture, with pixels of the same size", () => {
  const { width, height, fovYDeg = 0, eye } = enclosingCamera(lookingNorth(-0.25, 0.5), 800, 400);
  expect([width, height]).toEqual([1010, 606]);
  expect(height / 2 / Math.tan((fovYDeg * Math.PI) / 360)).toBeCloseTo(200, 6);
  expect(eye[1]).toBeCloseTo(200, 6);
});

test("the usual ground ignores a pit and the roofs", () => {
  const columns = [0, 20, 40, 60, 80].flatMap((x) => [x, 0, x === 40 ? -30 : 5, x, 0, 25]);
  const mesh = { origin: [1000, 0, 400] as const, positions: new Float32Array(columns) };
  const bounds = { min: [1000, 0, 370] as const, max: [1080, 0, 425] as const };
  expect(usualGroundZ([mesh], bounds)).toBe(405);
  expect(usualGroundZ([], bounds)).toBe(370);
});
