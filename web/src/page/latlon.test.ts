import { expect, test } from "vitest";
import { parseCoordinates } from "./latlon.js";

test.each([
  ["52.09, 5.12", 52.09, 5.12, false],
  ["(52.09 -5.12)", 52.09, -5.12, false],
  ["52,09; 5,12", 52.09, 5.12, false],
  ["geo:52.09,5.12", 52.09, 5.12, true],
  [`52°05'24"N 5°07'12"E`, 52.09, 5.12, true],
  ["5.12 W, 52.09 s", -52.09, -5.12, true],
  ["−52.09° 5.12°", -52.09, 5.12, true],
])("reads %s", (text, first, second, inDegrees) => {
  expect(parseCoordinates(text)).toEqual({
    first: expect.closeTo(first, 9),
    second: expect.closeTo(second, 9),
    inDegrees,
  });
});

test.each(["", "52.09", "1,2,3", "Main Street 12", "52N 5S", "-52S 5E", "52°61' 5°", "1e999, 0", "1 ".repeat(5000)])(
  "refuses text %#",
  (text) => expect(parseCoordinates(text)).toBeNull(),
);
