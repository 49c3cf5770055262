import type { CustomLayerInterface, CustomRenderMethodInput, Map as MapLibreMap } from "maplibre-gl";
import { type Georeference, nearestTurn } from "../georef/index.js";
import type { Box, Vec3 } from "../mesh.js";
import { Renderer } from "../render/index.js";
import { Client } from "../streaming/client.js";
import type { StreamingError } from "../streaming/errors.js";
import type { ClientOptions } from "../streaming/options.js";
import { enclosingCamera } from "./camera.js";
import { usualGroundZ } from "./ground.js";
import { viewProjection } from "./placement.js";

export interface CityLayerOptions extends Omit<ClientOptions, "onChange" | "camera"> {
  /** The layer's id in the map; "citylod" by default. */
  readonly id?: string;
  /** The deviation allowed on screen, in CSS pixels; 2 by default. */
  readonly pixelError?: number;
  /**
   * The archive's Z that lies at the map's height 0. By default, on a map with terrain the city keeps its height above
   * sea level, and on one without, it is moved down so that most of its ground lies on the map.
   */
  readonly groundZ?: number;
  /** The direction toward the sun, in the archive's frame. */
  readonly sun?: Vec3;
  /** Whether the city casts shadows on itself. By default it does, unless it is drawn in software. */
  readonly shadows?: boolean;
}

/** What is seen at a point of the map. */
export interface MapPick {
  /** The feature's number, for `client.table` and {@link CityLayer.select}. */
  readonly feature: number;
  /** In the archive's metres. */
  readonly point: Vec3;
  readonly lngLat: [lng: number, lat: number];
}

/** The archive does not say where on the Earth it is. */
export class NoGeoreferenceError extends Error {
  override readonly name = "NoGeoreferenceError";

  constructor(crs: string) {
    const cure = crs
      ? "Release 0.1.0 and builds without PROJ write none: import it again with a current, full build"
      : "Its coordinates are local: import it again with --crs CODE or --place LAT,LON";
    super(`The archive has no georeference, so it cannot be put on a map. ${cure}.`);
  }
}

/** A city as a custom layer of a MapLibre map. It shares the map's depth with other 3D layers and the terrain. */
export class CityLayer implements CustomLayerInterface {
  readonly id: string;
  readonly type = "custom";
  readonly renderingMode = "3d";
  /** For the archive's `info`, its feature `table` and the `stats`. */
  readonly client: Client;

  private readonly options: CityLayerOptions;
  private attached: { readonly map: MapLibreMap; readonly renderer: Renderer } | null = null;
  private usualGroundZ: number | null = null;
  private isSettled = false;
  private reported: StreamingError["kind"] | "georeference" | null = null;
  private selectedFeatures: readonly number[] = [];
  private featureColours: Uint8Array | null = null;
  private featureMask: Uint8Array | null = null;

  /** Opens an archive. It rejects with a `StreamingError`, or a {@link NoGeoreferenceError}. */
  static async open(url: string | URL, options: CityLayerOptions = {}): Promise<CityLayer> {
    let layer: CityLayer | null = null;
    const client = await Client.open(url, { transitions: true, ...options, onChange: () => layer?.repaint() });
    if (!client.georeference) {
      client.close();
      throw new NoGeoreferenceError(client.info.crs);
    }
    layer = new CityLayer(client, options);
    return layer;
  }

  private constructor(client: Client, options: CityLayerOptions) {
    this.id = options.id ?? "citylod";
    this.client = client;
    this.options = options;
  }

  /** West, south, east and north, as `map.fitBounds` takes them. */
  get bounds(): [number, number, number, number] {
    const { min, max } = this.box;
    const corners = [min[0], max[0]].flatMap((x) => [min[1], max[1]].map((y) => this.georeference.toDegrees(x, y)));
    const lons = corners.map(([lon]) => nearestTurn(lon, corners[0][0]));
    const lats = corners.map(([, lat]) => lat);
    return [Math.min(...lons), Math.min(...lats), Math.max(...lons), Math.max(...lats)];
  }

  /** The archive's credit, escaped for the `customAttribution` of a map, which takes HTML. */
  get attribution(): string {
    return this.client.info.attribution.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
  }

  /** Whether the last picture had all the detail that its view will get. */
  get settled(): boolean {
    return this.isSettled;
  }

