// What the browser's client fetches for a view, beside what `citylod render` does. The command needs Vulkan.
import { join } from "node:path";
import { citylod, entryFiles, launchBrowser, openEntry, startServer } from "../test/harness.js";
import { streamingEntry } from "../test/streaming-site.js";
import type { BenchOptions, Report } from "./options.js";
import { link, viewport } from "./visit.js";

declare const entry: typeof import("../test/streaming-page.js");

export default async function ({ views, outDir }: BenchOptions): Promise<Report> {
  const server = await startServer({ files: await entryFiles(streamingEntry), link });
  const browser = await launchBrowser();
  const report: Report = [];
  try {
    const { page } = await openEntry(browser, `${server.url}/`);
    for (const { name, archive, eye, target, fov } of views) {
      const flags = [`--eye=${eye}`, `--target=${target}`, `--fov=${fov}`, "--effects=none", "--json"];
      const native = JSON.parse(citylod("render", archive, "-o", join(outDir, `${name}-native.png`), ...flags));

      server.files.set("/city.clod", { path: archive });
      server.requests.length = 0;
      // As on a page, and unlike the command, the stages on the way are shown, and their textures fetched.
      const { summary, settledMs } = await page.evaluate(
        async (camera) => {
          const startedMs = performance.now();
          const error = await entry.open("city.clod", { camera });
          if (error) throw new Error(error.message);
          return { summary: await entry.rest(camera), settledMs: performance.now() - startedMs };
        },
        { eye, target, fovYDeg: fov, ...viewport },
      );
      report.push({
        view: name,
        bytes: server.bytesSent(".clod"),
        "native bytes": native.bytes_fetched,
        ratio: Number((server.bytesSent(".clod") / native.bytes_fetched).toFixed(3)),
        requests: summary.requests,
        triangles: summary.triangles,
        "native triangles": native.triangles_selected,
        "triangles built": summary.trianglesBuilt,
        "settled without drawing, ms": Math.round(settledMs),
      });
    }
  } finally {
    await browser.close();
    await server.close();
  }
  return report;
}
