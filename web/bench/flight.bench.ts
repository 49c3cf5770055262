// A long flight within 64 MiB, through resets, 503s, cut replies and a replaced archive. Nothing is drawn, so the main
// thread's time is the client's, with the browser's share of its requests and messages, and the check for holes.
import { readFileSync } from "node:fs";
import type { Browser } from "playwright-core";
import { MIB } from "../src/streaming/options.js";
import { entryFiles, launchBrowser, startServer } from "../test/harness.js";
import { flakyHost, rebuilt, spansOf, streamingEntry } from "../test/streaming-site.js";
import type { BenchOptions, Report } from "./options.js";
import { PlainTab } from "./plain-tab.js";
import { link } from "./visit.js";

declare const entry: typeof import("../test/streaming-page.js");

const budgetBytes = 64 * MIB;
/** Each run is two legs of 20 seconds, at 300 m/s if there are 60 frames a second. */
const legsPerRun = 2;
const framesPerLeg = 1200;
const stepM = 5;
const faultShare = 0.06;

interface TraceEvent {
  readonly name: string;
  readonly pid: number;
  readonly tid: number;
  /** When it began, and the processor time that it took, in microseconds. */
  readonly ts: number;
  readonly tdur?: number;
}

/** Flies a leg, and returns the processor time of all the main thread's tasks from each frame to the next. */
async function flyLeg(browser: Browser, tab: PlainTab): Promise<number[]> {
  await browser.startTracing(undefined, { categories: ["devtools.timeline", "disabled-by-default-devtools.timeline"] });
  await tab.evaluate((frames) => entry.flight.fly(frames), framesPerLeg);
  const events: TraceEvent[] = JSON.parse((await browser.stopTracing()).toString()).traceEvents;
  events.sort((a, b) => a.ts - b.ts);
  const frames = events.filter(({ name }) => name === "FireAnimationFrame");
  if (frames.length < framesPerLeg) throw new Error(`the trace has ${frames.length} of ${framesPerLeg} frames`);
  const tasks = events.filter(
    ({ name, pid, tid }) => name === "RunTask" && pid === frames[0].pid && tid === frames[0].tid,
  );
  const timesMs = frames.map(() => 0);
  let frame = -1;
  for (const { ts, tdur = 0 } of tasks) {
    while (frames[frame + 1]?.ts <= ts) frame++;
    if (frame >= 0) timesMs[frame] += tdur / 1000;
  }
  return timesMs;
}

/** Returns the live objects and array buffers of the page. */
async function measureHeap(tab: PlainTab): Promise<{ objects: number; buffers: number }> {
  // Buffers are released only after the collection that finds them dead.
  await tab.send("HeapProfiler.collectGarbage");
  await tab.send("HeapProfiler.collectGarbage");
  const { usedSize, backingStorageSize } = await tab.send<{ usedSize: number; backingStorageSize: number }>(
    "Runtime.getHeapUsage",
  );
  return { objects: usedSize, buffers: backingStorageSize };
}

function percentile(timesMs: readonly number[], share: number): number {
  return Number(timesMs.toSorted((a, b) => a - b)[Math.ceil(share * timesMs.length) - 1].toFixed(2));
}

const inMiB = (bytes: number): number => Number((bytes / MIB).toFixed(1));

export default async function ({ archive, runs }: BenchOptions): Promise<Report> {
  const original = readFileSync(archive);
  const server = await startServer({ files: { ...(await entryFiles(streamingEntry)), "/city.clod": original }, link });
  const browser = await launchBrowser();
  const report: Report = [];
  const allTimesMs: number[] = [];
  try {
    const tab = await PlainTab.open(browser, `${server.url}/`);
    const error = await tab.evaluate((options) => entry.open("city.clod", options), {
      budgetBytes,
      transitions: true,
    });
    if (error) throw new Error(error.message);
    await tab.evaluate(([spans, stepM]) => entry.startFlight(spans, stepM), [spansOf(original), stepM] as const);
    server.fault = flakyHost(faultShare);

    for (let leg = 0; leg < legsPerRun * runs; leg++) {
      if (leg === 1) server.files.set("/city.clod", rebuilt(original));
      const timesMs = await flyLeg(browser, tab);
      allTimesMs.push(...timesMs);
      const summary = await tab.evaluate(() => entry.rest(entry.flight.camera()), null);
      const heap = await measureHeap(tab);
      report.push({
        frames: await tab.evaluate(() => entry.flight.frames, null),
        "with holes": await tab.evaluate(() => entry.flight.framesWithHoles, null),
        requests: summary.requests,
        retries: summary.retries,
        reloads: summary.reloads,
        evictions: summary.evictions,
        "peak counted, MiB": inMiB(summary.peakResidentBytes),
        "objects, MiB": inMiB(heap.objects),
        "buffers, MiB": inMiB(heap.buffers),
        "median, ms": percentile(timesMs, 0.5),
        "p99, ms": percentile(timesMs, 0.99),
        "worst, ms": percentile(timesMs, 1),
        "p99 so far, ms": percentile(allTimesMs, 0.99),
      });
    }
  } finally {
    await browser.close();
    await server.close();
  }
  return report;
}
