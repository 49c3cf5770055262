import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { citylod, launchBrowser, openPage, scratchDir, startServer, type StaticServer } from "./harness.js";
import { addressKeys, settled, siteFiles } from "./page-fixture.js";

/** A square of 400 m that rises northward by one in two. */
const terrainZ = (y: number): number => 100 + y / 2;

function hillsideArchive(): Uint8Array {
  const [raster, archive] = ["hill.asc", "hill.clod"].map((name) => join(scratchDir(), name));
  const rows = Array.from({ length: 41 }, (_, row) => `${terrainZ(400 - 10 * row)} `.repeat(41));
  writeFileSync(raster, `ncols 41\nnrows 41\nxllcenter 0\nyllcenter 0\ncellsize 10\n${rows.join("\n")}\n`);
  citylod("import", "--terrain", raster, "--crs", "local", "-o", archive);
  return readFileSync(archive);
}

let browser: Browser;
let server: StaticServer;

beforeAll(async () => {
  server = await startServer({ files: await siteFiles(hillsideArchive()) });
  browser = await launchBrowser();
});

afterAll(async () => {
  await browser?.close();
  await server?.close();
});

async function eyeOf(page: Page): Promise<number[]> {
  expect(await settled(page)).toBe("ready");
  return (await addressKeys(page)).eye.split(",").map(Number);
}

test("an address in a hill arrives above it, and flying into the hill climbs it", async () => {
  const { page, errors } = await openPage(browser, `${server.url}/#eye=200,100,20&target=200,200,20&effects=none`);
  expect((await eyeOf(page))[2]).toBeCloseTo(terrainZ(100) + 0.5, 1);
  await page.keyboard.press("KeyW", { delay: 500 });
  const [, y, z] = await eyeOf(page);
  expect(y).toBeGreaterThan(100);
  expect(z).toBeCloseTo(terrainZ(y) + 0.5, 1);
  expect(errors).toEqual([]);
});
