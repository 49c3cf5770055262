import { expect, test } from "vitest";
import { allEffects, noEffects, parseEffects } from "./options.js";

const defaults = { ...noEffects, sky: true, haze: true };

test.each([
  ["all", allEffects],
  ["none", noEffects],
  ["-all", noEffects],
  ["ground,ao", { ...noEffects, ground: true }],
  ["+shadows,-sky", { ...defaults, shadows: true, sky: false }],
  [" shadows", { ...defaults, shadows: true }],
])("the effects %j", (list, effects) => {
  expect(parseEffects(list, defaults)).toEqual(effects);
});

test("an unknown effect is named, with those that exist", () => {
  expect(() => parseEffects("sky,toString", defaults)).toThrow(/"toString" is not an effect.*shadows/);
});
