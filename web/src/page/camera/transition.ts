import { add, length, scale, subtract } from "../../vector.js";
import { distanceOf, facing, headingOf, type Viewpoint } from "./viewpoint.js";

// A transition lasts longer the farther it goes, but only by the logarithm, so that long ones are not tedious.
const minDurationS = 0.6;
const maxDurationS = 2;
const durationSPerLog = 0.2;
/** About the camera's distance in the middle of a long transition, as a share of the transition's length. */
const pullBack = 0.6;

/** An animated flight between two viewpoints. It pulls back on the way, so that the user sees where it leads. */
export class Transition {
  private progress = 0;

  constructor(
    private readonly from: Viewpoint,
    readonly to: Viewpoint,
  ) {}

  /** How high the camera passes over hills, as a share of its distance from its target. It is zero at both ends. */
  get extraClearance(): number {
    const inTheMiddle = 0.1; // so that the ground does not rush by
    return inTheMiddle * 4 * this.progress * (1 - this.progress);
  }

  /** Returns the next viewpoint, which is `to` itself on arrival. */
  advance(seconds: number): Viewpoint {
    const start = distanceOf(this.from);
    const end = distanceOf(this.to);
    const path = subtract(this.to.target, this.from.target);
    const relativeLength = (length(path) + Math.abs(end - start)) / Math.min(start, end);
    this.progress += seconds / Math.min(minDurationS + durationSPerLog * Math.log1p(relativeLength), maxDurationS);
    if (this.progress >= 1) {
      return this.to;
    }
    const eased = this.progress * this.progress * (3 - 2 * this.progress); // smoothstep

    // The distance changes by a steady factor, and the target in step with it, so that the nearer end of the path does
    // not rush out of the picture.
    const distance = start * (end / start) ** eased;
    const along = Math.abs(end - start) > 0.01 * start ? (distance - start) / (end - start) : eased;
    const extraDistance = 4 * along * (1 - along) * Math.max(pullBack * length(path) - Math.max(start, end), 0);

    const a = headingOf(this.from);
    const b = headingOf(this.to);
    const heading = {
      azimuth: a.azimuth + eased * shortestTurn(a.azimuth, b.azimuth),
      elevation: a.elevation + eased * (b.elevation - a.elevation),
    };
    return facing(add(this.from.target, scale(path, along)), heading, distance + extraDistance, this.to.fovYDeg);
  }
}

/** Returns the turn from one angle to another, between -π and π. */
export function shortestTurn(from: number, to: number): number {
  return Math.atan2(Math.sin(to - from), Math.cos(to - from));
}
