import { Pacer } from "../table/pacer.js";
import type { FeatureTable } from "../table/table.js";
import { parseFilter } from "./parser.js";

/** The features that pass a filter. */
export interface FilterResult {
  /** A byte for each feature number: 1 if it passes, and otherwise 0. */
  readonly mask: Uint8Array<ArrayBuffer>;
  /** How many pass. A number that an update has left unused counts as a feature without any value. */
  readonly count: number;
}

/**
 * Tests every feature against an expression of docs/attributes.md, and fetches only the columns that it names. All
 * pass a blank expression. A mistake in it is thrown as a FilterError.
 */
export async function filterFeatures(
  table: FeatureTable,
  expression: string,
  signal?: AbortSignal,
): Promise<FilterResult> {
  if (expression.trim() === "") {
    await table.arrays(signal); // The table's root confirms the number of features.
    return { mask: new Uint8Array(table.featureCount).fill(1), count: table.featureCount };
  }
  const { keys, passes } = parseFilter(expression, await table.arrays(signal));
  const mask = new Uint8Array(table.featureCount);
  const pacer = new Pacer(signal);
  let count = 0;
  for await (const { first, rows, columns } of table.scan(keys, pacer)) {
    await pacer.forEach(rows, (row) => {
      if (passes(columns, row)) {
        mask[first + row] = 1;
        count++;
      }
    });
  }
  return { mask, count };
}
