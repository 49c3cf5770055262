import type { Browser, BrowserContextOptions, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { launchBrowser, openPage, startServer, type StaticServer, type TestPage } from "./harness.js";
import {
  addressKeys,
  buildings,
  cameraOf,
  coloursAt,
  fromAbove,
  markup,
  middle,
  middleInDegrees,
  roofPixel,
  settled,
  siteFiles,
  streetArchive,
} from "./page-fixture.js";

// The window is small, to keep software rendering quick, and upright, so that the panels leave its middle free.
const viewport = { width: 480, height: 440 };

let browser: Browser;
let server: StaticServer;
let archive: Uint8Array;
let opened: TestPage[] = [];

beforeAll(async () => {
  archive = streetArchive();
  server = await startServer({ files: await siteFiles(archive) });
  browser = await launchBrowser();
});

afterEach(async () => {
  const errors = opened.flatMap((page) => page.errors);
  await Promise.all(opened.map(({ page }) => page.close()));
  opened = [];
  server.fault = undefined;
  server.files.set("/city.clod", archive);
  expect(errors).toEqual([]);
});

afterAll(async () => {
  await browser?.close();
  await server?.close();
});

async function open(hash = fromAbove, options: BrowserContextOptions = {}): Promise<Page> {
  const testPage = await openPage(browser, `${server.url}/${hash}`, { viewport, reducedMotion: "reduce", ...options });
  opened.push(testPage);
  await ready(testPage.page);
  return testPage.page;
}

async function ready(page: Page): Promise<void> {
  expect(await settled(page)).toBe("ready");
}

async function find(page: Page, text: string): Promise<void> {
  await page.fill("#find-text", text);
  await page.press("#find-text", "Enter");
  await ready(page);
}

async function setHash(page: Page, hash: string): Promise<void> {
  await page.evaluate((hash) => void (location.hash = hash), hash);
  await ready(page);
}

const roofColours = (page: Page, ...ids: string[]) =>
  coloursAt(
    page,
    ids.map((id) => roofPixel(page, id)),
  );

const difference = (a: number[], b: number[]) => Math.max(...a.map((value, i) => Math.abs(value - b[i])));

test("a click shows a building's attributes and highlights it, and a click beside it clears that", async () => {
  const page = await open();
  const [cafe, tower] = await roofColours(page, "cafe", "tower");
  await page.mouse.click(...roofPixel(page, "tower"));
  await ready(page);
  expect(await page.textContent("#card-id")).toBe("tower");
  const cells = await page.locator("#card-attributes > *").allTextContents();
  expect(cells).toEqual(["name", "Central Tower", "use", "office", "year", "2010"]);
  expect((await addressKeys(page)).find).toBe("tower");
  const after = await roofColours(page, "cafe", "tower");
  expect(difference(after[0], cafe)).toBeLessThan(4);
  expect(difference(after[1], tower)).toBeGreaterThan(30);

  await page.mouse.click(240, 100);
  await ready(page);
  expect(await page.isHidden("#card")).toBe(true);
  expect(await addressKeys(page)).not.toHaveProperty("find");
});

test("colours by a number and by a text, with legends", async () => {
  const page = await open();
  await page.click("#colour-button");
  await page.selectOption("#colour-by", "year");
  await ready(page);
  expect(await page.textContent("#legend h2")).toBe("year");
  const [oldest, newest] = await roofColours(page, "hall", "tower");
  expect(oldest[2]).toBeGreaterThan(oldest[1] + 40); // the ramp's blue end
  expect(newest[1]).toBeGreaterThan(newest[2] + 40); // and its yellow end

  await page.fill("#colour-low", "1000");
  await page.fill("#colour-high", "1600");
  await page.press("#colour-high", "Enter");
  await ready(page);
  expect(await addressKeys(page)).toMatchObject({ "color-by": "year", "color-range": "1000,1600" });
  expect(await page.textContent("#legend .ticks :last-child")).toBe("≥1600");

  await page.selectOption("#colour-by", "use");
  await ready(page);
  expect(await page.locator("#legend li").allTextContents()).toEqual(expect.arrayContaining(["civic1", "office1"]));
  expect(await addressKeys(page)).not.toHaveProperty("color-range");
});

test("a filter hides buildings from the eye and the mouse, and a mistake in one is explained", async () => {
  const page = await open();
  const before = await roofColours(page, "cafe", "tower");
  await page.click("#filter-button");
  await page.fill("#filter-text", "yaer > 2000");
  await page.press("#filter-text", "Enter");
  await ready(page);
  expect(await page.textContent("#filter-message")).toContain("did you mean year?");
  expect(await addressKeys(page)).not.toHaveProperty("filter");

  await page.fill("#filter-text", 'year > 2000 or use in ("civic")');
  await page.press("#filter-text", "Enter");
  await ready(page);
  expect(await page.textContent("#filter-message")).toBe("Showing 2 of 4 features");
  await page.click("#filter-button");
  const after = await roofColours(page, "cafe", "tower");
  expect(difference(after[0], before[0])).toBeGreaterThan(30);
  expect(difference(after[1], before[1])).toBeLessThan(4);
  await page.mouse.click(...roofPixel(page, "cafe"));
  await ready(page);
  expect(await page.isHidden("#card")).toBe(true);
  await find(page, "cafe");
  expect(await page.textContent("#notice")).toBe("The filter hides what was found.");
});

test("finds an id, words, and a place in degrees or metres", async () => {
  const page = await open();
  await find(page, "hall");
  expect(await page.textContent("#card-id")).toBe("hall");
  expect((await cameraOf(page)).target).toEqual([-60, 0, 6]);

  await find(page, "central");
  expect(await page.locator("#find-results small").allTextContents()).toEqual(["cafe", "tower"]);
  await page.click("#find-results li:last-child button");
  await ready(page);
  expect(await page.textContent("#card-id")).toBe("tower");
  await find(page, "central CAFE");
  expect(await page.textContent("#card-id")).toBe("cafe");

  await find(page, middleInDegrees);
  const [x, y] = (await cameraOf(page)).target;
  expect(Math.hypot(x, y)).toBeLessThan(2);
  await find(page, `${middle[0] + 40}, ${middle[1]}`);
  expect((await cameraOf(page)).target).toEqual([40, 0, 0]);
  await find(page, "48.85, 2.35");
  expect(await page.textContent("#find-message")).toMatch(/outside the city, whose middle is at 52\.155/);
  await find(page, "harbour");
  expect(await page.textContent("#find-message")).toContain("Nothing here");
});

test("a place that was found keeps its marker as the camera moves, in a link too, until Escape", async () => {
  const page = await open();
  const tipOfMarker = async () => {
    const { x, y, width, height } = (await page.locator("#marker").boundingBox())!;
    return [x + width / 2, y + height].map(Math.round);
  };
  await find(page, `${middle[0] + 40}, ${middle[1]}`);
  expect(await tipOfMarker()).toEqual([240, 220]);
  const { at } = await addressKeys(page);
  await setHash(page, `${fromAbove}&at=${at}`);
  const pixelsPerMetre = viewport.height / (2 * 150 * Math.tan(Math.PI / 6));
  expect(await tipOfMarker()).toEqual([Math.round(240 + 40 * pixelsPerMetre), 220]);
  await page.keyboard.press("Escape");
  await ready(page);
  expect(await page.isHidden("#marker")).toBe(true);
  expect(await addressKeys(page)).not.toHaveProperty("at");
});

test("the mouse pans with the ground, zooms toward the pointer and orbits", async () => {
  const page = await open();
  const drag = async (button: "left" | "right", dx: number, dy: number) => {
    await page.mouse.move(240, 220);
    await page.mouse.down({ button });
    await page.mouse.move(240 + dx, 220 + dy, { steps: 2 });
    await page.mouse.up({ button });
    await ready(page);
    return cameraOf(page);
  };
  const metresPerPixel = (2 * 150 * Math.tan(Math.PI / 6)) / viewport.height;
  expect((await drag("left", 100, 0)).eye[0]).toBeCloseTo(-100 * metresPerPixel, 0);

  await setHash(page, fromAbove);
  await page.mouse.move(...roofPixel(page, "tower"));
  await page.mouse.wheel(0, -100);
  await expect.poll(async () => (await cameraOf(page)).eye[2], { timeout: 60_000 }).toBeCloseTo(30 + 0.8 * 120, 0);
  expect((await cameraOf(page)).eye[0]).toBeCloseTo(0.2 * 20, 0);

  await setHash(page, fromAbove);
  const { eye } = await drag("right", 0, -110);
  expect(eye[1]).toBeCloseTo(-150 * Math.SQRT1_2, -1);
  expect(Math.hypot(...eye)).toBeCloseTo(150, 0);
});

test("on a phone, a tap selects and a pinch zooms", async () => {
  const page = await open(fromAbove, { viewport: { width: 360, height: 560 }, hasTouch: true, isMobile: true });
  await page.touchscreen.tap(...roofPixel(page, "cafe"));
  await page.waitForSelector("#card");
  expect(await page.textContent("#card-id")).toBe("cafe");
  const controls = await page.locator("button:visible, input:visible").all();
  for (const box of await Promise.all(controls.map((control) => control.boundingBox()))) {
    expect(Math.min(box!.width, box!.height)).toBeGreaterThanOrEqual(44);
    expect(box!.x + box!.width).toBeLessThanOrEqual(360);
  }

  const session = await page.context().newCDPSession(page);
  const fingers = (spread: number) => [-1, 1].map((side, id) => ({ x: 180 + side * spread, y: 200, id }));
  await session.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: fingers(40) });
  for (const spread of [60, 80]) {
    await session.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: fingers(spread) });
  }
  await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  await ready(page);
  expect((await cameraOf(page)).eye[2]).toBeCloseTo(75, 0);
  expect(await page.evaluate(() => visualViewport!.scale)).toBe(1);

  await page.tap("#colour-button");
  await page.selectOption("#colour-by", "use");
  await ready(page);
  expect([await page.isVisible("#colour-panel"), await page.isVisible("#legend")]).toEqual([true, true]);
});

