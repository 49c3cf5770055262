// Culls tiles against the view frustum, and gives the factor that turns a tile's error in metres into pixels.
// It follows streaming/internal/screenspace in Go.

import type { Grid } from "../format/index.js";
import type { Camera } from "../frame.js";
import type { Box, Vec3 } from "../mesh.js";
import { add, cross, length, normalize, scale, subtract } from "../vector.js";

/** The distance assumed for a tile whose box holds the eye. It keeps the error finite. */
const nearestM = 0.5;
/** Stands for a tolerance of zero, so that refinements toward full detail still have an order. */
const finestPixelError = 1e-9;
/** The sine of the angle below which an up vector is too close to the view direction to use. */
const parallelSine = 1e-9;

const yAxis: Vec3 = [0, 1, 0];
const zAxis: Vec3 = [0, 0, 1];

/** A camera with its defaults filled in. */
export type FullCamera = Required<Camera>;

/** Returns a copy of a camera with its defaults filled in, or throws a RangeError if it is not valid. */
export function completeCamera(camera: Camera): FullCamera {
  const { eye, target, width, height, up = zAxis, fovYDeg = 60, pixelError = 2 } = camera;
  const distance = length(subtract(target, eye));
  // The conditions are negated so that NaN fails them.
  if (!(distance > 0 && distance + length(up) < Infinity)) {
    throw new RangeError("the camera's eye, target and up must be finite, and its eye and target must differ");
  }
  if (!(fovYDeg > 0 && fovYDeg < 180)) {
    throw new RangeError("the camera's field of view must lie between 0 and 180 degrees");
  }
  if (!(width > 0 && height > 0 && width + height < Infinity)) {
    throw new RangeError("the camera's width and height must be positive");
  }
  if (!(pixelError >= 0)) {
    throw new RangeError("the camera's pixel error must not be negative");
  }
  return { eye: [...eye], target: [...target], up: [...up], width, height, fovYDeg, pixelError };
}

/** A camera prepared for testing boxes, in an archive's grid units. */
export class View {
  /** The error allowed, in pixels. */
  readonly tolerancePx: number;
  private readonly eye: Vec3;
  /** X, Y and Z of the inward normals of five planes through the eye. */
  private readonly planes: Float64Array;
  private readonly gridM: number;
  private readonly focalPx: number;

  constructor(camera: FullCamera, { origin, grid }: Grid) {
    const forward = normalize(subtract(camera.target, camera.eye));
    const right = rightOf(forward, length(camera.up) > 0 ? normalize(camera.up) : zAxis);
    const up = cross(right, forward);
    const tanY = Math.tan((camera.fovYDeg * Math.PI) / 360);
    const x = scale(forward, (tanY * camera.width) / camera.height);
    const y = scale(forward, tanY);
    this.planes = Float64Array.of(
      ...forward,
      ...add(x, right),
      ...subtract(x, right),
      ...add(y, up),
      ...subtract(y, up),
    );
    this.eye = scale(subtract(camera.eye, origin), 1 / grid);
    this.gridM = grid;
    this.focalPx = camera.height / (2 * tanY);
    this.tolerancePx = Math.max(camera.pixelError, finestPixelError);
  }

  /**
   * Returns how large one metre at a box's nearest point appears, in units of the error allowed: an error of `e` metres
   * is too large if `e × scale > 1`. It is zero if the box is out of view.
   */
  scaleOf({ min, max }: Box): number {
    const { eye, planes } = this;
    const lowX = min[0] - eye[0];
    const lowY = min[1] - eye[1];
    const lowZ = min[2] - eye[2];
    const highX = max[0] - eye[0];
    const highY = max[1] - eye[1];
    const highZ = max[2] - eye[2];
    for (let at = 0; at < planes.length; at += 3) {
      const alongX = Math.max(planes[at] * lowX, planes[at] * highX);
      const alongY = Math.max(planes[at + 1] * lowY, planes[at + 1] * highY);
      const alongZ = Math.max(planes[at + 2] * lowZ, planes[at + 2] * highZ);
      if (alongX + alongY + alongZ < 0) return 0;
    }
    const x = Math.max(lowX, Math.min(highX, 0));
    const y = Math.max(lowY, Math.min(highY, 0));
    const z = Math.max(lowZ, Math.min(highZ, 0));
    const distanceM = Math.sqrt(x * x + y * y + z * z) * this.gridM;
    const pixels = this.focalPx / Math.max(distanceM, nearestM);
    // An infinite tolerance must not make the box count as out of view.
    return Math.max(pixels / this.tolerancePx, Number.MIN_VALUE);
  }
}

/** Returns the camera's right vector. If it looks along `up`, +Y or else +Z takes the place of that. */
function rightOf(forward: Vec3, up: Vec3): Vec3 {
  const usable = [up, yAxis].find((candidate) => length(cross(forward, candidate)) > parallelSine);
  return normalize(cross(forward, usable ?? zAxis));
}
