// Puts a city on a MapLibre map. A click shows a building's attributes. ?style=URL chooses the map under it.
import { CityLayer } from "citylod/maplibre";
import { Map, NavigationControl, setWorkerUrl, type StyleSpecification } from "maplibre-gl";

const status = document.querySelector("output")!;
const query = new URLSearchParams(location.search);
const plainStyle: StyleSpecification = {
  version: 8,
  sources: {},
  layers: [{ id: "land", type: "background", paint: { "background-color": "#9fae9a" } }],
};

async function main(): Promise<void> {
  const city = await CityLayer.open(query.get("archive") ?? "http://127.0.0.1:8080/city.clod");
  setWorkerUrl("maplibre-gl-worker.js");
  const map = new Map({
    container: "map",
    style: query.get("style") ?? plainStyle,
    // An address that ends in #ZOOM/LAT/LON/BEARING/PITCH takes the place of these bounds.
    hash: true,
    bounds: location.hash ? undefined : city.bounds,
    pitch: 50,
    attributionControl: { customAttribution: city.attribution },
    canvasContextAttributes: { antialias: true },
  });
  map.addControl(new NavigationControl({ visualizePitch: true }));
  // MapLibre drops custom layers with each new style, and when its context is lost.
  map.on("style.load", () => map.addLayer(city));
  map.on("error", ({ error }) => (status.value = error.message));
  map.on("render", () => document.body.toggleAttribute("data-settled", city.settled));
  status.value = "Click a building";

  async function describe(feature: number): Promise<string> {
    const { id, attributes } = await city.client.table.record(feature);
    return [id, ...attributes.map(({ name, text }) => `${name}: ${text}`)].join("\n");
  }

  map.on("click", ({ point }) => {
    const hit = city.pick(point);
    city.select(hit ? [hit.feature] : []);
    if (hit) describe(hit.feature).then((text) => (status.value = text), fail);
    else status.value = "Click a building";
  });
}

function fail(error: Error): void {
  status.value = error.message;
}

main().catch(fail);