test("a copied link gives another visitor the same picture", async () => {
  const page = await open("", { permissions: ["clipboard-read", "clipboard-write"] });
  await page.click("#colour-button");
  await page.selectOption("#colour-by", "use");
  await page.click("#filter-button");
  await page.fill("#filter-text", 'year >= 1900 && name != "a&b #1+"');
  await page.press("#filter-text", "Enter");
  await page.click("#sun-button");
  await page.fill("#sun-azimuth", "100");
  await page.setChecked("#effect-shadows", true);
  await find(page, "tower");
  await page.click("#link-button");
  const link = await page.evaluate(() => navigator.clipboard.readText());

  const other = await open(new URL(link).hash);
  expect(other.url()).toBe(link);
  expect(await other.textContent("#card-id")).toBe("tower");
  expect(await other.inputValue("#filter-text")).toBe('year >= 1900 && name != "a&b #1+"');
  expect(await other.inputValue("#sun-azimuth")).toBe("100");
  // The link rounds the camera, which may move an edge by a pixel.
  const grid = Array.from({ length: 400 }, (_, i): [number, number] => [24 * (i % 20), 22 * Math.floor(i / 20)]);
  const [mine, theirs] = [await coloursAt(page, grid), await coloursAt(other, grid)];
  const differing = mine.filter((colour, i) => difference(colour, theirs[i]) > 4);
  expect(differing.length).toBeLessThan(4);
  expect(new Set(mine.map(String)).size).toBeGreaterThan(3);
});

