import { describe, expect, test } from "vitest";
import { bytesOf, digest, oddVector, openTable, tableVectors } from "../../test/table-vectors.js";
import { mutations } from "../../test/mutate.js";
import { type Chunk, FormatError } from "../format/index.js";
import { cacheBytes, ChunkCache, joinRuns } from "./chunks.js";
import { type FeatureTable, NoArrayError, NoFeatureError } from "./index.js";

describe.each(tableVectors)("$file reads as in Go", (vector) => {
  const { table } = openTable(vector, bytesOf(vector));

  test("the catalogue and the arrays", async () => {
    const arrays = await table.arrays();
    expect(arrays).toHaveLength(vector.arrayCount);
    for (const { index, array, values } of vector.arrays) {
      const association = ["vertex", "corner", "face", "feature"][array.association];
      const categories = (array.categories ?? []).map((each) => ({ ...each, value: Math.fround(each.value) }));
      expect(arrays[index]).toEqual({ column: "", count: 0, others: 0, ...array, association, categories });
      if (values !== undefined) {
        const withoutNaN = (await table.values(array.name)).map((x) => (Number.isNaN(x) ? Infinity : x));
        expect(digest(withoutNaN), array.name).toBe(values);
      }
    }
  });

  test("records", async () => {
    for (const { feature, fields } of vector.records) {
      if (fields === null) {
        await expect(table.record(feature)).rejects.toThrow(NoFeatureError);
        continue;
      }
      const { id, type, parent, attributes } = await table.record(feature);
      expect([id, type, parent, ...attributes.flatMap(({ name, json }) => [name, json])]).toEqual(fields);
    }
  });

  test("ids", async () => {
    for (const { id, features = [] } of vector.ids) {
      expect(await table.featuresOf(id), id).toEqual(features);
    }
  });

  test.runIf(vector.root === undefined)("bounds", async () => {
    for (const { id, features, bounds } of vector.ids) {
      const [min, max] = (bounds ?? []).map((corner) => corner.map((x) => expect.closeTo(x, 5)));
      expect(await table.find(id), id).toEqual(bounds ? { features, bounds: { min, max } } : null);
    }
  });
});

/** Returns copies of a file in which one chunk is damaged. It keeps its place and its size. */
function damagedCopies(file: Uint8Array, { offset, size }: Chunk): Uint8Array[] {
  return Array.from(mutations(file.subarray(offset, offset + size), offset, 18), (damaged) => {
    const copy = file.slice();
    copy.fill(0, offset, offset + size).set(damaged.subarray(0, size), offset);
    return copy;
  });
}

describe("a table", () => {
  const data = bytesOf(oddVector);

  test("fetches one column with one request, and only once", async () => {
    const { table, requests } = openTable(oddVector, data);
    await table.values("roof");
    requests.length = 0;
    await table.values("year");
    await table.values("year");
    expect(requests.map((run) => run.length)).toEqual([2]); // a chunk for each page
  });

  test("says why a name gives no values", async () => {
    const { table } = openTable(oddVector, data);
    await expect(table.values("yaer")).rejects.toThrow('did you mean "year"?');
    await expect(table.values("heat")).rejects.toThrow(NoArrayError);
  });

  test("stops when it is cancelled, and works afterwards", async () => {
    const { table } = openTable(oddVector, data);
    const controller = new AbortController();
    const values = table.values("year", controller.signal);
    controller.abort();
    await expect(values).rejects.toMatchObject({ name: "AbortError" });
    expect(await table.values("year")).toHaveLength(table.featureCount);
  });

  test("reads damaged bytes or refuses them with a message", async () => {
    const { feature, fields } = oddVector.records.findLast((record) => record.fields !== null)!;
    const uses = [
      (table: FeatureTable) => table.record(feature),
      (table: FeatureTable) => table.featuresOf(fields![0]),
      (table: FeatureTable) => table.values("eaves"),
      (table: FeatureTable) => table.values("serial"),
    ];
    let refusals = 0;
    for (const use of uses) {
      const whole = openTable(oddVector, data);
      await use(whole.table);
      const chunks = whole.requests.flat();
      // A record takes some two hundred chunks, most of them alike.
      const some = chunks.filter((_, i) => i < 3 || i >= chunks.length - 5);
      for (const damaged of some.flatMap((chunk) => damagedCopies(data, chunk))) {
        await use(openTable(oddVector, damaged).table).catch((error) => {
          expect([FormatError, NoArrayError, NoFeatureError], error.stack).toContain(error.constructor);
          refusals++;
        });
      }
    }
    expect(refusals).toBeGreaterThan(80);
  });
});

describe("chunks", () => {
  const chunk = (offset: number, size: number): Chunk => ({ offset, size, checksum: BigInt(offset) });

  test("are joined across short gaps only", () => {
    const [a, b, c] = [chunk(0, 10), chunk(15, 10), chunk(31, 10)];
    expect(joinRuns([c, a, b], 5)).toEqual([[a, b], [c]]);
  });

  test("are forgotten, least recently used first", async () => {
    const fetched: number[] = [];
    const cache = new ChunkCache(async (run) => {
      fetched.push(...run.map(({ offset }) => offset >> 20));
      return run.map(({ size }) => new Uint8Array(size));
    });
    for (const number of [0, 1, 2, 0, 3, 0, 1]) {
      await cache.read([chunk(number << 20, 1 << 20)], 0);
      expect(cache.bytes).toBeLessThanOrEqual(cacheBytes);
    }
    expect(fetched).toEqual([0, 1, 2, 3, 1]);
  });
});
