import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { firstReadBytes } from "../src/format/index.js";
import { type ClientOptions, MIB } from "../src/streaming/options.js";
import { MemoryArchive } from "./format-archive.js";
import {
  entryFiles,
  generatedArchive,
  launchBrowser,
  openEntry,
  startServer,
  type StaticServer,
  webDir,
} from "./harness.js";
import { flakyHost, rebuilt, spansOf, streamingEntry } from "./streaming-site.js";

declare const entry: typeof import("./streaming-page.js");

const fixture = (name: string) => readFileSync(join(webDir, `../tiles/testdata/${name}.clod`));

let browser: Browser;
let server: StaticServer;
let page: Page;
let town: Buffer;
let triangles: number;
let worker: string;
const uncaught: string[] = [];

beforeAll(async () => {
  town = readFileSync(generatedArchive({ buildings: 2000 }));
  triangles = new MemoryArchive(town).head.info.triangles;
  const files = await entryFiles(streamingEntry);
  worker = files["/citylod-worker.js"];
  server = await startServer({ files });
  browser = await launchBrowser();
  ({ page } = await openEntry(browser, `${server.url}/`));
  page.on("pageerror", (error) => uncaught.push(error.message));
});

afterAll(async () => {
  await browser?.close();
  await server?.close();
});

beforeEach(() => {
  server.files.set("/city.clod", town);
  server.fault = undefined;
  server.requests.length = 0;
  return async () => {
    await page.evaluate(() => entry.client?.close());
    expect(uncaught.splice(0)).toEqual([]);
  };
});

const open = (options: ClientOptions = {}, url = "city.clod") =>
  page.evaluate(([url, options]) => entry.open(url, options), [url, options] as const);
const settle = () => page.evaluate(() => entry.settle());

/** A stalled request for the worker's script would lock its cache entry, and hold up the later tests. */
const stallArchive: StaticServer["fault"] = ({ path }) => (path.endsWith(".clod") ? "stall" : undefined);

async function expectFullDetail(options?: ClientOptions, url?: string) {
  expect(await open(options, url)).toBeNull();
  expect(await settle()).toMatchObject({ error: null, triangles, pixelError: 0 });
}

async function otherOrigin(files: Record<string, Uint8Array | string>, allows = true) {
  const other = await startServer({ files, headers: allows ? { "Access-Control-Allow-Origin": "*" } : {} });
  onTestFinished(() => other.close());
  return other;
}

test("the first picture takes one request, and updates on request lead to full detail", async () => {
  expect(await open({ transitions: true })).toBeNull();
  expect(server.requestCount(".clod")).toBe(1);
  expect(await page.evaluate(() => entry.client.update(entry.fullDetail()).added.length)).toBe(1);
  const summary = await page.evaluate(() => entry.rest());
  expect(summary).toMatchObject({ error: null, triangles, pixelError: 0, retries: 0 });
  expect([summary.requests, summary.bytesFetched]).toEqual([server.requestCount(".clod"), server.bytesSent(".clod")]);
});

test.each(["v1-paged", "v1-textured", "v2-colours", "v2-transparent"])("reads all of %s", async (name) => {
  server.files.set("/city.clod", fixture(name));
  const { info } = new MemoryArchive(fixture(name)).head;
  expect(await open()).toBeNull();
  const summary = await settle();
  expect(summary).toMatchObject({ error: null, triangles: info.triangles });
  if (name === "v1-textured") expect(summary.atlases).toBe(summary.tiles);
});

test.each(["v1-cage", "v2-displaced"])("refines the cages of %s in place of their stand-ins", async (name) => {
  server.files.set("/city.clod", fixture(name));
  expect(await open()).toBeNull();
  const summary = await settle();
  expect(summary.error).toBeNull();
  expect(summary.triangles).toBeGreaterThan(new MemoryArchive(fixture(name)).head.info.triangles);
});

test("a change that comes during a wait is announced if the wait is given up", async () => {
  await open({ timeoutMs: 600_000 });
  await page.evaluate(() => entry.settle({ ...entry.fullDetail(), pixelError: 1e6 }));
  server.fault = stallArchive;
  const isAnnounced = await page.evaluate(async () => {
    const change = entry.nextChange();
    const controller = new AbortController();
    const waiting = entry.client.settle(entry.fullDetail(), controller.signal).catch(() => {});
    // By then no timer is left from the first camera.
    setTimeout(() => controller.abort(), 500);
    await waiting;
    return Promise.race([change.then(() => true), new Promise((resolve) => setTimeout(resolve, 10_000, false))]);
  });
  expect(isAnnounced).toBe(true);
});

