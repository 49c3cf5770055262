// Reads an archive's feature table in every way that the viewer does, and watches the main thread meanwhile.
import { filterFeatures, spellName } from "../src/filter/index.js";
import { Client } from "../src/streaming/client.js";

export interface TableTiming {
  readonly totalMs: number;
  /** The longest time for which no other task could run. */
  readonly longestTaskMs: number;
}

async function watch(work: () => Promise<unknown>): Promise<TableTiming> {
  const start = performance.now();
  let last = start;
  let longestTaskMs = 0;
  const channel = new MessageChannel();
  const tick = (): void => {
    longestTaskMs = Math.max(longestTaskMs, performance.now() - last);
    last = performance.now();
    channel.port2.postMessage(null);
  };
  channel.port1.onmessage = tick;
  tick();
  await work();
  tick();
  channel.port1.close();
  return { totalMs: last - start, longestTaskMs };
}

/** Returns the timings by what was done. */
export async function measure(url: string): Promise<Record<string, TableTiming>> {
  const client = await Client.open(url);
  const { table } = client;
  const timings: Record<string, TableTiming> = {};
  let id = "";
  timings["a record"] = await watch(async () => ({ id } = await table.record(table.featureCount >> 1)));
  timings["find its id"] = await watch(() => table.find(id));
  timings["filter by id"] = await watch(() => filterFeatures(table, 'id > "5"'));
  const arrays = (await table.arrays()).filter((array) => array.association === "feature");
  for (const { name } of arrays.toSorted((a, b) => b.count - a.count).slice(0, 4)) {
    timings[`values of ${name}`] = await watch(() => table.values(name));
    timings[`filter by ${name}`] = await watch(() => filterFeatures(table, `${spellName(name)} != null`));
  }
  client.close();
  return timings;
}
