// Converts between an archive's metres and WGS 84, by the grid that docs/format.md specifies.
import { Grid, parseObject } from "./grid.js";

/** Adds whole turns to a longitude, to bring it within half a turn of another. */
export function nearestTurn(lon: number, other: number): number {
  return lon - 360 * Math.round((lon - other) / 360);
}

/** The place of an archive on the Earth. Outside the city, its error grows with the square of the distance. */
export class Georeference {
  /** The greatest error within the city, as measured at import. */
  readonly errorM: number;
  private readonly lon: Grid;
  private readonly lat: Grid;
  private readonly geoid: Grid | null;
  private readonly isEllipsoidal: boolean;

  /** Returns the georeference of an archive, or null if it has none. A malformed one throws a `FormatError`. */
  static of(info: { readonly georeference?: unknown }): Georeference | null {
    return info.georeference == null ? null : new Georeference(parseObject(info.georeference));
  }

  private constructor(json: Record<string, unknown>) {
    this.lon = new Grid(json, "lon", 6);
    this.lat = new Grid(json, "lat", 6);
    this.geoid = json.geoid == null ? null : new Grid(parseObject(json.geoid), "height_m", 2);
    this.isEllipsoidal = json.ellipsoidal === true;
    this.errorM = typeof json.error_m === "number" ? json.error_m : 0;
  }

  /** Returns the longitude and latitude of a point. */
  toDegrees(x: number, y: number): [lon: number, lat: number] {
    return [nearestTurn(this.lon.at(x, y), 0), this.lat.at(x, y)];
  }

  /** The inverse of {@link toDegrees}, by Newton's method. Far outside the city it may return null. */
  toMetres(lon: number, lat: number): [x: number, y: number] | null {
    const maxSteps = 20;
    const precisionM = 1e-5;
    let [x, y] = this.lon.middle;
    const wantedLon = nearestTurn(lon, this.lon.at(x, y));
    for (let step = 0; step < maxSteps; step++) {
      const hereLon = this.lon.at(x, y);
      const hereLat = this.lat.at(x, y);
      const lonByX = this.lon.at(x + 1, y) - hereLon;
      const latByX = this.lat.at(x + 1, y) - hereLat;
      const lonByY = this.lon.at(x, y + 1) - hereLon;
      const latByY = this.lat.at(x, y + 1) - hereLat;
      const determinant = lonByX * latByY - lonByY * latByX;
      const dx = ((wantedLon - hereLon) * latByY - (lat - hereLat) * lonByY) / determinant;
      const dy = ((lat - hereLat) * lonByX - (wantedLon - hereLon) * latByX) / determinant;
      x += dx;
      y += dy;
      if (Math.hypot(dx, dy) < precisionM) return [x, y];
    }
    return null;
  }

  /** Converts the archive's Z at a place to the height above the WGS 84 ellipsoid. */
  ellipsoidHeight(lon: number, lat: number, z: number): number {
    return this.isEllipsoidal ? z : z + this.geoidHeight(lon, lat);
  }

  /** Converts the archive's Z at a place to the height above sea level, which is what a map's terrain gives. */
  seaLevelHeight(lon: number, lat: number, z: number): number {
    return this.isEllipsoidal ? z - this.geoidHeight(lon, lat) : z;
  }

  private geoidHeight(lon: number, lat: number): number {
    return this.geoid?.at(nearestTurn(lon, this.geoid.middle[0]), lat) ?? 0;
  }
}
