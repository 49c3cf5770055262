import type { Vec3 } from "../mesh.js";
import { axesOf, degree } from "./camera/viewpoint.js";

/** Where the sun stands, in degrees: clockwise from north, and above the horizon. */
export type SunAngles = readonly [number, number];

export function sunDirection([azimuth, elevation]: SunAngles): Vec3 {
  return axesOf({ azimuth: azimuth * degree, elevation: elevation * degree }).forward;
}

/** Returns the angles of a direction toward the sun, to a hundredth of a degree. */
export function sunAngles([x, y, z]: Vec3): SunAngles {
  const azimuth = (Math.atan2(x, y) / degree + 360) % 360;
  const elevation = Math.atan2(z, Math.hypot(x, y)) / degree;
  return [Number(azimuth.toFixed(2)), Number(elevation.toFixed(2))];
}

/** Names the nearest of the eight points of the compass. */
export function compassPoint(azimuthDeg: number): string {
  const points = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];
  return points[Math.round(azimuthDeg / 45) % 8];
}
