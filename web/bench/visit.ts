// Times one visit to a page, in a new browser, over a slow link.
import { bundle, launchBrowser, type Link, type StaticServer } from "../test/harness.js";
import { median } from "./options.js";
import type {} from "./stopwatch-page.js";

/** An ordinary home or mobile connection. */
export const link: Link = { megabitsPerSecond: 20, roundTripMs: 50 };
export const viewport = { width: 1280, height: 720 };

/** CesiumJS takes minutes to settle where it draws in software. */
const timeoutMs = 20 * 60_000;
/** Starting a browser keeps its processes busy for a while, and a visitor's is already running. */
const browserStartMs = 1500;

/** A page that sets the marks "citylod:first-picture" and "citylod:ready". */
export interface Site {
  readonly server: StaticServer;
  readonly url: string;
  /** Whether a path is part of the city, rather than of the page or its libraries. */
  isCity(path: string): boolean;
}

export interface VisitOptions {
  /** If false, draw calls do nothing. The truth on a GPU lies between that and drawing in software. */
  readonly draws: boolean;
  /** Where to keep a picture of the settled page. */
  readonly picture?: string;
}

/** Times count from the start of the navigation. */
export interface Visit {
  /** When the server was first asked for the city. By then the libraries have been loaded and started. */
  readonly startedMs: number;
  readonly firstPictureMs: number;
  readonly settledMs: number;
  readonly libraryBytes: number;
  readonly cityBytes: number;
  readonly cityRequests: number;
}

export async function visit(site: Site, { draws, picture }: VisitOptions): Promise<Visit> {
  const { server } = site;
  const browser = await launchBrowser();
  const prepare = server.fault;
  try {
    const page = await browser.newPage({ viewport });
    await page.addInitScript(`{${await bundle("bench/stopwatch-page.ts")}; stopwatch.skipsDrawing = ${!draws};}`);
    const failure = new Promise<never>((_, reject) => page.on("pageerror", reject));
    await page.waitForTimeout(browserStartMs);

    let startedAt: number | undefined;
    server.requests.length = 0;
    server.fault = (request) => {
      if (site.isCity(request.path)) startedAt ??= Date.now();
      return prepare?.(request);
    };
    const hasEnded = (): unknown =>
      stopwatch.finishedMs["citylod:ready"] ?? document.querySelector("[data-state=error]")?.textContent;
    const load = async (): Promise<void> => {
      await page.goto(site.url, { waitUntil: "commit" });
      await page.waitForFunction(hasEnded, null, { polling: 200, timeout: timeoutMs });
    };
    await Promise.race([load(), failure]);

    const [finishedMs, origin] = await page.evaluate(() => [stopwatch.finishedMs, performance.timeOrigin] as const);
    if (startedAt === undefined || !("citylod:ready" in finishedMs)) {
      throw new Error(`${site.url} did not show the city: ${await page.evaluate(hasEnded)}`);
    }
    const city = server.requests.filter(({ path }) => site.isCity(path));
    const cityBytes = city.reduce((sum, request) => sum + request.bytes, 0);
    const libraryBytes = server.bytesSent() - cityBytes;
    if (picture !== undefined) await page.screenshot({ path: picture, timeout: timeoutMs });
    return {
      startedMs: startedAt - origin,
      firstPictureMs: finishedMs["citylod:first-picture"],
      settledMs: finishedMs["citylod:ready"],
      libraryBytes,
      cityBytes,
      cityRequests: city.length,
    };
  } finally {
    server.fault = prepare;
    await browser.close();
  }
}

/** Returns the rounded median of one figure of some visits. */
export function typical(visits: readonly Visit[], figure: (visit: Visit) => number): number {
  return Math.round(median(visits.map(figure)));
}
