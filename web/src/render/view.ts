import type { Camera } from "../frame.js";
import type { Box, Vec3 } from "../mesh.js";
import { add, cross, dot, length, normalize, scale, subtract } from "../vector.js";

/** The distance to the near plane. Depth is reversed and in floats, so it can be this small with no far plane. */
const nearM = 0.02;
const defaultFovYDeg = 60;

/**
 * A perspective projection of points that are measured from the eye. A point p has the clip coordinates p·x, p·y,
 * p·z + zAtEye and p·w. The eye is subtracted in double precision, so a city may lie far from the origin.
 */
export class View {
  private constructor(
    readonly eye: Vec3,
    private readonly x: Vec3,
    private readonly y: Vec3,
    private readonly z: Vec3,
    private readonly w: Vec3,
    private readonly zAtEye: number,
    readonly width: number,
    readonly height: number,
  ) {}

  /** Returns a camera's view, with reversed depth. */
  static ofCamera({ eye, target, up = [0, 0, 1], fovYDeg = defaultFovYDeg, width, height }: Camera): View {
    const toTarget = subtract(target, eye);
    if (!(length(toTarget) > 0 && length(toTarget) < Infinity)) {
      throw new RangeError("the camera's eye and target must be finite and apart");
    }
    if (!(fovYDeg > 0 && fovYDeg < 180)) {
      throw new RangeError("the field of view must be between 0 and 180 degrees");
    }
    if (!(width >= 1 && height >= 1 && width * height < Infinity)) {
      throw new RangeError("the picture must be at least one pixel wide and high");
    }
    const forward = normalize(toTarget);
    const sides = [cross(forward, up), cross(forward, [0, 1, 0])];
    const right = normalize(sides.find((side) => length(side) > 0) ?? [1, 0, 0]);
    const focal = 1 / Math.tan((fovYDeg * Math.PI) / 360);
    const x = scale(right, (focal * height) / width);
    const y = scale(cross(right, forward), focal);
    return new View(eye, x, y, [0, 0, 0], forward, nearM, Math.round(width), Math.round(height));
  }

  /** Returns the view of a perspective matrix, given by columns. */
  static ofMatrix(m: ArrayLike<number>, width: number, height: number): View {
    const [x, y, z, w] = [0, 1, 2, 3].map((row): Vec3 => [m[row], m[4 + row], m[8 + row]]);
    // The eye is where clip X, Y and W are all zero.
    const eye = solve(x, y, w, [-m[12], -m[13], -m[15]]);
    const zAtEye = dot(z, eye) + m[14];
    if (!Number.isFinite(zAtEye)) {
      throw new RangeError("viewProjection must be a perspective matrix of 16 finite numbers");
    }
    return new View(eye, x, y, z, w, zAtEye, width, height);
  }

  /** Returns the same projection, for a picture of another size. */
  resized(width: number, height: number): View {
    return new View(this.eye, this.x, this.y, this.z, this.w, this.zAtEye, width, height);
  }

  /** The matrix from the eye's frame to clip space, by columns. */
  get toClip(): number[] {
    const columns = [0, 1, 2].flatMap((axis) => [this.x[axis], this.y[axis], this.z[axis], this.w[axis]]);
    return [...columns, 0, 0, this.zAtEye, 0];
  }

  /** The matrix that turns clip X, Y and 1 into a direction, by columns. */
  get clipToRay(): number[] {
    return [...this.solve([1, 0, 0]), ...this.solve([0, 1, 0]), ...this.solve([0, 0, 1])];
  }

  /** The direction through the middle of the picture. */
  get forward(): Vec3 {
    return this.rayThrough(this.width / 2, this.height / 2);
  }

  /** The angle of a pixel in the middle of the picture, in radians. */
  get pixelAngle(): number {
    return (2 * length(this.solve([0, 1, 0]))) / (length(this.solve([0, 0, 1])) * this.height);
  }

  /** The angle from the middle of the picture to its farthest corner, in radians. */
  get cornerAngle(): number {
    const corners = [0, this.width].flatMap((x) => [this.rayThrough(x, 0), this.rayThrough(x, this.height)]);
    return Math.acos(Math.min(...corners.map((corner) => dot(corner, this.forward))));
  }

  /** Returns the unit direction through a point of the picture, in pixels from its top left. */
  rayThrough(x: number, y: number): Vec3 {
    return normalize(this.solve([(2 * x) / this.width - 1, 1 - (2 * y) / this.height, 1]));
  }

  /** Returns a test of whether a box may be in view. */
  frustumTest(): (box: Box) => boolean {
    const { x, y, w } = this;
    const sides = [add(w, x), subtract(w, x), add(w, y), subtract(w, y)];
    return (box) => sides.every((side) => reachAlong(box, this.eye, side) >= 0);
  }

  private solve(clip: Vec3): Vec3 {
    return solve(this.x, this.y, this.w, clip);
  }
}

/** Returns the greatest product of a direction with a point of a box, which is measured from `origin`. */
export function reachAlong({ min, max }: Box, origin: Vec3, direction: Vec3): number {
  let reach = 0;
  for (let axis = 0; axis < 3; axis++) {
    reach += direction[axis] * ((direction[axis] > 0 ? max : min)[axis] - origin[axis]);
  }
  return reach;
}

/** Returns how far a point is from a box. */
export function distanceToBox(point: Vec3, { min, max }: Box): number {
  const outside = (axis: number): number => Math.max(min[axis] - point[axis], point[axis] - max[axis], 0);
  return Math.hypot(outside(0), outside(1), outside(2));
}

/** Returns the vector that has the given products with a, b and c, by Cramer's rule. */
function solve(a: Vec3, b: Vec3, c: Vec3, products: Vec3): Vec3 {
  const terms = [scale(cross(b, c), products[0]), scale(cross(c, a), products[1]), scale(cross(a, b), products[2])];
  return scale(terms.reduce(add), 1 / dot(a, cross(b, c)));
}
