// How long records, ids, whole columns and filters take over the slow link, and how long they hold the main thread.
import { basename } from "node:path";
import { entryFiles, launchBrowser, openEntry, startServer } from "../test/harness.js";
import { type BenchOptions, median, type Report } from "./options.js";
import type * as tablePage from "./table-page.js";
import { link } from "./visit.js";

/** An event of Chromium's trace. Times are in microseconds, and `tdur` is that spent on a processor. */
interface TraceEvent {
  readonly name: string;
  readonly pid: number;
  readonly tid: number;
  readonly ts: number;
  readonly dur?: number;
  readonly tdur?: number;
}

/** Returns the figures of the work between two marks of one name. */
function figuresOf(name: string, events: readonly TraceEvent[]): Record<string, number> {
  const [start, end] = events.filter((event) => event.name === name).sort((a, b) => a.ts - b.ts);
  const tasksMs = events
    .filter((event) => event.name === "ThreadControllerImpl::RunTask" && event.pid === end.pid && event.tid === end.tid)
    .filter(({ ts, dur = 0 }) => ts <= end.ts && ts + dur >= start.ts)
    .map(({ tdur = 0 }) => tdur / 1000);
  return {
    "elapsed ms": (end.ts - start.ts) / 1000,
    "main thread's CPU ms": tasksMs.reduce((sum, ms) => sum + ms),
    "longest task's CPU ms": Math.max(...tasksMs),
  };
}

export default async function ({ views, runs }: BenchOptions): Promise<Report> {
  const server = await startServer({ files: await entryFiles("bench/table-page.ts"), link });
  const browser = await launchBrowser();
  const report: Report = [];
  for (const path of new Set(views.map((view) => view.archive))) {
    server.files.set("/city.clod", { path });
    const traces: TraceEvent[][] = [];
    let names: string[] = [];
    for (let run = 0; run < runs; run++) {
      const { page } = await openEntry(browser, `${server.url}/`);
      await browser.startTracing(page, { categories: ["toplevel", "blink.user_timing"] });
      names = await page.evaluate(() => (Reflect.get(globalThis, "entry") as typeof tablePage).useTable("city.clod"));
      traces.push(JSON.parse((await browser.stopTracing()).toString()).traceEvents);
      await page.close();
    }
    for (const name of names) {
      const all = traces.map((events) => figuresOf(name, events));
      const medians = Object.keys(all[0]).map((key) => [key, Number(median(all.map((each) => each[key])).toFixed(1))]);
      report.push({ archive: basename(path), work: name, ...Object.fromEntries(medians) });
    }
  }
  await Promise.all([browser.close(), server.close()]);
  return report;
}
