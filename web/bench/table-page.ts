// Reads an archive's feature table in every way that the viewer does.
import { filterFeatures, spellName } from "../src/filter/index.js";
import { Client } from "../src/streaming/client.js";

/** Sets a mark before and after each piece of work, with the same name. Each starts in a task of its own. */
async function marked<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
  await new Promise((resume) => setTimeout(resume));
  performance.mark(name);
  const result = await work();
  performance.mark(name);
  return result;
}

/** Returns the names of the marks. */
export async function useTable(url: string): Promise<string[]> {
  const client = await Client.open(url);
  const { table } = client;
  const { id } = await marked("a record", () => table.record(table.featureCount >> 1));
  await marked("find its id", () => table.find(id));
  await marked("filter by id", () => filterFeatures(table, 'id > "5"'));
  const arrays = (await table.arrays()).filter((array) => array.association === "feature");
  for (const { name } of arrays.toSorted((a, b) => b.count - a.count).slice(0, 4)) {
    await marked(`values of ${name}`, () => table.values(name));
    await marked(`filter by ${name}`, () => filterFeatures(table, `${spellName(name)} != null`));
  }
  client.close();
  return [...new Set(performance.getEntriesByType("mark").map((mark) => mark.name))];
}
