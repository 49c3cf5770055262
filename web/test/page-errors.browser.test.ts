import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from "vitest";
import {
  generatedArchive,
  launchBrowser,
  openPage,
  scratchDir,
  startServer,
  type Content,
  type StaticServer,
} from "./harness.js";
import { addressKeys, settled, siteFiles } from "./page-fixture.js";

let browser: Browser;
let files: Record<string, Content>;
let archive: Uint8Array;
let server: StaticServer;
let page: Page;

beforeAll(async () => {
  archive = readFileSync(generatedArchive());
  files = await siteFiles(archive);
  browser = await launchBrowser();
});
afterAll(() => browser?.close());

beforeEach(async () => {
  server = await startServer({ files });
});
afterEach(async () => {
  await page?.close();
  await server.close();
});

/** Opens the page, and returns its state once it has stopped loading. */
async function open(url = `${server.url}/#effects=none`): Promise<string | null> {
  ({ page } = await openPage(browser, url));
  return settled(page);
}

const visibleText = () => page.innerText("#viewer");

test("without WebGL 2", async () => {
  ({ page } = await openPage(browser, "about:blank"));
  await page.addInitScript(() => (HTMLCanvasElement.prototype.getContext = () => null));
  await page.goto(server.url);
  expect(await settled(page)).toBe("error");
  expect(await visibleText()).toContain("needs WebGL 2");
});

test("opened as a file", async () => {
  const dir = scratchDir();
  Object.entries(files).forEach(([name, content]) => writeFileSync(join(dir, name), content as Uint8Array));
  expect(await open(pathToFileURL(join(dir, "index.html")).href)).toBe("error");
  expect(await visibleText()).toContain("needs a web server");
});

test("a missing archive, which is there on trying again", async () => {
  server.files.delete("/city.clod");
  expect(await open()).toBe("error");
  expect(await visibleText()).toContain("The city is not here");
  server.files.set("/city.clod", archive);
  await page.keyboard.press("Enter");
  await page.waitForSelector('[data-state="ready"]');
  expect(await page.isHidden("#failure")).toBe(true);
});

test("a missing worker", async () => {
  server.files.delete("/citylod-worker.js");
  expect(await open()).toBe("error");
  expect(await visibleText()).toContain("citylod-worker.js");
});

test("a host without Range still shows a city, unless that is too large to download whole", async () => {
  server.fault = () => "ignore-range";
  expect(await open()).toBe("ready");
  await page.route("**/city.clod", (route) =>
    route.fulfill({ body: Buffer.from(archive), headers: { "Content-Length": String(2 ** 31) } }),
  );
  await page.reload();
  expect(await settled(page)).toBe("error");
  expect(await visibleText()).toContain("must answer Range requests");
});

test.each([
  ["cut inside its head", () => archive.subarray(0, 100)],
  ["cut in half", () => archive.subarray(0, archive.length / 2)],
  ["corrupt from its first level on", () => archive.map((byte, i) => (i > 2000 && i % 64 === 0 ? ~byte : byte))],
])("an archive that is %s", async (_, damage) => {
  server.files.set("/city.clod", damage());
  expect(await open(`${server.url}/#effects=none&pixel-error=0`)).toBe("error");
  expect(await visibleText()).toMatch(/damaged|truncated/);
});

test("a busy host is tried until it answers", async () => {
  expect(await open(`${server.url}/#effects=none&pixel-error=100`)).toBe("ready");
  server.fault = () => 503;
  await page.evaluate(() => (location.hash = "#effects=none&pixel-error=0"));
  await page.waitForSelector("#status:has-text('Still trying')");
  expect(await page.getAttribute("#viewer", "data-state")).toBe("loading");
  server.fault = undefined;
  expect(await settled(page)).toBe("ready");
  expect(await page.textContent("#status")).toBe("");
});

function requireToken(): void {
  server.fault = ({ path, headers }) =>
    path === "/city.clod" && headers.authorization !== "Bearer s3+cret" ? 401 : undefined;
}

test("asks for a token until it gets the right one", async () => {
  requireToken();
  expect(await open()).toBe("error");
  expect(await visibleText()).toContain("This city is private");
  await page.keyboard.type("wrong\n");
  await page.waitForSelector("#failure:has-text('That token was refused')");
  await page.keyboard.type("s3+cret\n");
  await page.waitForSelector('[data-state="ready"]');
  expect(page.url()).not.toContain("cret");
});

test.each(["s3%2Bcret", "s3+cret"])("takes the token %s out of the address", async (token) => {
  requireToken();
  expect(await open(`${server.url}/#token=${token}&effects=none`)).toBe("ready");
  expect(Object.keys(await addressKeys(page))).toEqual(["eye", "target", "effects"]);
});
