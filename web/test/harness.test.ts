import { afterEach, beforeEach, expect, test } from "vitest";
import { startServer, type StaticServer } from "./harness-server.js";

let server: StaticServer;
beforeEach(async () => {
  server = await startServer({ files: { "/a": "0123456789" } });
});
afterEach(() => server.close());

const get = (range: string) => fetch(`${server.url}/a`, { headers: { Range: range } });

test("serves ranges, and counts them", async () => {
  const response = await get("bytes=7-99");
  expect([response.status, response.headers.get("Content-Range")]).toEqual([206, "bytes 7-9/10"]);
  expect(await response.text()).toBe("789");
  expect((await get("bytes=10-")).status).toBe(416);
  expect([server.requestCount("/a"), server.bytesSent()]).toEqual([2, 3]);
});

test("a swapped file has another ETag", async () => {
  const before = (await get("bytes=0-1")).headers.get("ETag");
  server.files.set("/a", "abcdefghij");
  expect((await get("bytes=0-1")).headers.get("ETag")).not.toBe(before);
});

test("injects faults", async () => {
  server.fault = () => 503;
  expect((await get("bytes=0-")).status).toBe(503);
  server.fault = () => "reset";
  await expect(get("bytes=0-")).rejects.toThrow();
  server.fault = () => "cut";
  await expect((await get("bytes=0-")).text()).rejects.toThrow();
});
