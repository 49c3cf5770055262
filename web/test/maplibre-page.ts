// The browser's side of maplibre.browser.test.ts.
import { addProtocol, Map, setWorkerUrl, type JumpToOptions } from "maplibre-gl";
import { CityLayer, type CityLayerOptions } from "../src/maplibre/index.js";

export let map: Map;
export let city: CityLayer;
export const mapErrors: string[] = [];

setWorkerUrl("maplibre-gl-worker.js");

// Level terrain, 100 m up, in the Terrarium encoding.
addProtocol("plateau", async () => {
  const canvas = new OffscreenCanvas(256, 256);
  const context = canvas.getContext("2d")!;
  context.fillStyle = "rgb(128, 100, 0)";
  context.fillRect(0, 0, 256, 256);
  return { data: await (await canvas.convertToBlob()).arrayBuffer() };
});

/** Opens a city on a black map. It also has "blocks": the footprints, extruded in blue by MapLibre itself. */
export async function start(url: string, footprints: GeoJSON.GeoJSON, options?: CityLayerOptions) {
  city = await CityLayer.open(url, options);
  map = new Map({
    container: "map",
    attributionControl: { customAttribution: city.attribution },
    canvasContextAttributes: { preserveDrawingBuffer: true },
    style: {
      version: 8,
      sources: {
        footprints: { type: "geojson", data: footprints, maxzoom: 20, tolerance: 0 },
        plateau: { type: "raster-dem", tiles: ["plateau://{z}/{x}/{y}"], encoding: "terrarium", maxzoom: 12 },
      },
      layers: [
        { id: "black", type: "background", paint: { "background-color": "black" } },
        {
          id: "blocks",
          type: "fill-extrusion",
          source: "footprints",
          paint: { "fill-extrusion-color": "blue", "fill-extrusion-height": ["get", "height"] },
        },
      ],
    },
  });
  map.on("error", ({ error }) => mapErrors.push(error.message));
  await map.once("load");
  map.addLayer(city);
}

export function show(layer: string, isShown: boolean) {
  map.setLayoutProperty(layer, "visibility", isShown ? "visible" : "none");
}

export async function settle(view: JumpToOptions = {}) {
  map.jumpTo(view);
  do {
    map.triggerRepaint();
    await map.once("idle");
  } while (!city.settled && map.getLayer(city.id) && map.getLayoutProperty(city.id, "visibility") !== "none");
}

/** Returns the left, top, right and bottom of the pixels in which red (0) or blue (2) prevails, or null. */
export function extent(channel: 0 | 2): number[] | null {
  const { width, height, clientWidth } = map.getCanvas();
  const context = new OffscreenCanvas(width, height).getContext("2d")!;
  context.drawImage(map.getCanvas(), 0, 0);
  const { data } = context.getImageData(0, 0, width, height);
  let box = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0; i < width * height; i++) {
    if (data[4 * i + channel] < data[4 * i + 2 - channel] + 20) continue;
    const [x, y] = [i % width, Math.floor(i / width)];
    box = [Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x + 1), Math.max(box[3], y + 1)];
  }
  return box[0] < Infinity ? box.map((pixels) => (pixels * clientWidth) / width) : null;
}