test("a time-out too long for a timer does not expire at once", async () => {
  await expectFullDetail({ timeoutMs: 2 ** 32 });
});

test("the table finds a feature by its id", async () => {
  await open();
  const found = await page.evaluate(async () => entry.client.table.find((await entry.client.table.record(7)).id));
  expect(found?.features).toContain(7);
});

test("a flight through faults and a replaced archive has no hole, and keeps to its budget", async () => {
  const budgetBytes = 12 * MIB;
  expect(await open({ budgetBytes, transitions: true })).toBeNull();
  await page.evaluate((spans) => entry.startFlight(spans, 6), spansOf(town));
  server.fault = flakyHost(0.3);
  await page.evaluate(() => entry.flight.fly(10));
  const replacement = rebuilt(town);
  server.files.set("/city.clod", replacement);
  await page.evaluate(async () => {
    while (entry.client.stats.reloads === 0) await entry.flight.fly(10);
    await entry.flight.fly(150);
  });
  const summary = await page.evaluate(() => entry.rest(entry.flight.camera()));
  const { framesWithHoles, peakPieceBytes } = await page.evaluate(() => ({ ...entry.flight }));
  expect(summary).toMatchObject({ error: null, reloads: 1, buildId: new MemoryArchive(replacement).head.info.buildId });
  expect(summary.retries).toBeGreaterThan(0);
  expect(framesWithHoles).toBe(0);
  expect(peakPieceBytes).toBeGreaterThan(budgetBytes / 4);
  expect(Math.max(peakPieceBytes, summary.peakResidentBytes)).toBeLessThanOrEqual(budgetBytes);
});

describe("a bad archive gives a message", () => {
  const flipped = (at: number) => town.map((byte, i) => (i === at ? byte ^ 1 : byte));
  const lastLevel = () => new MemoryArchive(town).tiles().at(-1)!.levels.at(-1)!;

  test.each([
    ["empty", () => town.subarray(0, 0), /empty file/],
    ["cut in its head", () => town.subarray(0, 100), /cut short/],
    ["cut in half", () => town.subarray(0, town.length >> 1), /truncated: it has \d+ of its/],
    ["damaged in its head", () => flipped(60), /checksum/],
    ["gzipped", () => gzipSync(town), /compressed/],
    ["a web page", () => "<!doctype html><p>Log in", /web page/],
  ])("when it is opened: %s", async (_, content, message) => {
    server.files.set("/city.clod", content());
    expect((await open())?.message).toMatch(message);
  });

  test("when a damaged chunk is reached, and the rest is drawn", async () => {
    server.files.set("/city.clod", flipped(lastLevel().offset));
    expect(await open()).toBeNull();
    const summary = await settle();
    expect(summary.error).toEqual({ kind: "corrupt", message: expect.stringMatching(/fail their checksum/) });
    expect(summary.triangles).toBeGreaterThan(triangles / 2);
  });

  test("when its end is reached, if the host hides its size", async () => {
    const other = await otherOrigin({ "/city.clod": town.subarray(0, lastLevel().offset) });
    expect(await open({}, `${other.url}/city.clod`)).toBeNull();
    expect((await settle()).error?.message).toMatch(/truncated/);
  });
});

