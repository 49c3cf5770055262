// Finds the matrix from an archive's metres to a map's clip space.
//
// No matrix turns one map projection into another. This one is exact at an anchor, which is kept at the middle of the
// view. At a distance d from there it is off by about d² tan(latitude) / 2R: 10 cm at 1 km, in the Netherlands.
import { type Georeference, nearestTurn } from "../georef/index.js";
import type { Box, Vec3 } from "../mesh.js";
import { scale, subtract } from "../vector.js";

/** The radius of the sphere that MapLibre measures heights against. */
const earthRadiusM = 6371008.8;
const degree = Math.PI / 180;

/** What MapLibre tells a custom layer of its projection. Matrices are by columns. */
export interface MapProjection {
  /** From the unit sphere while the transition is above 0, and else from Mercator coordinates. */
  readonly mainMatrix: ArrayLike<number>;
  /** From Mercator coordinates. */
  readonly fallbackMatrix: ArrayLike<number>;
  /** From 0 on a flat map to 1 on a globe. */
  readonly projectionTransition: number;
}

export interface City {
  readonly georeference: Georeference;
  readonly bounds: Box;
  /** The archive's Z at the map's height 0. With null, the map's heights are above sea level. */
  readonly groundZ: number | null;
}

type Project = (lon: number, lat: number, heightM: number) => Vec3;

const toMercator: Project = (lon, lat, heightM) => [
  0.5 + lon / 360,
  0.5 - Math.asinh(Math.tan(lat * degree)) / (2 * Math.PI),
  heightM / (2 * Math.PI * earthRadiusM * Math.cos(lat * degree)),
];

const toUnitSphere: Project = (lon, lat, heightM) => {
  const fromAxis = Math.cos(lat * degree);
  const direction: Vec3 = [
    Math.sin(lon * degree) * fromAxis,
    Math.sin(lat * degree),
    Math.cos(lon * degree) * fromAxis,
  ];
  return scale(direction, 1 + heightM / earthRadiusM);
};

/** Returns the matrix, by columns, for a map with the given centre. */
export function viewProjection(city: City, centre: { lng: number; lat: number }, map: MapProjection): number[] {
  const anchor = nearestPoint(city, centre.lng, centre.lat);
  const through = (matrix: ArrayLike<number>, project: Project): number[] =>
    linearise(matrix, anchor, ([x, y, z]) => {
      const [lon, lat] = city.georeference.toDegrees(x, y);
      const heightM = city.groundZ === null ? city.georeference.seaLevelHeight(lon, lat, z) : z - city.groundZ;
      // Of the copies of the world, the city stands in the one that is looked at.
      return project(nearestTurn(lon, centre.lng), lat, heightM);
    });
  const globeShare = map.projectionTransition;
  if (globeShare === 0) return through(map.mainMatrix, toMercator);
  const flat = through(map.fallbackMatrix, toMercator);
  return through(map.mainMatrix, toUnitSphere).map((round, i) => flat[i] + globeShare * (round - flat[i]));
}

/** Returns the point of the city's floor that is nearest to a place, or from very far away, its middle. */
function nearestPoint({ georeference, bounds: { min, max } }: City, lon: number, lat: number): Vec3 {
  const [x, y] = georeference.toMetres(lon, lat) ?? [(min[0] + max[0]) / 2, (min[1] + max[1]) / 2];
  return [Math.min(Math.max(x, min[0]), max[0]), Math.min(Math.max(y, min[1]), max[1]), min[2]];
}

/** Returns a matrix times the affine map that agrees with `place` around an anchor. */
function linearise(matrix: ArrayLike<number>, anchor: Vec3, place: (point: Vec3) => Vec3): number[] {
  // Long enough to drown rounding, and within the margin that a georeference has around the city.
  const stepM = 50;
  const [x, y, z] = anchor;
  const slope = (dx: number, dy: number, dz: number): Vec3 =>
    scale(subtract(place([x + dx, y + dy, z + dz]), place([x - dx, y - dy, z - dz])), 1 / (2 * stepM));
  const apply = (v: Vec3, w: number): number[] =>
    [0, 1, 2, 3].map(
      (row) => matrix[row] * v[0] + matrix[4 + row] * v[1] + matrix[8 + row] * v[2] + matrix[12 + row] * w,
    );
  const [byX, byY, byZ] = [slope(stepM, 0, 0), slope(0, stepM, 0), slope(0, 0, stepM)].map((axis) => apply(axis, 0));
  const origin = apply(place(anchor), 1).map((value, row) => value - byX[row] * x - byY[row] * y - byZ[row] * z);
  return [...byX, ...byY, ...byZ, ...origin];
}
