import type { Vec3 } from "../../mesh.js";
import { add, clamp, cross, dot, length, scale, subtract } from "../../vector.js";

export const degree = Math.PI / 180;

/** Where a camera is and what it looks at, in the archive's metres. */
export interface Viewpoint {
  readonly eye: Vec3;
  readonly target: Vec3;
  readonly fovYDeg: number;
}

/** A direction: radians clockwise from north, and above the horizon. */
export interface Heading {
  readonly azimuth: number;
  readonly elevation: number;
}

/** A position in the picture, right of its centre and below it, in units of the picture's height. */
export interface ScreenPoint {
  readonly x: number;
  readonly y: number;
}

export const screenCentre: ScreenPoint = { x: 0, y: 0 };

export function tanHalfFov(fovYDeg: number): number {
  return Math.tan((fovYDeg * degree) / 2);
}

export function distanceOf(view: Viewpoint): number {
  return length(subtract(view.target, view.eye));
}

export function headingOf(view: Viewpoint): Heading {
  const [x, y, z] = subtract(view.target, view.eye);
  return { azimuth: Math.atan2(x, y), elevation: Math.atan2(z, Math.hypot(x, y)) };
}

export function axesOf({ azimuth, elevation }: Heading): { forward: Vec3; right: Vec3; up: Vec3 } {
  const run = Math.cos(elevation);
  const forward: Vec3 = [Math.sin(azimuth) * run, Math.cos(azimuth) * run, Math.sin(elevation)];
  const right: Vec3 = [Math.cos(azimuth), -Math.sin(azimuth), 0];
  return { forward, right, up: cross(right, forward) };
}

/** Returns the heading after a turn. It stops short of the zenith and the nadir, where the picture would flip. */
export function turned(heading: Heading, right: number, up: number): Heading {
  const steepest = 0.499 * Math.PI;
  return { azimuth: heading.azimuth + right, elevation: clamp(heading.elevation + up, -steepest, steepest) };
}

/** Returns the view ray through a point, with a length of one along the camera's axis. */
export function rayThrough(view: Viewpoint, point: ScreenPoint): Vec3 {
  const { forward, right, up } = axesOf(headingOf(view));
  const sideways = subtract(scale(right, point.x), scale(up, point.y));
  return add(forward, scale(sideways, 2 * tanHalfFov(view.fovYDeg)));
}

/** Returns where a point appears, which may be beyond the picture's edge, or null if it is behind the eye. */
export function screenPointOf(view: Viewpoint, point: Vec3): ScreenPoint | null {
  const { forward, right, up } = axesOf(headingOf(view));
  const offset = subtract(point, view.eye);
  const pictureHeightM = 2 * tanHalfFov(view.fovYDeg) * dot(offset, forward);
  return pictureHeightM > 0 ? { x: dot(offset, right) / pictureHeightM, y: -dot(offset, up) / pictureHeightM } : null;
}

/** Returns the viewpoint that sees a target from a distance. */
export function facing(target: Vec3, heading: Heading, distance: number, fovYDeg: number): Viewpoint {
  return { eye: subtract(target, scale(axesOf(heading).forward, distance)), target, fovYDeg };
}