  /** Returns what the city shows at a point of the map in CSS pixels, such as a click's `point`, or null. */
  pick(point: { readonly x: number; readonly y: number }): MapPick | null {
    if (!this.attached) return null;
    const { map, renderer } = this.attached;
    if (!this.isShownOn(map) || !this.client.georeference) return null;
    const canvas = map.getCanvas();
    const pixelRatio = canvas.width / canvas.clientWidth;
    const hit = renderer.pick(point.x * pixelRatio, point.y * pixelRatio);
    return hit && { ...hit, lngLat: this.georeference.toDegrees(hit.point[0], hit.point[1]) };
  }

  /** Highlights the features with these numbers, and no others. */
  select(features: readonly number[]): void {
    this.selectedFeatures = features;
    this.repaint();
  }

  /** As `Renderer.setFeatureColours`. */
  setFeatureColours(rgba: Uint8Array | null): void {
    this.featureColours = rgba;
    this.attached?.renderer.setFeatureColours(rgba);
    this.repaint();
  }

  /** As `Renderer.setFeatureMask`. */
  setFeatureMask(visible: Uint8Array | null): void {
    this.featureMask = visible;
    this.attached?.renderer.setFeatureMask(visible);
    this.repaint();
  }

  /** Takes the layer off its map, and ends the client. A layer that has only been removed can be added again. */
  close(): void {
    if (this.attached?.map.getLayer(this.id)) this.attached.map.removeLayer(this.id);
    this.onRemove();
    this.client.close();
  }

  onAdd(map: MapLibreMap, gl: WebGL2RenderingContext): void {
    this.onRemove(); // a map that changes its whole style drops its layers without telling them
    const renderer = new Renderer(gl);
    renderer.setFeatureColours(this.featureColours);
    renderer.setFeatureMask(this.featureMask);
    this.attached = { map, renderer };
  }

  onRemove(): void {
    this.attached?.renderer.dispose();
    this.attached = null;
    this.isSettled = false;
  }

  render(_: WebGL2RenderingContext, input: CustomRenderMethodInput): void {
    if (!this.attached) return;
    const { map, renderer } = this.attached;
    const { georeference } = this.client;
    if (!georeference) {
      // The archive has been replaced by one without.
      this.report("georeference", new NoGeoreferenceError(this.client.info.crs));
      return;
    }
    const place = (): number[] => {
      const groundZ = this.options.groundZ ?? (map.getTerrain() ? null : (this.usualGroundZ ?? this.box.min[2]));
      return viewProjection({ georeference, bounds: this.box, groundZ }, map.getCenter(), input.defaultProjectionData);
    };
    const canvas = map.getCanvas();
    const camera = enclosingCamera(place(), canvas.clientWidth || canvas.width, canvas.clientHeight || canvas.height);
    const frame = this.client.update({ ...camera, pixelError: this.options.pixelError });
    this.isSettled = frame.settled;
    if (this.usualGroundZ === null) {
      // The first frame is the coarsest level, whatever the view. Its ground moves the camera, so another must follow.
      this.usualGroundZ = usualGroundZ(
        frame.pieces.map((piece) => piece.mesh),
        this.box,
      );
      this.repaint();
    }
    renderer.drawInto(frame, {
      viewProjection: place(),
      sun: this.options.sun,
      shadows: this.options.shadows ?? renderer.defaultEffects.shadows,
      selectedFeatures: this.selectedFeatures,
      gridM: this.client.info.grid,
    });
    const { error } = this.client.stats;
    if (error?.permanent) this.report(error.kind, error);
    else this.reported = null;
  }

  private get box(): Box {
    return this.client.info.bounds;
  }

  private get georeference(): Georeference {
    const { georeference, info } = this.client;
    if (!georeference) throw new NoGeoreferenceError(info.crs);
    return georeference;
  }

  private isShownOn(map: MapLibreMap): boolean {
    return map.getLayer(this.id) !== undefined && map.getLayoutProperty(this.id, "visibility") !== "none";
  }

  private repaint(): void {
    this.isSettled = false;
    this.attached?.map.triggerRepaint();
  }

  /** Fires the map's error event, once for as long as a kind of failure lasts. */
  private report(kind: NonNullable<CityLayer["reported"]>, error: Error): void {
    if (this.reported !== kind) this.attached?.map.fire("error", { error });
    this.reported = kind;
  }
}
