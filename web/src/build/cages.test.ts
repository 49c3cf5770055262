import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { MemoryArchive } from "../../test/format-archive.js";
import { mutations } from "../../test/mutate.js";
import { decodeCages } from "../cage/decode.js";
import { planCages } from "../cage/plan.js";
import { FormatError, toMetres } from "../format/index.js";
import type { Mesh } from "../mesh.js";
import { withSurfaces } from "./cages.js";
import { buildMesh, meshBytes, transferables } from "./index.js";

function trianglesWhere(mesh: Mesh, isWanted: (feature: number) => boolean): number[][] {
  const all = Array.from({ length: mesh.triangleCount }, (_, triangle) => triangle);
  return all
    .filter((triangle) => isWanted(mesh.features[3 * triangle]))
    .map((t) => [...mesh.positions.subarray(9 * t, 9 * t + 9), ...mesh.colours.subarray(12 * t, 12 * t + 12)]);
}

describe.each(["v1-cage", "v2-displaced"])("the cages of %s", (name) => {
  const archive = new MemoryArchive(readFileSync(new URL(`../../../tiles/testdata/${name}.clod`, import.meta.url)));
  const tile = archive.tiles().find(({ levels }) => levels.at(-1)!.cages)!;
  const level = tile.levels.at(-1)!;
  const entry = level.cages!;
  const bytes = archive.read(entry);
  const cages = decodeCages(entry, bytes);
  const job = archive.job(tile, tile.levels.length - 1);
  const plain = buildMesh(job);

  test("take the place of their stand-ins, within the tile and the planned memory", () => {
    const plan = planCages(level, 4 << 20)!;
    const mesh = buildMesh({ ...job, cages: { bytes, subdivisions: plan.subdivisions } });
    const isOther = (feature: number): boolean => !cages.has(feature);
    expect(trianglesWhere(mesh, isOther)).toEqual(trianglesWhere(plain, isOther));
    const facets = entry.charts * 4 ** plan.subdivisions;
    const added = mesh.triangleCount - trianglesWhere(plain, isOther).length;
    expect(added).toBeGreaterThanOrEqual(facets);
    expect(added).toBeLessThanOrEqual(2 * facets);
    const heldBytes = transferables(mesh).reduce((sum, buffer) => sum + buffer.byteLength, 0);
    expect(heldBytes).toBeLessThanOrEqual(meshBytes(level) + plan.meshBytes);
    const [min, max] = [tile.min, tile.max].map((corner) => toMetres(job, corner));
    const isInside = (x: number, axis: number): boolean => x > min[axis] - job.grid && x < max[axis] + job.grid;
    expect(mesh.positions.every((x, i) => isInside(x + mesh.origin[i % 3], i % 3))).toBe(true);
  });

  test("have their translucent facets drawn last, and no value in an array", () => {
    const halfOpaque = 8 << 28;
    const [[feature, cage]] = cages;
    const glazed = { ...cage, materials: cage.materials.map((word, face) => (face === 0 ? word | halfOpaque : word)) };
    const arrays = [{ name: "heat", components: 1, values: new Float32Array(3 * plain.triangleCount).fill(7) }];
    const mesh = withSurfaces({ ...plain, arrays }, new Map([[feature, glazed]]), 1);
    const opacities = mesh.colours.filter((_, i) => i % 12 === 3);
    expect(opacities.indexOf(128)).toBe(mesh.opaqueTriangleCount);
    expect(opacities.lastIndexOf(255)).toBe(mesh.opaqueTriangleCount - 1);
    expect(mesh.arrays![0].values).toEqual(Float32Array.from(mesh.features, (own) => (own === feature ? NaN : 7)));
  });

  test("are as fine as the index asks if that fits, and otherwise report the stand-ins' error", () => {
    const full = planCages(level, Infinity)!;
    expect(entry.charts * 4 ** full.subdivisions).toBeGreaterThanOrEqual(entry.facets);
    expect(entry.charts * 4 ** (full.subdivisions - 1)).toBeLessThan(entry.facets);
    expect(full.errorM).toBe(level.errorM);
    const coarser = { subdivisions: full.subdivisions - 1, errorM: level.errorM + entry.standInM };
    expect(planCages(level, full.meshBytes - 1)).toMatchObject(coarser);
    expect(planCages(level, meshBytes({ ...level, triangles: 2 * entry.charts }))).toBeNull();
  });

  test("are refused if they are damaged, or disagree with the index", () => {
    expect(() => decodeCages({ ...entry, charts: entry.charts + 1 }, bytes)).toThrow("do not agree with the index");
    let refusals = 0;
    for (const damaged of mutations(bytes, 1, 300)) {
      try {
        decodeCages(entry, damaged);
      } catch (error) {
        expect(error).toBeInstanceOf(FormatError);
        refusals++;
      }
    }
    expect(refusals).toBeGreaterThan(100);
  });
});
