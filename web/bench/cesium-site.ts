// CesiumJS and the 3D Tiles that `citylod export` makes of an archive, on a host that gzips every file in advance.
import { closeSync, existsSync, openSync, readFileSync, readSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { firstReadBytes, parseHead } from "../src/format/index.js";
import { Georeference } from "../src/georef/index.js";
import type { Vec3 } from "../src/mesh.js";
import { bundle, citylod, scratchDir, startServer, type StaticServer, webDir } from "../test/harness.js";
import type { CesiumJob, Place } from "./cesium-page.js";
import type { View } from "./options.js";
import { link, type Site } from "./visit.js";

/** The exporter's tests have CesiumJS among their packages. */
const cesiumDir = join(webDir, "../exporter/testdata/clients/node_modules/cesium/Build/Cesium");

const page = `<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">
<style>html, body, #map, .cesium-widget, canvas { display: block; margin: 0; width: 100%; height: 100% }</style>
<div id="map"></div><script src="cesium/Cesium.js"></script><script type="module" src="main.js"></script>`;

/** Returns the place of an archive on the Earth, if it has one. */
export function georeferenceOf(archive: string): Georeference | null {
  const first = new Uint8Array(firstReadBytes);
  const file = openSync(archive, "r");
  const length = readSync(file, first);
  closeSync(file);
  return Georeference.of(parseHead(first.subarray(0, length)).info);
}

/** Exports an archive and serves it. A file is compressed when it is first asked for, so the first visit is slow. */
export async function startCesiumServer(archive: string): Promise<StaticServer> {
  if (!existsSync(cesiumDir)) throw new Error("CesiumJS is not installed; `make bench-web` installs it");
  const folders: Record<string, string> = { cesium: cesiumDir, city: scratchDir() };
  citylod("export", archive, "-o", join(folders.city, "tileset.json"));
  const server = await startServer({
    files: { "/index.html": gzipSync(page), "/main.js": gzipSync(await bundle("bench/cesium-page.ts")) },
    headers: { "Content-Encoding": "gzip" },
    link,
  });
  server.fault = ({ path }) => {
    const [, folder, ...rest] = path.split("/");
    const file = Object.hasOwn(folders, folder) && !rest.includes("..") ? join(folders[folder], ...rest) : "";
    if (!server.files.has(path) && existsSync(file)) server.files.set(path, gzipSync(readFileSync(file)));
    return undefined;
  };
  return server;
}

export function cesiumSite(
  server: StaticServer,
  view: View,
  georeference: Georeference,
  maximumScreenSpaceError: number,
): Site {
  const placeOf = ([x, y, z]: Vec3): Place => {
    const [lon, lat] = georeference.toDegrees(x, y);
    return [lon, lat, georeference.ellipsoidHeight(lon, lat, z)];
  };
  const eye = placeOf(view.eye);
  const job: CesiumJob = { eye, target: placeOf(view.target), fovYDeg: view.fov, maximumScreenSpaceError };
  return {
    server,
    url: `${server.url}/#${encodeURIComponent(JSON.stringify(job))}`,
    isCity: (path) => path.startsWith("/city/"),
  };
}
