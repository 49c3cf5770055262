// The atlases that the browser decodes: JPEG files, with alpha or without.
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import type * as formatPage from "./format-page.js";
import { archiveVectors, digest, fixture } from "./format-readings.js";
import { entryFiles, launchBrowser, openEntry, startServer, type StaticServer } from "./harness.js";

declare const entry: typeof formatPage;

let server: StaticServer;
let browser: Browser;
let page: Page;

beforeAll(async () => {
  server = await startServer({ files: await entryFiles("test/format-page.ts") });
  browser = await launchBrowser();
  ({ page } = await openEntry(browser, `${server.url}/index.html`));
});

afterAll(async () => {
  await browser?.close();
  await server?.close();
});

/** Returns an archive's images, the smallest first, with what Go makes of them. */
function photographs(name: string) {
  const archive = fixture(name);
  const textures = archive.tiles().flatMap((tile) => tile.levels.flatMap((level) => level.texture ?? []));
  const all = Object.entries(archiveVectors()[name].photographs).map(([offset, want]) => {
    const { image, width, height } = textures.find((texture) => texture.image.offset === Number(offset))!;
    return { image: Array.from(archive.read(image)), size: { width, height }, want };
  });
  expect(all).not.toHaveLength(0);
  return all.sort((a, b) => a.image.length - b.image.length);
}

describe.each(["v1-textured.clod", "v2-transparent.clod"])("%s", (name) => {
  test("has the alphas that Go reads, and nearly its colours", async () => {
    for (const { image, size, want } of photographs(name)) {
      const got = await page.evaluate(({ image, size }) => entry.describe(image, size), { image, size });
      expect(digest(Buffer.from(got.alphas, "base64"))).toBe(want.alphas);
      const meanErrors = got.sums.map((sum, i) => Math.abs(sum - want.sums[i]) / ((size.width * size.height) / 4));
      expect(Math.max(...meanErrors)).toBeLessThan(1.5);
    }
  });

  test("an image of another size than the index gives is refused", async () => {
    const [{ image, size }] = photographs(name);
    const turned = { width: 2 * size.width, height: size.height / 2 };
    const message = await page.evaluate(({ image, turned }) => entry.refusal(image, turned), { image, turned });
    expect(message).toContain("it is not the JPEG that the index describes");
  });

  test("a damaged image gives a FormatError or an atlas", async () => {
    const [{ image, size }] = photographs(name);
    const refused = await page.evaluate(({ image, size }) => entry.refusedMutations(image, size, 150), { image, size });
    expect(refused).toBeGreaterThan(0);
  });
});
