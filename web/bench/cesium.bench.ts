// How long the viewer takes to settle, against CesiumJS with our own tileset: the same link, window and camera.
import { join } from "node:path";
import { cesiumSite, georeferenceOf, startCesiumServer } from "./cesium-site.js";
import type { BenchOptions, Report, View } from "./options.js";
import { viewerSite } from "./viewer-site.js";
import { type Site, typical, type Visit, visit } from "./visit.js";

/**
 * The viewer allows a measured error of 2 pixels. A tileset's geometric error is 16 times the measured one, and more
 * for what the export rounds. So CesiumJS by default asks for twice the viewer's precision, and at 32 for the same.
 */
const screenSpaceErrors = { "cesium-default": 16, "cesium-same-error": 32 };

export default async function (options: BenchOptions): Promise<Report> {
  const report: Report = [];
  for (const view of options.views) {
    const georeference = georeferenceOf(view.archive);
    if (georeference === null) {
      console.error(`left out ${view.name}: its archive has no place on the Earth; import it with --crs`);
      continue;
    }
    // Neither draws a sky, shadows, smooth edges or controls.
    const sites: Record<string, Site> = { citylod: await viewerSite(view, "&effects=none&overlay=none") };
    const server = await startCesiumServer(view.archive);
    for (const [client, error] of Object.entries(screenSpaceErrors)) {
      sites[client] = cesiumSite(server, view, georeference, error);
      await visit(sites[client], { draws: false }); // This has the server compress the files.
    }
    for (const draws of [false, true]) {
      report.push(...(await compare(sites, view, draws, options)));
    }
    await Promise.all([server.close(), sites.citylod.server.close()]);
  }
  return report;
}

/** The sites take turns, so that whatever else the machine does slows them alike. */
async function compare(
  sites: Record<string, Site>,
  view: View,
  draws: boolean,
  { outDir, runs }: BenchOptions,
): Promise<Report> {
  const visits = Object.fromEntries(Object.keys(sites).map((client): [string, Visit[]] => [client, []]));
  for (let run = 0; run < runs; run++) {
    for (const [client, site] of Object.entries(sites)) {
      const picture = draws && run === 0 ? join(outDir, `${view.name}-${client}.png`) : undefined;
      visits[client].push(await visit(site, { draws, picture }));
    }
  }
  const whole = (each: Visit): number => each.settledMs;
  const afterLibraries = (each: Visit): number => each.settledMs - each.startedMs;
  return Object.entries(visits).map(([client, own]) => {
    const share = (figure: (each: Visit) => number): number =>
      Number((typical(visits.citylod, figure) / typical(own, figure)).toFixed(3));
    return {
      view: view.name,
      drawing: draws ? "software" : "skipped",
      client,
      "library kB": typical(own, (each) => each.libraryBytes / 1000),
      "city kB": typical(own, (each) => each.cityBytes / 1000),
      requests: typical(own, (each) => each.cityRequests),
      "settled ms": typical(own, whole),
      "ours/this": share(whole),
      "after libraries ms": typical(own, afterLibraries),
      "ours/this, after": share(afterLibraries),
    };
  });
}
