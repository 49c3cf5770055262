// Shows /city/tileset.json in CesiumJS as its manual does, from the camera in the address, and sets the viewer's marks.

/** A longitude, a latitude and a height above the ellipsoid. */
export type Place = readonly [number, number, number];

export interface CesiumJob {
  readonly eye: Place;
  readonly target: Place;
  readonly fovYDeg: number;
  readonly maximumScreenSpaceError: number;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- CesiumJS, with its types, is not among this package's
declare const Cesium: any;

/** CesiumJS puts off some requests until the camera has been still for 0.2 s, so it may seem settled too early. */
const confirmationMs = 500;

const job: CesiumJob = JSON.parse(decodeURIComponent(location.hash.slice(1)));
const { Cartesian3, JulianDate } = Cesium;

// With no globe and no sky, it has nothing else to fetch or draw. Like the viewer, it draws only after a change.
const widget = new Cesium.CesiumWidget("map", {
  globe: false,
  skyBox: false,
  skyAtmosphere: false,
  msaaSamples: 1,
  requestRenderMode: true,
  creditContainer: document.createElement("div"),
});
const { scene } = widget;
scene.backgroundColor = Cesium.Color.fromCssColorString("#474e58");
const noonInGreenwich = JulianDate.fromIso8601("2026-06-21T12:00:00Z");
widget.clock.currentTime = JulianDate.addHours(noonInGreenwich, 2 - job.eye[0] / 15, new JulianDate());

const eye = Cartesian3.fromDegrees(...job.eye);
const direction = Cartesian3.subtract(Cartesian3.fromDegrees(...job.target), eye, new Cartesian3());
Cartesian3.normalize(direction, direction);
const vertical = Cesium.Ellipsoid.WGS84.geodeticSurfaceNormal(eye);
const right = Cartesian3.cross(direction, vertical, new Cartesian3());
const up = Cartesian3.normalize(Cartesian3.cross(right, direction, new Cartesian3()), new Cartesian3());
scene.camera.setView({ destination: eye, orientation: { direction, up } });
// Cesium's angle is that of the longer side.
const aspect = Math.max(innerWidth / innerHeight, 1);
scene.camera.frustum.fov = 2 * Math.atan(Math.tan(Cesium.Math.toRadians(job.fovYDeg) / 2) * aspect);

const { maximumScreenSpaceError } = job;
const tileset = await Cesium.Cesium3DTileset.fromUrl("/city/tileset.json", { maximumScreenSpaceError });
scene.primitives.add(tileset);
tileset.tileFailed.addEventListener(({ url, message }: { url: string; message: string }) => {
  reportError(new Error(`${url}: ${message}`));
});
scene.renderError.addEventListener((_: unknown, error: Error) => reportError(error));

let hasPicture = false;
let loadedTiles = 0;
let markedTiles = 0;
tileset.tileVisible.addEventListener(() => (hasPicture = true));
tileset.tileLoad.addEventListener(() => loadedTiles++);
scene.postRender.addEventListener(() => {
  if (hasPicture && performance.getEntriesByName("citylod:first-picture").length === 0) {
    performance.mark("citylod:first-picture");
  }
  if (hasPicture && tileset.tilesLoaded && loadedTiles > markedTiles) {
    markedTiles = loadedTiles;
    markIfSettled(`loaded ${loadedTiles}`);
  }
});

/** Takes the present frame for the settled one, unless more is requested soon after it. */
function markIfSettled(name: string): void {
  const tiles = loadedTiles;
  performance.mark(name);
  const timer = setInterval(() => {
    if (!(name in stopwatch.finishedMs)) return;
    clearInterval(timer);
    if (tileset.tilesLoaded && loadedTiles === tiles)
      stopwatch.finishedMs["citylod:ready"] = stopwatch.finishedMs[name];
  }, confirmationMs);
}
