// Places the sun's cascaded shadow maps, as gpu/internal/shadow does. Each cascade serves the view out to a range that
// is a term of one geometric series, and its texels are fixed to the world, so that nothing shimmers.
import type { Box, Vec3 } from "../mesh.js";
import { add, cross, dot, length, normalize, scale } from "../vector.js";
import { reachAlong, type View } from "./view.js";

export const cascadeCount = 4;
/** These give the series of ranges. Smaller values sharpen the shadows and shorten their reach. */
const firstRangeM = 28;
export const rangeRatio = 3.5;
/** The share of the eye's height that the first cascade must reach at least. */
const nearestShare = 0.8;
/** How far toward the sun, beyond a cascade, something still casts a shadow into it. */
export const casterReachM = 3000;
/** Room for the filter, around the part of the view that a cascade serves. */
const filterMarginTexels = 16;
/** A cascade moves in steps of this share of its side, so that most frames of a flight need not draw it again. */
const stepShare = 1 / 16;

/** Across a shadow map, up it, and toward the sun. */
export type SunAxes = readonly [Vec3, Vec3, Vec3];

export interface Cascade {
  /** Which term of the series its range is. */
  readonly term: number;
  readonly rangeM: number;
  /** From the archive's origin, along the sun's axes. */
  readonly centre: Vec3;
  readonly radiusM: number;
}

export interface Cascades {
  readonly axes: SunAxes;
  readonly cascades: readonly Cascade[];
  /** Where shadows end. */
  readonly rangeM: number;
}

/** Returns a point's coordinates along the sun's axes. */
export function alongAxes(point: Vec3, axes: SunAxes): Vec3 {
  return [dot(point, axes[0]), dot(point, axes[1]), dot(point, axes[2])];
}

export function fitCascades(view: View, eyeHeightM: number, toSun: Vec3, texels: number): Cascades {
  const level = cross([0, 0, 1], toSun);
  const right = length(level) > 0 ? normalize(level) : ([1, 0, 0] as const);
  const axes = [right, cross(toSun, right), toSun] as const;

  const nearestM = Math.max(nearestShare * eyeHeightM, firstRangeM);
  const firstTerm = Math.ceil(Math.log(nearestM / firstRangeM) / Math.log(rangeRatio));
  const sphere = boundingSphere(view.cornerAngle);
  // Rounded, so that the last bits of a camera's axes do not change it.
  const radius = Math.fround(sphere.radius / (1 - stepShare - (2 * filterMarginTexels) / texels));
  const cascades = Array.from({ length: cascadeCount }, (_, i): Cascade => {
    const term = firstTerm + i;
    const rangeM = firstRangeM * rangeRatio ** term;
    const radiusM = radius * rangeM;
    const stepM = 2 * radiusM * stepShare;
    const snap = (value: number): number => Math.round(value / stepM) * stepM;
    const [x, y, z] = alongAxes(add(view.eye, scale(view.forward, sphere.ahead * rangeM)), axes);
    return { term, rangeM, centre: [snap(x), snap(y), snap(z)], radiusM };
  });
  return { axes, cascades, rangeM: nearestM * rangeRatio ** (cascadeCount - 1) };
}

/** Returns the smallest sphere around the part of a view that is within a range of 1. */
function boundingSphere(cornerAngle: number): { ahead: number; radius: number } {
  if (cornerAngle < Math.PI / 4) {
    const radius = 0.5 / Math.cos(cornerAngle); // The sphere passes through the eye.
    return { ahead: radius, radius };
  }
  return { ahead: Math.cos(cornerAngle), radius: Math.sin(cornerAngle) };
}

/** The sun's orthographic view of a cascade. */
export interface SunView {
  /** The cascade's centre, in the archive's frame. */
  readonly origin: Vec3;
  /** The matrix from there to clip space, by columns. */
  readonly toClip: number[];
  readonly sees: (box: Box) => boolean;
}

export function sunViewOf({ centre, radiusM }: Cascade, axes: SunAxes): SunView {
  const [right, up, toSun] = axes;
  const origin = axes.map((axis, i) => scale(axis, centre[i])).reduce(add);
  const depthM = 2 * radiusM + casterReachM;
  const columns = [0, 1, 2].flatMap((i) => [right[i] / radiusM, up[i] / radiusM, (-2 * toSun[i]) / depthM, 0]);
  const sides = [right, scale(right, -1), up, scale(up, -1), toSun];
  return {
    origin,
    toClip: [...columns, 0, 0, casterReachM / depthM, 1],
    sees: (box) => sides.every((side) => reachAlong(box, origin, side) >= -radiusM),
  };
}
