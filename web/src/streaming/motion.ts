// Follows the camera from one update to the next, to tell when it rests and where it is heading.

import type { Vec3 } from "../mesh.js";
import { add, length, normalize, scale, subtract } from "../vector.js";
import type { FullCamera } from "./screenspace.js";

/** How long the camera must stand still for hysteresis to end. It outlasts the pauses within one gesture. */
const restAfterMs = 500;
/**
 * How far ahead the position and the heading are extrapolated. Looking farther hides more latency, but fetches more
 * that is never seen. Turns end sooner than travel does.
 */
const travelAheadMs = 750;
const turnAheadMs = 200;
/** The time constant of the velocity's low-pass filter, which evens out irregular frame times. */
const smoothingMs = 150;
/** A step that is so many times longer than the one before is a teleport, which predicts nothing. */
const jumpRatio = 8;

const zero: Vec3 = [0, 0, 0];

/** The smoothed rate of change of a vector. */
class Velocity {
  perMs = zero;
  private lastStep = 0;

  observe(step: Vec3, elapsedMs: number): void {
    const distance = length(step);
    if (distance > jumpRatio * this.lastStep || distance === 0) {
      this.perMs = zero;
    } else if (elapsedMs > 0) {
      this.perMs = scale(add(scale(this.perMs, smoothingMs), step), 1 / (smoothingMs + elapsedMs));
    }
    this.lastStep = distance;
  }
}

export class CameraHistory {
  latest: FullCamera | null = null;
  restsAtMs = -Infinity;
  private observedAtMs = 0;
  private readonly travel = new Velocity();
  private readonly turn = new Velocity();

  observe(camera: FullCamera, nowMs: number): void {
    const previous = this.latest;
    if (previous) {
      if (!isSame(previous, camera)) this.restsAtMs = nowMs + restAfterMs;
      this.travel.observe(subtract(camera.eye, previous.eye), nowMs - this.observedAtMs);
      this.turn.observe(subtract(headingOf(camera), headingOf(previous)), nowMs - this.observedAtMs);
    }
    this.latest = camera;
    this.observedAtMs = nowMs;
  }

  /** Returns where the camera will soon be, or null if it is not moving steadily. */
  predict(): FullCamera | null {
    const camera = this.latest;
    if (!camera || (this.travel.perMs === zero && this.turn.perMs === zero)) return null;
    const eye = add(camera.eye, scale(this.travel.perMs, travelAheadMs));
    const target = add(add(eye, headingOf(camera)), scale(this.turn.perMs, turnAheadMs));
    return length(subtract(target, eye)) > 0 ? { ...camera, eye, target } : null;
  }
}

function headingOf(camera: FullCamera): Vec3 {
  return normalize(subtract(camera.target, camera.eye));
}

function isSame(a: FullCamera, b: FullCamera): boolean {
  const same = (u: Vec3, v: Vec3): boolean => u[0] === v[0] && u[1] === v[1] && u[2] === v[2];
  const hasSameLens = a.fovYDeg === b.fovYDeg && a.width === b.width && a.height === b.height;
  return (
    same(a.eye, b.eye) && same(a.target, b.target) && same(a.up, b.up) && hasSameLens && a.pixelError === b.pixelError
  );
}
