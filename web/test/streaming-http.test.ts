// The reading of ranges, with Node's fetch. What only a browser does is in streaming.browser.test.ts.
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { xxh64 } from "../src/format/index.js";
import { HttpSource } from "../src/streaming/http.js";
import { Loader } from "../src/streaming/loader.js";
import { parseRetryAfter } from "../src/streaming/response.js";
import { tableReader } from "../src/streaming/table-reader.js";
import { startServer, type StaticServer } from "./harness-server.js";

const file = Uint8Array.from({ length: 3 << 20 }, (_, i) => i % 251);
const never = new AbortController().signal;
const chunkAt = (offset: number, size: number) => ({
  offset,
  size,
  checksum: xxh64(file.subarray(offset, offset + size)),
});

let server: StaticServer;
beforeEach(async () => {
  server = await startServer({ files: { "/city.clod": file } });
});
afterEach(() => server.close());

const open = (options = {}, timeoutMs = 30_000) =>
  new HttpSource(`${server.url}/city.clod?key=secret`, options, timeoutMs);
const loaderOf = (source: HttpSource) => new Loader(source, () => Promise.reject(new Error("no chunk is that large")));

async function openOddHost(listener: RequestListener): Promise<HttpSource> {
  const host = createServer(listener);
  await new Promise<void>((resolve) => host.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void host.close());
  return new HttpSource(`http://127.0.0.1:${(host.address() as AddressInfo).port}/`, {}, 30_000);
}

test("reads a range, as much of one as there is, or nothing beyond the end", async () => {
  const source = open();
  expect(await source.read(5, 9, never)).toEqual({ bytes: file.slice(5, 14), fileSize: file.length, error: null });
  expect((await source.read(file.length - 2, 9, never)).bytes).toEqual(file.slice(-2));
  expect(await source.read(file.length, 9, never)).toMatchObject({ bytes: { length: 0 }, error: null });
  expect([source.requests, source.bytesFetched]).toEqual([3, 11]);
});

test.each([
  [404, "not-found"],
  [403, "unauthorized"],
  [418, "host"],
  [429, "network"],
  [503, "network"],
  ["reset", "network"],
  ["stall", "network"],
] as const)("%s is an error of the kind %s, which holds no query", async (fault, kind) => {
  server.fault = () => fault;
  const { error } = await open({}, fault === "stall" ? 50 : undefined).read(0, 9, never);
  expect(error?.kind).toBe(kind);
  expect(error?.message).not.toContain("secret");
});

test("refuses an address or a header without repeating it", () => {
  expect(() => new HttpSource("http://me:secret@127.0.0.1/a", {}, 1)).toThrow(/^the archive needs an http/);
  expect(() => open({ headers: { Authorization: "se\ncret" } })).toThrow(/^a header or token/);
});

test("reads Retry-After as seconds or as a date", async () => {
  const now = Date.parse("2026-01-01T00:00:00Z");
  const values = ["7", "Thu, 01 Jan 2026 00:00:30 GMT", "Wed, 31 Dec 2025 00:00:30 GMT", "soon", null];
  expect(values.map((value) => parseRetryAfter(value, now))).toEqual([7000, 30_000, 0, 0, 0]);
  const source = await openOddHost((_, response) => response.writeHead(503, { "Retry-After": "3" }).end());
  expect((await source.read(0, 9, never)).error?.retryAfterMs).toBe(3000);
});

test("requests that are refused together share one refresh", async () => {
  server.fault = ({ headers }) => (headers.authorization === "new" ? undefined : 401);
  const refresh = vi.fn(async () => ({ headers: { Authorization: "new" } }));
  const source = open({ headers: { Authorization: "old" }, refresh });
  const reads = await Promise.all([0, 1, 2].map((offset) => source.read(offset, 1, never)));
  expect(reads.map(({ bytes }) => bytes[0])).toEqual([0, 1, 2]);
  expect(refresh).toHaveBeenCalledTimes(1);

  server.fault = () => 403;
  expect((await source.read(0, 1, never)).error?.kind).toBe("unauthorized");
  refresh.mockRejectedValue(new Error("secret"));
  expect((await source.read(0, 1, never)).error?.message).toMatch(/refreshing them failed$/);
});

test("a host that ignores Range sends the file once", async () => {
  server.fault = () => "ignore-range";
  const source = open();
  for (const offset of [0, 2 << 20, 77, file.length - 4]) {
    expect((await source.read(offset, 9, never)).bytes).toEqual(file.slice(offset, offset + 9));
  }
  expect([server.requestCount(), source.bytesFetched]).toEqual([1, file.length]);
});

test("a download that keeps breaking off is given up", async () => {
  let requests = 0;
  const source = await openOddHost((request, response) => {
    requests++;
    response.writeHead(200, { "Content-Length": 100 }).write("short", () => request.socket.destroySoon());
  });
  const kinds = [];
  for (let i = 0; i < 5; i++) kinds.push((await source.read(50, 9, never)).error?.kind);
  expect([kinds[0], kinds[4], requests]).toEqual(["network", "host", 3]);
});

test("a host that sends a few bytes at a time, without Content-Range, is asked for the rest", async () => {
  const source = await openOddHost((request, response) => {
    const from = Number(/\d+/.exec(request.headers.range!));
    response.writeHead(206).end(file.subarray(from, from + 4));
  });
  expect(await source.read(5, 9, never)).toEqual({ bytes: file.slice(5, 14), fileSize: null, error: null });
});

test.each([
  [206, { "Content-Range": "bytes 0-8/99" }, /mishandles Range/],
  [206, { "Content-Range": "bytes 5-13/99", "Content-Encoding": "x-packed" }, /compressed/],
  [200, { "Content-Type": "text/html" }, /web page/],
])("%i with %o is the host's fault", async (status, headers, message) => {
  const source = await openOddHost((_, response) => response.writeHead(status, headers).end("123456789"));
  expect((await source.read(5, 9, never)).error).toMatchObject({
    kind: "host",
    message: expect.stringMatching(message),
  });
});

test("keeps the sound chunks of a reply that has a corrupt one, or breaks off", async () => {
  const chunks = [chunkAt(0, 10), { ...chunkAt(10, 10), checksum: 1n }, chunkAt(25, 100)];
  const wanted = chunks.map((chunk) => ({ chunk, isPage: false }));
  const loader = loaderOf(open());
  expect(await loader.loadChunks(wanted, never)).toMatchObject({
    items: [file.slice(0, 10), null, file.slice(25, 125)],
    error: { kind: "corrupt" },
  });
  server.fault = () => "cut";
  const { items, error } = await loader.loadChunks(wanted, never);
  expect([items[2], error?.kind]).toEqual([null, "network"]);
});

test("the table's reads outlast transient faults, and report a refusal", async () => {
  const onRefusal = vi.fn();
  const read = tableReader(loaderOf(open()), never, onRefusal);
  server.fault = () => (server.requestCount() === 1 ? 503 : undefined);
  expect(await read([chunkAt(3, 5)])).toEqual([file.slice(3, 8)]);
  server.fault = () => 404;
  await expect(read([chunkAt(3, 5)])).rejects.toMatchObject({ kind: "not-found" });
  expect([server.requestCount(), onRefusal.mock.calls.length]).toEqual([3, 1]);
  await expect(read([chunkAt(3, 5)], AbortSignal.abort())).rejects.toMatchObject({ name: "AbortError" });
});
