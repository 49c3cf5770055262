import { join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { serveExamples } from "../examples/serve.mjs";
import { citylod, launchBrowser, openPage, scratchDir, startServer, type StaticServer } from "./harness.js";

let browser: Browser;
let host: StaticServer;
let examples: Awaited<ReturnType<typeof serveExamples>>;

beforeAll(async () => {
  const dir = scratchDir();
  citylod("generate", "-o", join(dir, "town.city.jsonl"), "--buildings", "100");
  citylod("import", join(dir, "town.city.jsonl"), "--place", "52.09,5.12", "-o", join(dir, "town.clod"));
  const headers = { "Access-Control-Allow-Origin": "*", "Access-Control-Expose-Headers": "Content-Range, ETag" };
  host = await startServer({ root: dir, headers });
  examples = await serveExamples(0);
  browser = await launchBrowser();
});
afterAll(async () => {
  await browser?.close();
  await examples?.close();
  await host?.close();
});

/** Returns the share of a page's pixels that are as red as a tiled roof. */
async function roofShare(page: Page): Promise<number> {
  return page.evaluate(
    async (png) => {
      const image = await createImageBitmap(new Blob([new Uint8Array(png)]));
      const context = new OffscreenCanvas(image.width, image.height).getContext("2d")!;
      context.drawImage(image, 0, 0);
      const { data } = context.getImageData(0, 0, image.width, image.height);
      return (
        data.filter((red, i) => i % 4 === 0 && red > Math.max(data[i + 1], data[i + 2]) + 40).length / (data.length / 4)
      );
    },
    [...(await page.screenshot())],
  );
}

test("three.js draws the town", async () => {
  const { page, errors } = await openPage(browser, `${examples.url}/three.html?archive=${host.url}/town.clod`);
  await page.waitForSelector("output:has-text('triangles')");
  expect(await roofShare(page)).toBeGreaterThan(0.01);
  expect(errors).toEqual([]);
});

test("MapLibre draws the town, and a click names its hall", async () => {
  const address = `${examples.url}/maplibre.html?archive=${host.url}/town.clod#16/52.09/5.12/0/0`;
  const { page, errors } = await openPage(browser, address);
  await page.waitForSelector("body[data-settled]", { state: "attached" });
  expect(await roofShare(page)).toBeGreaterThan(0.01);
  await page.mouse.click(240, 160);
  await page.waitForSelector("output:has-text('yearOfConstruction')");
  expect(errors).toEqual([]);
});
