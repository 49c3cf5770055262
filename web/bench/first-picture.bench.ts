// The weight of the viewer page, and how long a first visit waits for a picture.
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { buildSite } from "../build.mjs";
import type { BenchOptions, Report } from "./options.js";
import { viewerSite } from "./viewer-site.js";
import { typical, type Visit, visit } from "./visit.js";

export default async function ({ views, outDir, runs }: BenchOptions): Promise<Report> {
  const siteBytes = Object.values(await buildSite()).reduce((sum, text) => sum + gzipSync(text).length, 0);
  const report: Report = [];
  for (const view of views) {
    const site = await viewerSite(view);
    const visits: Visit[] = [];
    for (let run = 0; run < runs; run++) {
      visits.push(await visit(site, { draws: true, picture: join(outDir, `${view.name}-page.png`) }));
    }
    await site.server.close();
    report.push({
      view: view.name,
      "site kB, gzipped": Math.ceil(siteBytes / 1000),
      "of it sent, kB": typical(visits, (each) => each.libraryBytes / 1000),
      "archive asked for, ms": typical(visits, (each) => each.startedMs),
      "first picture, ms": typical(visits, (each) => each.firstPictureMs),
      "settled, ms": typical(visits, (each) => each.settledMs),
    });
  }
  return report;
}
