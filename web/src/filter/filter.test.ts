import { expect, test } from "vitest";
import { seededRandom } from "../../test/mutate.js";
import { bytesOf, digest, oddVector, openTable, tableVectors } from "../../test/table-vectors.js";
import { FilterError, filterFeatures, parseFilter, spellName } from "./index.js";
import { tokenize } from "./lexer.js";

test.each(tableVectors)("filters of $file give Go's results and messages", async (vector) => {
  const { table } = openTable(vector, bytesOf(vector));
  for (const { expression, ...want } of vector.filters) {
    const got = await filterFeatures(table, expression).then(
      ({ count, mask }) => ({ count, mask: digest(mask) }),
      (error) => ({ count: 0, error: error.message }),
    );
    expect.soft(got, expression).toEqual({ count: 0, ...want });
  }
});

test("every feature passes a blank filter", async () => {
  const { table } = openTable(oddVector, bytesOf(oddVector));
  const { mask, count } = await filterFeatures(table, " ");
  expect(count).toBe(table.featureCount);
  expect(mask).toEqual(new Uint8Array(count).fill(1));
});

test("any text compiles or is refused at a place in it, and can be spelt as a name", async () => {
  const arrays = await openTable(oddVector, bytesOf(oddVector)).table.arrays();
  const random = seededRandom(2);
  const below = (count: number): number => Math.floor(random() * count);
  const pick = (): string => oddVector.filters[below(oddVector.filters.length)].expression;
  let compiled = 0;
  for (let round = 0; round < 2000; round++) {
    const [first, second] = [pick(), pick()];
    const text = first.slice(0, below(first.length + 1)) + second.slice(below(second.length));
    expect(tokenize(spellName(text))).toMatchObject([{ type: "name", text }, { type: "end" }]);
    try {
      parseFilter(text, arrays);
      compiled++;
    } catch (error) {
      expect(error).toBeInstanceOf(FilterError);
      expect((error as FilterError).at).toBeLessThanOrEqual(text.length);
    }
  }
  expect(compiled).toBeGreaterThan(50);
});
