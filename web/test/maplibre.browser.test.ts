import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import * as harness from "./harness.js";
import type * as pageSide from "./maplibre-page.js";

declare const entry: typeof pageSide;
type LonLat = [number, number];

const degree = Math.PI / 180;
const groundM = 100;
const mastHeightM = 30;
/** Some 15 km apart, at the edge of UTM zone 31, where grid north is 2° from true north. */
const masts: Record<string, LonLat> = { west: [5.7, 52.1], middle: [5.8, 52.13], east: [5.9, 52.17] };

/** Krüger's series for that zone, good to a millimetre. It shares nothing with PROJ or with the georeference. */
function toUtm([lon, lat]: LonLat): [number, number] {
  const n = 1 / (2 * 298.257223563 - 1);
  const radius = ((0.9996 * 6378137) / (1 + n)) * (1 + n ** 2 / 4 + n ** 4 / 64);
  const e = (2 * Math.sqrt(n)) / (1 + n);
  const t = Math.sinh(Math.atanh(Math.sin(lat * degree)) - e * Math.atanh(e * Math.sin(lat * degree)));
  const xi = Math.atan2(t, Math.cos((lon - 3) * degree));
  const eta = Math.atanh(Math.sin((lon - 3) * degree) / Math.hypot(1, t));
  let [east, north] = [eta, xi];
  [n / 2 - (2 * n ** 2) / 3 + (5 * n ** 3) / 16, (13 * n ** 2) / 48 - (3 * n ** 3) / 5, (61 * n ** 3) / 240].forEach(
    (alpha, i) => {
      const k = 2 * (i + 1);
      east += alpha * Math.cos(k * xi) * Math.sinh(k * eta);
      north += alpha * Math.sin(k * xi) * Math.cosh(k * eta);
    },
  );
  return [500_000 + radius * east, radius * north];
}

const moved = ([lon, lat]: LonLat, eastM: number, northM: number): LonLat => [
  lon + eastM / (111_320 * Math.cos(lat * degree)),
  lat + northM / 111_270,
];

const square = (middle: LonLat, halfM: number): LonLat[] => [
  moved(middle, -halfM, -halfM),
  moved(middle, halfM, -halfM),
  moved(middle, halfM, halfM),
  moved(middle, -halfM, halfM),
];

const block = (ring: LonLat[], height: number) => ({
  type: "Feature" as const,
  properties: { height },
  geometry: { type: "Polygon" as const, coordinates: [[...ring, ring[0]]] },
});

function mastsObj(): string {
  const lines = ["mtllib masts.mtl"];
  for (const [name, place] of Object.entries(masts)) {
    lines.push(`o ${name}`, "usemtl red");
    for (const z of [groundM, groundM + mastHeightM]) {
      lines.push(...square(place, 1).map((corner) => `v ${toUtm(corner).join(" ")} ${z}`));
    }
    lines.push("f -8 -7 -3 -4", "f -7 -6 -2 -3", "f -6 -5 -1 -2", "f -5 -8 -4 -1", "f -4 -3 -2 -1", "f -5 -6 -7 -8");
  }
  return `${lines.join("\n")}\n`;
}

let browser: Browser;
let server: harness.StaticServer;
let page: Page;
let errors: string[];

beforeAll(async () => {
  const dir = harness.scratchDir();
  writeFileSync(join(dir, "masts.obj"), mastsObj());
  writeFileSync(join(dir, "masts.mtl"), "newmtl red\nKd 1 0 0\n");
  for (const [name, crs] of Object.entries({ masts: "EPSG:32631", local: "local" })) {
    const flags = ["--crs", crs, "--up", "z", "--attribution", "<b>Masts</b> & more"];
    harness.citylod("import", join(dir, "masts.obj"), ...flags, "-o", join(dir, `${name}.clod`));
  }
  const body = `<style>canvas { position: absolute }</style><div id="map" style="position: fixed; inset: 0"></div>`;
  const files = await harness.entryFiles("test/maplibre-page.ts", body);
  files["/maplibre-gl-worker.js"] = await harness.bundle("node_modules/maplibre-gl/dist/maplibre-gl-worker.mjs");
  server = await harness.startServer({ files, root: dir });
  browser = await harness.launchBrowser();
});
afterEach(() => page?.close());
afterAll(async () => {
  await browser?.close();
  await server?.close();
});

async function start(blocks: ReturnType<typeof block>[], archive = "masts.clod", deviceScaleFactor = 1) {
  ({ page, errors } = await harness.openEntry(browser, server.url, { deviceScaleFactor }));
  const footprints = { type: "FeatureCollection" as const, features: blocks };
  await page.evaluate(([url, footprints]) => entry.start(url, footprints), [archive, footprints] as const);
}

