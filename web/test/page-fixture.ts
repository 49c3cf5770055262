// A street of four known buildings, the viewer page that shows it, and ways to look at that page.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { buildSite } from "../build.mjs";
import { citylod, scratchDir, type Content } from "./harness.js";

export const markup = `<img src=x onerror="window.ran=1"><script>window.ran=1</script>`;

/** The middle of the street, in the Dutch grid. This is the grid's central point, in Amersfoort. */
export const middle = [155000, 463000];
export const middleInDegrees = "52.155172,5.387204";

/** Each is 20 m square. They stand in a row from west to east, 40 m apart. */
export const buildings = [
  { id: "hall", x: -60, height: 12, attributes: { name: "Town Hall", year: 1650, use: "civic" } },
  { id: "cafe", x: -20, height: 8, attributes: { name: "Café Central", year: 1900, use: "shop" } },
  { id: "tower", x: 20, height: 30, attributes: { name: "Central Tower", year: 2010, use: "office" } },
  { id: `odd${markup}`, x: 60, height: 10, attributes: { year: 1975, use: markup, [markup]: markup } },
];

function cityJson(shown: typeof buildings): string {
  const faces = ["0321", "4567", "0154", "1265", "2376", "3047"];
  const vertices = shown.flatMap(({ x, height }) =>
    [0, height].flatMap((z) => [
      [x - 10, -10, z],
      [x + 10, -10, z],
      [x + 10, 10, z],
      [x - 10, 10, z],
    ]),
  );
  const objects = shown.map(({ id, attributes }, i) => {
    const boundaries = faces.map((face) => [[...face].map((corner) => 8 * i + Number(corner))]);
    return [id, { type: "Building", attributes, geometry: [{ type: "MultiSurface", lod: "1", boundaries }] }];
  });
  return JSON.stringify({
    type: "CityJSON",
    version: "2.0",
    metadata: { referenceSystem: "https://www.opengis.net/def/crs/EPSG/0/7415" },
    transform: { scale: [1, 1, 1], translate: [...middle, 0] },
    CityObjects: Object.fromEntries(objects),
    vertices,
  });
}

export function streetArchive(shown = buildings): Uint8Array {
  const dir = scratchDir();
  const [source, archive] = [join(dir, "street.city.json"), join(dir, "street.clod")];
  writeFileSync(source, cityJson(shown));
  citylod("import", source, "-o", archive, "--title", `Street ${markup}`, "--attribution", `By ${markup}`);
  return readFileSync(archive);
}

/** Returns the page, built from its sources, with an archive at /city.clod. */
export async function siteFiles(archive: Content): Promise<Record<string, Content>> {
  const site: Record<string, string> = await buildSite();
  site["index.html"] = site["index.html"].replace("{{.Archive}}", "city.clod").replace("{{.Title}}", "city");
  return {
    ...Object.fromEntries(Object.entries(site).map(([name, text]) => [`/${name}`, text])),
    "/city.clod": archive,
  };
}

/** Looks straight down from 150 m, with north at the top. */
export const fromAbove = `#eye=${middle[0]},${middle[1] - 1},150&target=${middle},0&effects=none`;

/** Returns the pixel of the middle of a building's roof, as seen {@link fromAbove}. */
export function roofPixel(page: Page, id: string): [number, number] {
  const { x, height } = buildings.find((building) => building.id.startsWith(id))!;
  const size = page.viewportSize()!;
  const focalLength = size.height / 2 / Math.tan(Math.PI / 6);
  return [Math.round(size.width / 2 + (focalLength * x) / (150 - height)), size.height / 2];
}

/** Waits until the page has stopped loading, and returns its state. */
export async function settled(page: Page): Promise<string | null> {
  const viewer = await page.waitForSelector('#viewer:not([data-state="loading"])', { state: "attached" });
  return viewer.getAttribute("data-state");
}

/** Returns the red, green and blue that the city has at some pixels, behind any panel. */
export async function coloursAt(page: Page, pixels: [number, number][]): Promise<number[][]> {
  const setOpacity = (opacity: string) => (document.getElementById("overlay")!.style.opacity = opacity);
  await page.evaluate(setOpacity, "0");
  const png = (await page.screenshot({ scale: "css" })).toString("base64");
  await page.evaluate(setOpacity, "");
  return page.evaluate(
    async ({ png, pixels }) => {
      const image = await createImageBitmap(new Blob([Uint8Array.from(atob(png), (byte) => byte.charCodeAt(0))]));
      const context = new OffscreenCanvas(image.width, image.height).getContext("2d")!;
      context.drawImage(image, 0, 0);
      return pixels.map(([x, y]) => [...context.getImageData(x, y, 1, 1).data.slice(0, 3)]);
    },
    { png, pixels },
  );
}

export async function addressKeys(page: Page): Promise<Record<string, string>> {
  return Object.fromEntries(new URLSearchParams(await page.evaluate(() => location.hash.slice(1))));
}

/** Returns the camera of the address, with X and Y measured from the middle of the street. */
export async function cameraOf(page: Page): Promise<{ eye: number[]; target: number[] }> {
  const { eye, target } = await addressKeys(page);
  const point = (text: string): number[] => text.split(",").map((part, axis) => Number(part) - (middle[axis] ?? 0));
  return { eye: point(eye), target: point(target) };
}
