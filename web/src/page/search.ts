// Finds features by the text of their attributes, such as a name or a street.

import type { FeatureTable } from "../table/index.js";
import { Pacer } from "../table/pacer.js";

/** An object that has all the words. */
export interface Match {
  readonly id: string;
  /** The values in which they were found. */
  readonly text: string;
}

/** Drops case and accents, so that "cafe" finds "Café". */
function fold(text: string): string {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

/** Returns a test of folded text. A number must be whole, so that house 12 is not found in 112. */
function wordTest(word: string): (text: string) => boolean {
  if (!/^\d+$/.test(word)) {
    return (text) => text.includes(word);
  }
  const whole = new RegExp(String.raw`(?:^|\D)${word}(?!\d)`);
  return (text) => whole.test(text);
}

/** Returns the first objects, up to a limit, that have each word of a query in some text attribute or address. */
export async function searchText(
  table: FeatureTable,
  query: string,
  limit: number,
  signal: AbortSignal,
): Promise<Match[]> {
  const words = fold(query).split(/[\s,]+/);
  const tests = words.filter((word) => word !== "").map(wordTest);
  const arrays = (await table.arrays(signal)).filter((array) => array.association === "feature");
  // The house numbers of an address are often numeric.
  const keys = arrays.filter(({ kind, name }) => kind === "text" || /addr/i.test(name)).map(({ column }) => column);
  if (tests.length === 0 || keys.length === 0) {
    return [];
  }

  const matches = new Map<string, Match>();
  const pacer = new Pacer(signal);
  for await (const { first, rows, columns } of table.scan(keys, pacer)) {
    const folded = columns.map(({ values }) => values.map(({ text }) => fold(text)));
    const found: { feature: number; text: string }[] = [];
    await pacer.forEach(rows, (row) => {
      const where = tests.map((test) => columns.findIndex(({ indices }, i) => test(folded[i][indices[row]])));
      if (!where.includes(-1)) {
        const texts = [...new Set(where)].map((i) => columns[i].values[columns[i].indices[row]].text);
        found.push({ feature: first + row, text: texts.join(" ") });
      }
    });
    for (const { feature, text } of found) {
      // Parts have their parent's attributes, and would each be listed.
      const record = await table.record(feature, signal);
      const id = record.parent || record.id;
      matches.set(id, { id, text });
      if (matches.size === limit) {
        return [...matches.values()];
      }
    }
  }
  return [...matches.values()];
}