const mastBlocks = Object.values(masts).map((place) => block(square(place, 1), mastHeightM));
const noPadding = { left: 0, top: 0, right: 0, bottom: 0 };
const zoom = 18;
const metresPerPixel = (40_030_229 * Math.cos(52.1 * degree)) / (512 * 2 ** zoom);

/** Returns how far the outline of a mast is from that of MapLibre's own block with the same footprint and height. */
async function distanceFromBlockM(view: object): Promise<number> {
  const [ours, theirs] = await page.evaluate(
    async (view) => {
      entry.show("blocks", false);
      entry.show("citylod", true);
      await entry.settle(view);
      const ours = entry.extent(0);
      entry.show("blocks", true);
      entry.show("citylod", false);
      await entry.settle(view);
      return [ours, entry.extent(2)];
    },
    { zoom, bearing: 0, pitch: 0, padding: noPadding, ...view },
  );
  expect(ours, "the mast").not.toBeNull();
  expect(theirs, "the block").not.toBeNull();
  return Math.max(...ours!.map((edge, i) => Math.abs(edge - theirs![i]))) * metresPerPixel;
}

test("a mast stands within half a metre of its place", async () => {
  await start(mastBlocks);
  for (const view of [
    { center: masts.west },
    { center: moved(masts.east, 25, -10) },
    { center: moved(masts.middle, -20, 5), bearing: 130, pitch: 45 },
    { center: moved(masts.west, 15, -25), pitch: 60, padding: { ...noPadding, right: 300, top: 200 } },
    { center: [masts.east[0] + 360, masts.east[1]], pitch: 30 },
  ]) {
    expect(await distanceFromBlockM(view), JSON.stringify(view)).toBeLessThan(0.5);
  }
  expect(errors).toEqual([]);
});

test("it stands there on terrain, and on a globe", async () => {
  await start(mastBlocks);
  const view = { center: moved(masts.middle, 10, 10), bearing: 20, pitch: 45 };
  await page.evaluate(() => void entry.map.setProjection({ type: "vertical-perspective" }));
  expect(await distanceFromBlockM(view), "on a globe").toBeLessThan(0.5);
  await page.evaluate(() => void entry.map.setProjection({ type: "mercator" }).setTerrain({ source: "plateau" }));
  expect(await distanceFromBlockM({ ...view, elevation: groundM }), "on terrain").toBeLessThan(0.5);
  expect(errors).toEqual([]);
});

test("the map's buildings hide the city and are hidden by it, in either order of the layers", async () => {
  await start([block(square(moved(masts.middle, 0, -10), 5), 45)]);
  for (const before of [undefined, "blocks"]) {
    const mastSeenFrom = (bearing: number) =>
      page.evaluate(
        async ({ before, view }) => {
          entry.map.moveLayer("citylod", before);
          await entry.settle(view);
          return entry.extent(0);
        },
        { before, view: { center: masts.middle, zoom: 17, pitch: 60, bearing } },
      );
    expect(await mastSeenFrom(0)).toBeNull();
    const [, top, , bottom] = (await mastSeenFrom(180))!;
    expect(bottom - top).toBeGreaterThan(60);
  }
});

test("picks a mast on a dense screen, also after the layer is added again", async () => {
  await start([], "masts.clod", 2);
  const picks = await page.evaluate(
    async (center) => {
      await entry.settle({ center, zoom: 18, pitch: 50 });
      entry.map.removeLayer("citylod").addLayer(entry.city);
      await entry.settle();
      const [left, top, right, bottom] = entry.extent(0)!;
      const middle = { x: (left + right) / 2, y: (top + bottom) / 2 };
      const hit = entry.city.pick(middle)!;
      const { id } = await entry.city.client.table.record(hit.feature);
      const beside = entry.city.pick({ x: right + 30, y: middle.y });
      entry.show("citylod", false);
      return { hit, id, beside, hidden: entry.city.pick(middle), bounds: entry.city.bounds };
    },
    moved(masts.east, 12, 8),
  );
  expect(picks).toMatchObject({ id: "east", beside: null, hidden: null });
  const [hit, southFace] = [picks.hit.lngLat, moved(masts.east, 0, -1)].map(toUtm);
  expect(Math.abs(hit[1] - southFace[1])).toBeLessThan(0.1);
  expect(Math.abs(hit[0] - southFace[0])).toBeLessThan(1);
  expect(picks.bounds).toEqual([...masts.west, ...masts.east].map((value) => expect.closeTo(value, 1)));
  expect(await page.textContent(".maplibregl-ctrl-attrib")).toContain("<b>Masts</b> & more");
  await page.evaluate(() => entry.city.close());
  expect(errors).toEqual([]);
});

test("an archive without a georeference is refused, with the cure", async () => {
  await expect(start([], "local.clod")).rejects.toThrow(/has no georeference.*--place LAT,LON/);
});