describe("hosts", () => {
  test("one of another origin need not expose any header", async () => {
    const other = await otherOrigin({ "/city.clod": town });
    await expectFullDetail({}, `${other.url}/city.clod`);
  });

  test("one of another origin need not let a page see its errors, for an archive within the first read", async () => {
    const small = fixture("v2-transparent");
    expect(small.length).toBeLessThan(firstReadBytes);
    const other = await otherOrigin({ "/city.clod": small });
    // To a page, a 416 without CORS headers is the same as a reset.
    other.fault = ({ headers }) => (headers.range?.startsWith(`bytes=${small.length}-`) ? "reset" : undefined);
    expect(await open({}, `${other.url}/city.clod`)).toBeNull();
  });

  test("one that does not allow the page's origin is explained", async () => {
    const other = await otherOrigin({ "/city.clod": town }, false);
    expect((await open({}, `${other.url}/city.clod`))?.message).toMatch(/CORS/);
  });

  test("one that ignores Range sends the archive once", async () => {
    server.fault = () => "ignore-range";
    await expectFullDetail();
    expect(server.requestCount(".clod")).toBe(1);
  });

  test("one that stalls is asked again", async () => {
    server.fault = ({ path }) => (path.endsWith(".clod") && server.requestCount(".clod") === 1 ? "stall" : undefined);
    await expectFullDetail({ timeoutMs: 3000 });
  });

  test("the browser's cache does not hold requests back", async () => {
    await open();
    const { promise: hasSeveral, resolve } = withResolver();
    server.fault = async () => {
      if (server.requestCount(".clod") > 2) resolve();
      await hasSeveral;
      return undefined;
    };
    expect(await settle()).toMatchObject({ error: null, retries: 0 });
  });

  test("closing ends a wait", async () => {
    await open();
    server.fault = stallArchive;
    const summary = await page.evaluate(() => {
      const waiting = entry.settle();
      entry.client.close();
      return waiting;
    });
    expect(summary.error?.kind).toBe("closed");
  });
});

describe("workers", () => {
  test("may come from another origin", async () => {
    const other = await otherOrigin({ "/worker.js": worker });
    await expectFullDetail({ workerUrl: `${other.url}/worker.js` });
  });

  test("are replaced when they die", async () => {
    const dying = `let count = 0;
      addEventListener("message", (event) => {
        if (++count < 4) return;
        event.stopImmediatePropagation();
        throw new Error("died");
      });`;
    server.files.set("/dying.js", `{${dying}}\n${worker}`);
    await expectFullDetail({ workerUrl: "dying.js", workers: 1 });
    expect(server.requestCount("dying.js")).toBeGreaterThan(1);
  });

  test.each([
    ["missing.js", 15_000],
    ["silent.js", 300],
  ])("give a message if the script is %s", async (workerUrl, timeoutMs) => {
    server.files.set("/silent.js", "close();");
    expect(await open({ workerUrl, timeoutMs })).toEqual({ kind: "worker", message: expect.stringMatching(/worker/) });
  });
});

describe("the worker that reads once the camera moves", () => {
  /** Opens the town with a changed worker, and moves the camera where nothing is seen until the worker has started. */
  async function openMoving(prelude: string, options: ClientOptions = {}) {
    // The mark tells the worker's requests from the page's.
    const marking = `const plainFetch = fetch;
      globalThis.fetch = (url, init) => {
        init.headers.set("X-Worker", "1");
        ${prelude};
        return plainFetch(url, init);
      };`;
    server.files.set("/marking.js", `{${marking}}\n${worker}`);
    expect(await open({ workerUrl: "marking.js", ...options })).toBeNull();
    await page.evaluate(async () => {
      for (let z = 1e4; !entry.client["runner"].reader.isUsable; z++) {
        entry.client.update({ eye: [0, 0, z], target: [0, 0, 1e5], width: 9, height: 9 });
        await new Promise(requestAnimationFrame);
      }
    });
    server.requests.length = 0;
  }
  const readers = () => new Set(server.requests.map(({ headers }) => (headers["x-worker"] ? "worker" : "page")));

  test("makes all the requests, with the caller's headers", async () => {
    await openMoving("", { headers: { Authorization: "token" } });
    server.fault = ({ headers }) => (headers.authorization === "token" ? undefined : 401);
    const summary = await settle();
    expect(summary).toMatchObject({ error: null, triangles, requests: 1 + server.requestCount() });
    expect(readers()).toEqual(new Set(["worker"]));
  });

  test.each([
    ["has no network", "return Promise.reject(new TypeError())"],
    ["dies", "setTimeout(() => { throw new Error() }); return new Promise(() => {})"],
  ])("leaves them to the page if it %s", async (_, prelude) => {
    await openMoving(prelude);
    expect(await settle()).toMatchObject({ error: null, triangles, retries: 0 });
    expect(readers()).toEqual(new Set(["page"]));
  });

  test("leaves a host that begins to ignore Range to the page", async () => {
    await openMoving("");
    server.fault = () => "ignore-range";
    expect(await settle()).toMatchObject({ error: null, triangles, retries: 0 });
  });
});

function withResolver() {
  let resolve!: () => void;
  const promise = new Promise<void>((done) => (resolve = done));
  return { promise, resolve };
}
