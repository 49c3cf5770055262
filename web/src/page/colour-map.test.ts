import { expect, test } from "vitest";
import type { ArrayInfo } from "../table/index.js";
import { featureColours, findSource, makeColourMap, rampColours } from "./colour-map.js";

function array(fields: Partial<ArrayInfo>): ArrayInfo {
  const bounds = { min: [1038], max: [2015], low: [1861], high: [2012] };
  const base = { name: "year", association: "feature", column: "=year", kind: "number", components: 1 } as const;
  return { ...base, ...bounds, count: 10, categories: [], others: 0, ...fields };
}

const mapOf = (fields: Partial<ArrayInfo>, range?: [number, number]) =>
  makeColourMap({ array: array(fields), component: 0 }, 10, range);

test("a ramp leaves out the outliers, and says that its end holds them", () => {
  const { ramp, swatches } = mapOf({});
  expect(ramp!.ticks.map((tick) => tick.text)).toEqual(["≤1860", "1900", "1950", "2015"]);
  expect(swatches).toEqual([]);
});

test("features get the ramp's ends beyond its range, and grey without a value", () => {
  const source = { array: array({ count: 9 }), component: 0 };
  const map = makeColourMap(source, 10, [0, 10]);
  const rgba = new DataView(featureColours(map, source, Float32Array.of(-5, 4, 99, NaN)).buffer);
  const colours = [0, 1, 2, 3].map((feature) => rgba.getUint32(4 * feature) >>> 8);
  expect(colours).toEqual([rampColours[0], rampColours[2], rampColours[5], map.swatches[0].colour]);
  expect(map.swatches).toMatchObject([{ name: "no value", count: 1 }]);
});

test("one value alone still gives a range", () => {
  const { ramp } = mapOf({ min: [7], max: [7], low: [7], high: [7] });
  expect([ramp!.low, ramp!.high]).toEqual([6, 8]);
});

test("rare categories share a colour", () => {
  const categories = Array.from({ length: 13 }, (_, value) => ({ name: `c${value}`, value, count: 2 }));
  const map = mapOf({ kind: "text", categories, others: 3 });
  expect(new Set(map.swatches.map((swatch) => swatch.colour)).size).toBe(12);
  expect(map.swatches.at(-1)).toEqual({ name: "other", count: 7, colour: map.colourOf(12) });
});

test("a short span of dates is labelled with months", () => {
  expect(mapOf({ kind: "date", min: [2020], max: [2021] }, [2020, 2021]).ramp!.ticks[0].text).toBe("2020-01");
});

test("resolves names with colons, and components", () => {
  const arrays = [array({ name: "building:levels" }), array({ name: "tint", components: 3 })];
  expect(findSource(arrays, "building:levels")).toEqual({ array: arrays[0], component: 0 });
  expect(findSource(arrays, "tint:g")).toEqual({ array: arrays[1], component: 1 });
  expect(() => findSource(arrays, "tint:3")).toThrow("the last is 2");
  expect(() => findSource(arrays, "tint:q")).toThrow("no component");
  expect(() => findSource(arrays, "age")).toThrow('no attribute "age"');
});
