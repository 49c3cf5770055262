// Damaged bytes give a FormatError or some valid result, and no other error, hang or large allocation.
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { archiveVectors, fixture, fixtureBytes, meshVectors, patternCoding } from "../../test/format-readings.js";
import { mutate, seededRandom } from "../../test/mutate.js";
import { buildMesh, decodeAtlas, type MeshJob } from "../build/index.js";
import { FormatError, parseHead, parseIndexPage, type Tile, xxh64 } from "./index.js";
import { decodeMesh } from "./mesh/index.js";

/** CITYLOD_MUTATIONS asks for a longer search. */
const mutationCount = Number(process.env.CITYLOD_MUTATIONS ?? 200);
/** No fixture needs an array as large as this. */
const maxArrayBytes = 8 << 20;
/** The sizes of the arrays that were too large. An error thrown for one might be turned into a FormatError. */
const tooLarge: number[] = [];

beforeEach(() => {
  for (const type of [Uint8Array, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float32Array]) {
    const construct = (_: unknown, args: unknown[]): object => {
      const bytes = typeof args[0] === "number" ? args[0] * type.BYTES_PER_ELEMENT : 0;
      if (bytes > maxArrayBytes) tooLarge.push(bytes);
      return Reflect.construct(type, args);
    };
    vi.stubGlobal(type.name, new Proxy(type, { construct }));
  }
});

afterEach(() => {
  vi.unstubAllGlobals();
  expect(tooLarge.splice(0)).toEqual([]);
});

/** Decodes mutations of some bytes. Some of them must be refused. */
async function decodeMutations(bytes: Uint8Array, decode: (damaged: Uint8Array) => unknown, count = mutationCount) {
  const random = seededRandom(bytes.length);
  let refused = 0;
  for (let i = 0; i < count; i++) {
    try {
      await decode(mutate(bytes, random));
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(0);
}

function buildValid(job: MeshJob): void {
  const mesh = buildMesh(job);
  expect(mesh.triangleCount).toBe(job.levels.at(-1)!.triangles);
  expect(mesh.positions.every(Number.isFinite) && (mesh.mapping?.uvs.every(Number.isFinite) ?? true)).toBe(true);
}

/** Returns the smallest level of an archive that passes a test. */
function smallest(name: string, passes: (job: MeshJob, tile: Tile) => boolean): MeshJob {
  const archive = fixture(name);
  const jobs = archive
    .tiles()
    .flatMap((tile) => tile.levels.map((_, level) => archive.job(tile, level)).filter((job) => passes(job, tile)));
  const triangles = (job: MeshJob): number => job.levels.at(-1)!.triangles;
  return jobs.reduce((best, job) => (triangles(job) < triangles(best) ? job : best));
}

describe("the container", () => {
  test.each(Object.keys(archiveVectors()))("the head of %s, with its checksum mended", async (name) => {
    const bytes = fixtureBytes(name);
    const preambleBytes = 24;
    await decodeMutations(bytes.subarray(preambleBytes, parseHead(bytes).size), (body) => {
      const head = new Uint8Array([...bytes.subarray(0, preambleBytes), ...body]);
      const view = new DataView(head.buffer);
      view.setUint32(12, head.length, true);
      view.setBigUint64(16, xxh64(body), true);
      parseHead(head);
    });
  });

  test("an index page, with its checksum mended", async () => {
    const archive = fixture("v1-paged.clod");
    const page = archive.tiles().find((tile) => tile.page)!.page!;
    await decodeMutations(archive.read(page), (data) =>
      parseIndexPage({ ...page, size: data.length, checksum: xxh64(data) }, data),
    );
  });

  test("what is no archive, or is a later one, is told apart from damage", () => {
    const kindOf = (bytes: Uint8Array): unknown => {
      try {
        return parseHead(bytes);
      } catch (error) {
        return error instanceof FormatError ? error.kind : error;
      }
    };
    const good = fixtureBytes("v2-displaced.clod");
    expect(kindOf(new Uint8Array())).toBe("not-archive");
    expect(kindOf(new TextEncoder().encode("<!DOCTYPE html>"))).toBe("not-archive");
    expect(kindOf(good.with(8, 3))).toBe("version");
    expect(kindOf(good.with(30, good[30] ^ 1))).toBe("damaged");
    for (let size = 1; size < parseHead(good).size; size++) expect(kindOf(good.subarray(0, size))).toBe("damaged");
  });
});

describe("meshes", () => {
  test.each([0, 1, 6])("each level of tangle %i", async (tangle) => {
    const vectors = meshVectors()[tangle];
    const levels = vectors.map((vector, offset) => ({ ...vector, offset }));
    const chunks = vectors.map((vector) => new Uint8Array(Buffer.from(vector.data, "base64")));
    for (const [i, chunk] of chunks.entries()) {
      await decodeMutations(chunk, (damaged) => {
        const mesh = decodeMesh(levels.slice(0, i + 1), [...chunks.slice(0, i), damaged]);
        expect(mesh.vertexAt.every((vertex) => vertex >= 0 && vertex < levels[i].vertices)).toBe(true);
      });
    }
  });

  test("a level with fitted colours", async () => {
    const job = smallest("v2-colours.clod", (job) => buildMesh(job).wallColour[0] > 0);
    await decodeMutations(job.chunks.at(-1)!, (chunk) => buildValid({ ...job, chunks: job.chunks.with(-1, chunk) }));
  });

  test("a header may not claim more than the index does", () => {
    const fourMillion = [0x80, 0x80, 0x80, 0x02];
    const chunk = new Uint8Array(1 << 18);
    chunk.set([0x80, 0, 0, ...fourMillion, 0, ...fourMillion]);
    const levels = [{ offset: 512, vertices: 3, triangles: 1 }];
    expect(() => decodeMesh(levels, [chunk])).toThrow("the mesh at offset 512: it does not agree with the index");
  });
});

describe("what a level may have besides", () => {
  test.each(["v1-textured.clod", "v2-colours.clod", "v2-transparent.clod"])("a mapping of %s", async (name) => {
    const job = smallest(name, (job) => job.mapping !== undefined);
    await decodeMutations(job.mapping!, (mapping) => buildValid({ ...job, mapping }));
  });

  test("an array", async () => {
    const job = smallest("v1-paged.clod", (_, tile) => tile.arrays.length > 0);
    for (const { array, data } of job.arrays!) {
      await decodeMutations(data, (damaged) => buildValid({ ...job, arrays: [{ array, data: damaged }] }));
    }
  });

  test("a pattern", async () => {
    const archive = fixture("v2-colours.clod");
    const textures = archive.tiles().flatMap((tile) => tile.levels.flatMap((level) => level.texture ?? []));
    const texture = textures.reduce((a, b) => (a.width * a.height < b.width * b.height ? a : b));
    const image = archive.read(texture.image);
    expect(image[0]).toBe(patternCoding);
    await decodeMutations(image, (damaged) => decodeAtlas(damaged, texture), mutationCount / 4);
  });
});