test("follows edits of the address, and reports the parts that it ignores", async () => {
  const page = await open("#find=tower");
  expect((await cameraOf(page)).target).toEqual([20, 0, 15]);
  await setHash(page, `${fromAbove}&color-by=year&overlay=legend`);
  expect([await page.isVisible("#legend"), await page.isVisible("#tools")]).toEqual([true, false]);
  expect(await page.isHidden("#card")).toBe(true);
  await page.goBack();
  await ready(page);
  expect([await page.isVisible("#legend"), await page.isVisible("#card")]).toEqual([false, true]);

  await setHash(page, `#at=${middleInDegrees}&fov=wide&color-by=age&filter=year>&find=nobody`);
  const notice = await page.textContent("#notice");
  for (const part of ["fov=wide", "color-by=age", "filter=year>", "find=nobody"]) {
    expect(notice).toContain(`Ignored “${part}”`);
  }
  expect(Object.keys(await addressKeys(page))).toEqual(["eye", "target", "at"]);
  expect(Math.hypot(...(await cameraOf(page)).target)).toBeLessThan(2);
});

test("works by keyboard alone", async () => {
  const page = await open();
  const press = async (...keys: string[]) => {
    for (const key of keys) {
      await page.keyboard.press(key);
      await ready(page);
    }
    return cameraOf(page);
  };
  const focused = () => page.evaluate(() => document.activeElement!.id);
  await press("Tab");
  expect([await focused(), await page.isVisible("#crosshair")]).toEqual(["city", true]);
  const panned = await press("ArrowRight");
  expect(panned.eye[0]).toBeGreaterThan(1);
  const zoomed = await press("+");
  expect(zoomed.eye[2]).toBeLessThan(panned.eye[2] - 1);
  expect((await press("e")).eye[2]).toBeGreaterThan(zoomed.eye[2] + 1);
  expect((await press("Shift+ArrowUp")).eye[1]).toBeLessThan(zoomed.eye[1] - 1);

  await press("/");
  await page.keyboard.type("tower");
  await press("Enter", "Escape");
  expect(await page.isHidden("#card")).toBe(true);
  await press("Enter");
  expect(await page.textContent("#announcement")).toBe("Selected Building tower");

  await press("k", "ArrowDown", "Escape", "f");
  await page.keyboard.type("year > 1900");
  await press("Enter", "Escape", "h");
  expect(await page.isVisible("#help")).toBe(true);
  await press("Escape");
  expect(await focused()).toBe("city");
  expect(await addressKeys(page)).toMatchObject({ "color-by": expect.any(String), filter: "year > 1900" });

  const stops = [];
  for (let i = 0; i < 8; i++) {
    await page.keyboard.press("Tab");
    stops.push(await focused());
  }
  expect(stops).toEqual(expect.arrayContaining(["find-text", "colour-button", "sun-button", "help-button"]));
});

