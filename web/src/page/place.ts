import type { Georeference } from "../georef/index.js";
import type { Box } from "../mesh.js";
import { centreOf, planDistance } from "./camera/box.js";
import type { Coordinates } from "./latlon.js";

/** From a place that is farther outside the city than this, nothing would be in view. */
const nearM = 500;

/** X and Y in the archive's metres. */
export type Place = readonly [number, number];

/**
 * Takes two numbers for a latitude and a longitude if that is in the city, and otherwise for X and Y. If neither is, it
 * throws an error that says where the city lies.
 */
export function locate(coordinates: Coordinates, city: Box, georeference: Georeference | null): Place {
  const { first, second, inDegrees } = coordinates;
  const ifNear = (place: Place | null | undefined): Place | null =>
    place && planDistance(place[0], place[1], city) <= nearM ? place : null;
  const fromDegrees = (lat: number, lon: number): Place | null =>
    Math.abs(lat) <= 90 && Math.abs(lon) <= 360 ? ifNear(georeference?.toMetres(lon, lat)) : null;

  const place = fromDegrees(first, second) ?? (inDegrees ? null : ifNear([first, second]));
  if (place) {
    return place;
  }
  if (!inDegrees && fromDegrees(second, first)) {
    throw new Error(`put the latitude first: ${second}, ${first}`);
  }
  const [x, y] = centreOf(city);
  const inMetres = `${Math.round(x)}, ${Math.round(y)}`;
  if (!georeference) {
    throw new Error(`this model has no latitudes and longitudes; its middle is at X, Y = ${inMetres}`);
  }
  const [lon, lat] = georeference.toDegrees(x, y);
  throw new Error(`that is outside the city, whose middle is at ${lat.toFixed(5)}, ${lon.toFixed(5)}`);
}
