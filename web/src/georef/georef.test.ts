import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { FormatError } from "../format/index.js";
import { Georeference } from "./index.js";

const vectors = JSON.parse(readFileSync(new URL("../../testdata/georeference.json", import.meta.url), "utf8"));

test("converts as the Go reader does", () => {
  expect(vectors.length).toBeGreaterThan(0);
  for (const vector of vectors) {
    const georeference = Georeference.of(vector)!;
    for (const [x, y, lon, lat, height] of vector.points) {
      expect(georeference.toDegrees(x, y)).toEqual([expect.closeTo(lon, 10), expect.closeTo(lat, 10)]);
      expect(georeference.toMetres(lon, lat)).toEqual([expect.closeTo(x, 3), expect.closeTo(y, 3)]);
      expect(georeference.ellipsoidHeight(lon, lat, 10)).toBeCloseTo(height, 5);
    }
  }
});

test("only ellipsoidal heights differ from those above sea level", () => {
  const { georeference, points } = vectors[1];
  const [, , lon, lat, height] = points[0];
  expect(Georeference.of({ georeference })!.seaLevelHeight(lon, lat, 10)).toBe(10);
  const ellipsoidal = Georeference.of({ georeference: { ...georeference, ellipsoidal: true } })!;
  expect(ellipsoidal.seaLevelHeight(lon, lat, height)).toBeCloseTo(10, 5);
});

test("an archive may have none", () => {
  expect(Georeference.of({})).toBeNull();
});

test("refuses any malformed part", () => {
  const good = vectors[1].georeference;
  for (const bad of ["x", 1, -4, 2.5, 1e18, [], [[0, 0]], [1, "2"], {}]) {
    for (const key of ["bounds", "columns", "rows", "lon", "lat", "geoid"]) {
      expect(() => Georeference.of({ georeference: { ...good, [key]: bad } })).toThrow(FormatError);
    }
    expect(() => Georeference.of({ georeference: bad })).toThrow(FormatError);
  }
});

test("a place that is no number has no point", () => {
  expect(Georeference.of(vectors[1])!.toMetres(NaN, 0)).toBeNull();
});