test("an archive's markup stays text, and the policy forbids inline script", async () => {
  const page = await open(`${fromAbove}&color-by=use`);
  await page.click("#filter-button");
  await page.click("#colour-button");
  await find(page, "onerror");
  await page.click("#help-button");
  for (const id of ["title", "credit", "help", "card-id", "card-attributes", "legend", "colour-by", "filter-names"]) {
    expect(await page.textContent(`#${id}`)).toContain(markup);
  }
  expect(await page.title()).toBe(`Street ${markup}`);
  expect(await page.locator("body img, body script").count()).toBe(0);
  expect(opened[0].errors).toEqual([]);

  await page.evaluate(() => {
    document.body.append(Object.assign(document.createElement("script"), { textContent: "window.ran = 1" }));
  });
  expect(await page.evaluate(() => "ran" in window)).toBe(false);
  await expect.poll(() => opened[0].errors.splice(0).join()).toContain("Content Security Policy");
});

test("asks only for its own files, and is idle once it is ready", async () => {
  server.requests.length = 0;
  const page = await open();
  const paths = new Set(server.requests.map((request) => request.path));
  expect(paths).toEqual(new Set(["/", "/viewer.css", "/viewer.js", "/citylod-worker.js", "/city.clod"]));
  const marks = () => page.evaluate(() => performance.getEntriesByType("mark").map((mark) => mark.name));
  await expect.poll(async () => (await marks()).sort()).toEqual(["citylod:first-picture", "citylod:ready"]);
  const pixelRatio = await page
    .locator("#city")
    .evaluate((canvas: HTMLCanvasElement) => canvas.width / canvas.clientWidth);
  expect(pixelRatio, "the preview has given way to a full picture").toBe(1);

  const countFrames = (act: boolean) =>
    page.evaluate(async (act) => {
      const original = requestAnimationFrame;
      let count = 0;
      window.requestAnimationFrame = (callback) => (count++, original(callback));
      if (act) dispatchEvent(new Event("resize"));
      await new Promise((resolve) => setTimeout(resolve, 300));
      window.requestAnimationFrame = original;
      return count;
    }, act);
  expect(await countFrames(false)).toBe(0);
  expect(await countFrames(true)).toBe(1);
});

test("is not ready while the graphics are lost, and then draws the same again", async () => {
  const page = await open(`${fromAbove}&color-by=year`);
  const before = await roofColours(page, "hall", "tower");
  const extension = await page.evaluateHandle(() =>
    document.querySelector("canvas")!.getContext("webgl2")!.getExtension("WEBGL_lose_context")!,
  );
  await extension.evaluate((extension) => extension.loseContext());
  await page.waitForSelector("#status:not(:empty)");
  expect(await page.getAttribute("#viewer", "data-state")).toBe("loading");
  await extension.evaluate((extension) => extension.restoreContext());
  await ready(page);
  expect(await roofColours(page, "hall", "tower")).toEqual(before);
});

test("keeps the selection and the filter when the archive is replaced", async () => {
  const page = await open();
  server.files.set("/city.clod", streetArchive(buildings.slice(1)));
  await setHash(page, `${fromAbove}&find=tower&filter=year>1950`);
  expect(await page.textContent("#notice")).toBe("The city has been updated.");
  expect(await page.textContent("#card-id")).toBe("tower");
  expect(await page.textContent("#filter-message")).toBe("Showing 2 of 3 features");
});

test.each([
  ["filter", "f", "year>1950"],
  ["find", "/", "tower"],
])("a %s that meets a replaced archive is applied to the new one", async (addressKey, shortcut, text) => {
  const page = await open();
  server.files.set("/city.clod", streetArchive(buildings.slice(1)));
  await page.keyboard.press(shortcut);
  await page.keyboard.type(`${text}\n`);
  await ready(page);
  expect(await page.textContent("#notice")).toBe("The city has been updated.");
  expect((await addressKeys(page))[addressKey]).toBe(text);
});

test("an address keeps a filter that could not be read, and the page does not claim to be ready", async () => {
  const page = await open();
  server.fault = ({ headers }) => (headers.range?.startsWith("bytes=0-") ? undefined : 404);
  await page.evaluate((hash) => void (location.hash = hash), `${fromAbove}&filter=year>1950`);
  expect(await settled(page)).toBe("error");
  expect(await page.textContent("#notice")).toContain("The filter cannot be applied");
  expect((await addressKeys(page)).filter).toBe("year>1950");
  server.fault = undefined;
  await setHash(page, `${fromAbove}&filter=year>1900`);
  expect(new Set(opened[0].errors.splice(0).map((error) => error.includes("404")))).toEqual(new Set([true]));
});
