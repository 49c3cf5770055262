import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { mutations } from "../../test/mutate.js";
import { FormatError } from "../format/index.js";
import { decodeCage } from "./decode.js";
import { tessellate, type Tessellation } from "./tessellate.js";
import { Vector } from "./vector.js";

interface Triangle {
  /** Each has a position and then a normal. */
  corners: number[][];
  material: number;
}

/** internal/cage/web_vectors_test.go writes these. */
const vectors: {
  name: string;
  cage: string;
  level: number;
  triangles: number;
  areaM2: number;
  normalSum: number[];
  samples: Triangle[];
}[] = JSON.parse(readFileSync(new URL("../../testdata/cages.json", import.meta.url), "utf8"));

function trianglesOf({ positions, corners, normals, materials, cornersPerFacet }: Tessellation): Triangle[] {
  const cornerAt = (corner: number): number[] => [
    ...positions.subarray(3 * corners[corner], 3 * corners[corner] + 3),
    ...normals.subarray(3 * corner, 3 * corner + 3),
  ];
  return [...materials].flatMap((material, facet) =>
    Array.from({ length: cornersPerFacet - 2 }, (_, half) => ({
      corners: [0, half + 1, half + 2].map((k) => cornerAt(cornersPerFacet * facet + k)),
      material,
    })),
  );
}

function areaOf({ corners }: Triangle): number {
  const points = Float64Array.from(corners.flatMap((corner) => corner.slice(0, 3)));
  const { x, y, z } = Vector.between(points, 0, 1).cross(Vector.between(points, 0, 2));
  return Math.hypot(x, y, z) / 2;
}

/** Go rounds its normals to the archive's lattice of directions. */
const normalTolerance = 0.012;
const positionToleranceM = 1e-5;

/** A triangle may start at any of its corners. */
function isSame(a: Triangle, b: Triangle): boolean {
  const near = (p: number[], q: number[]): boolean =>
    p.every((x, i) => Math.abs(x - q[i]) < (i < 3 ? positionToleranceM : normalTolerance));
  const matchesFrom = (start: number): boolean => a.corners.every((p, k) => near(p, b.corners[(start + k) % 3]));
  return a.material === b.material && [0, 1, 2].some(matchesFrom);
}

const sum = (numbers: number[]): number => numbers.reduce((total, x) => total + x, 0);

test.each(vectors)("$name is refined as in Go", (vector) => {
  const triangles = trianglesOf(tessellate(decodeCage(Buffer.from(vector.cage, "base64")), vector.level));
  expect(triangles).toHaveLength(vector.triangles);
  expect(sum(triangles.map(areaOf))).toBeCloseTo(vector.areaM2, 4);
  const corners = triangles.flatMap((triangle) => triangle.corners);
  vector.normalSum.forEach((want, axis) => {
    const got = sum(corners.map((corner) => Math.abs(corner[3 + axis])));
    expect(Math.abs(got - want) / corners.length).toBeLessThan(normalTolerance / 4);
  });
  const missing = vector.samples.filter((sample) => !triangles.some((triangle) => isSame(triangle, sample)));
  expect(missing).toEqual([]);
});

test("a damaged cage is refused with a message, or gives a finite surface", () => {
  const damagedCages = vectors.flatMap(({ cage }, seed) => mutations(Buffer.from(cage, "base64"), seed, 150));
  let surfaces = 0;
  for (const damaged of damagedCages) {
    let cage;
    try {
      cage = decodeCage(damaged);
    } catch (error) {
      expect(error).toBeInstanceOf(FormatError);
      continue;
    }
    const { positions, normals, corners } = tessellate(cage, 1);
    expect(positions.every(Number.isFinite) && normals.every(Number.isFinite)).toBe(true);
    expect(3 * Math.max(...corners)).toBeLessThan(positions.length);
    surfaces++;
  }
  expect(surfaces).toBeGreaterThan(200);
});
