import { expect, test } from "vitest";
import { describe, rowsOf } from "./card.js";

const rows = (json: string) => rowsOf({ name: "a", json, text: json });

test("nested objects become rows with dotted names", () => {
  expect(rows('{"street":"High","at":{"number":3},"tags":[1,2],"none":{}}')).toEqual([
    ["a.street", "High"],
    ["a.at.number", "3"],
    ["a.tags", "[1,2]"],
    ["a.none", "{}"],
  ]);
});

test.each(['{"key":12345678901234567891}', "{broken"])("%s is shown as it is stored", (json) => {
  expect(rows(json)).toEqual([["a", json]]);
});

test("says how a feature belongs to an object", () => {
  const part = { id: "p", type: "BuildingPart", parent: "b" };
  expect(describe("p", 1, part)).toBe("BuildingPart, part of b");
  expect(describe("b", 2, part)).toBe("BuildingPart p, part 1 of 2");
  expect(describe("b", 3, { id: "b", type: "Building", parent: "" })).toBe("Building, in 3 parts");
});
