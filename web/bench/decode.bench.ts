// How long one thread takes to decode a large view, from verified chunks to vertex attributes.
import { entryFiles, launchBrowser, openEntry, startServer } from "../test/harness.js";
import type * as decodePage from "./decode-page.js";
import { type BenchOptions, median, type Report } from "./options.js";

declare const entry: typeof decodePage;

/** About what a view across a city draws. */
const viewTriangles = 256_000;

export default async function ({ views, runs }: BenchOptions): Promise<Report> {
  const server = await startServer({ files: await entryFiles("bench/decode-page.ts") });
  const browser = await launchBrowser();
  const report: Report = [];
  try {
    for (const { name, archive, eye } of views) {
      server.files.set("/city.clod", { path: archive });
      const times: decodePage.DecodeTimes[] = [];
      for (let run = 0; run < runs; run++) {
        const { page } = await openEntry(browser, `${server.url}/index.html`);
        const request = { eye, triangles: viewTriangles };
        times.push(await page.evaluate(({ eye, triangles }) => entry.measure("city.clod", eye, triangles), request));
        await page.close();
      }
      const typical = (key: keyof decodePage.DecodeTimes): number => Math.round(median(times.map((each) => each[key])));
      report.push({
        view: name,
        tiles: typical("tiles"),
        triangles: typical("triangles"),
        texels: typical("texels"),
        "first mesh, ms": typical("firstMeshMs"),
        "checksums, ms": typical("checksumsMs"),
        "meshes, ms": typical("coldMs"),
        "meshes again, ms": typical("warmMs"),
        "atlases, ms": typical("atlasesMs"),
      });
    }
  } finally {
    await browser.close();
    await server.close();
  }
  return report;
}
