import { expect, test } from "vitest";
import { locate } from "./place.js";

const localModel = { min: [0, 0, 0], max: [100, 200, 10] } as const;

test("without a georeference, two numbers are metres", () => {
  expect(locate({ first: 52, second: 5, inDegrees: false }, localModel, null)).toEqual([52, 5]);
});

test("degrees, and places far away, are refused with the model's middle", () => {
  expect(() => locate({ first: 52, second: 5, inDegrees: true }, localModel, null)).toThrow("X, Y = 50, 100");
  expect(() => locate({ first: 700, second: 5, inDegrees: false }, localModel, null)).toThrow("X, Y = 50, 100");
});
