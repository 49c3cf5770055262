// The TypeScript decoders must give what the Go ones do.
import { describe, expect, test } from "vitest";
import {
  archiveVectors,
  fixture,
  infoReading,
  type LevelVector,
  meshDigest,
  meshVectors,
  normalVectors,
  tileReading,
} from "../../test/format-readings.js";
import { buildMesh, meshBytes, arrayBytes, transferables } from "../build/index.js";
import { SurfaceFlags } from "../mesh.js";
import { FormatError } from "./index.js";
import { decodeMesh } from "./mesh/index.js";
import { predictedNormal } from "./mesh1/normal.js";

const archives = Object.entries(archiveVectors());

describe.each(archives)("%s", (name, want) => {
  test("every level of every tile is as Go reads it", async () => {
    const archive = fixture(name);
    expect(infoReading(archive.head.info)).toBe(want.info);
    expect(await Promise.all(archive.tiles().map((tile) => tileReading(archive, tile)))).toEqual(want.tiles);
  });

  test("the index gives the bytes of a mesh, and its origin lies in its tile", () => {
    const archive = fixture(name);
    const { origin, grid } = archive.head.info;
    for (const tile of archive.tiles()) {
      const level = tile.levels.at(-1)!;
      const mesh = buildMesh(archive.job(tile, tile.levels.length - 1));
      const bytes = [...new Set(transferables(mesh))].reduce((sum, buffer) => sum + buffer.byteLength, 0);
      expect(bytes).toBe(tile.arrays.reduce((sum, array) => sum + arrayBytes(level, array), meshBytes(level)));
      mesh.origin.forEach((x, axis) => {
        expect((x - origin[axis]) / grid).toBeCloseTo((tile.min[axis] + tile.max[axis]) >> 1, 3);
      });
    }
  });
});

test("the archives have every kind of content", () => {
  const kinds = new Set<string>();
  for (const [name] of archives) {
    const archive = fixture(name);
    const format = `format ${archive.head.version}`;
    for (const tile of archive.tiles()) {
      const job = archive.job(tile, tile.levels.length - 1);
      const { normals, mapping, opaqueTriangleCount, triangleCount } = buildMesh(job);
      const { texture } = job.levels.at(-1)!;
      const flags = normals.reduce((all, x, i) => (i % 4 === 3 ? all | x : all), 0);
      for (const [flag, mask] of Object.entries(SurfaceFlags)) if (flags & mask) kinds.add(flag);
      kinds.add(format);
      if (tile.page) kinds.add("index page");
      if (tile.arrays.length > 0) kinds.add("array");
      if (opaqueTriangleCount < triangleCount) kinds.add("transparent");
      if (mapping?.charts.some((x) => x < 0)) kinds.add("repeating chart");
      if (texture) kinds.add(`image ${archive.read(texture.image)[0]}`);
      if (job.mapping)
        kinds.add(job.mapping[mapping?.isPattern ? 1 : 0] === 3 ? "dense mapping" : "mapping in a frame");
    }
  }
  const textures = ["image 1", "image 2", "image 255", "dense mapping", "mapping in a frame", "repeating chart"];
  const others = ["format 1", "format 2", "index page", "array", "transparent"];
  expect(kinds).toEqual(new Set([...Object.keys(SurfaceFlags), ...textures, ...others]));
});

/** Returns the digest of the last of some levels, or "" if it is refused. */
function digestOf(vectors: readonly LevelVector[]): string {
  const levels = vectors.map((vector, offset) => ({ ...vector, offset }));
  const chunks = vectors.map((vector) => Buffer.from(vector.data, "base64"));
  try {
    return meshDigest(decodeMesh(levels, chunks));
  } catch (error) {
    if (error instanceof FormatError) return "";
    throw error;
  }
}

test("tangles of both formats and of any size are as Go reads them", () => {
  for (const levels of meshVectors()) {
    expect(levels.map((_, i) => digestOf(levels.slice(0, i + 1)))).toEqual(levels.map((level) => level.digest));
    expect(levels.at(-1)?.digest).toBeTruthy();
  }
});

test("a chunk with one wrong number is refused, or read, as by Go", () => {
  const verdicts = new Set<boolean>();
  for (const levels of meshVectors()) {
    levels.forEach(({ altered = [] }, i) => {
      for (const vector of altered) {
        expect(digestOf([...levels.slice(0, i), vector])).toBe(vector.digest);
        verdicts.add(vector.digest === "");
      }
    });
  }
  expect(verdicts.size).toBe(2);
});

test("format 1 predicts the normals of huge triangles as Go does", () => {
  const vectors = normalVectors();
  const normals = vectors.map((vector) => predictedNormal(new Int32Array(vector), 0, 1, 2));
  expect(normals).toEqual(vectors.map((vector) => vector[9]));
});
