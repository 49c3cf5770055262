import type { Vec3 } from "../../mesh.js";
import { add, clamp, cross, dot, length, normalize, scale, subtract } from "../../vector.js";
import type { Ground } from "./ground.js";
import { Transition } from "./transition.js";
import {
  axesOf,
  distanceOf,
  headingOf,
  rayThrough,
  tanHalfFov,
  turned,
  type Heading,
  type ScreenPoint,
  type Viewpoint,
} from "./viewpoint.js";

// These set how the controls feel. They are round values, and mostly those of the native viewer.

/** The least slope of a ray at which panning follows the ground. Nearer the horizon, a pixel would cover kilometres. */
const minPanSlope = 0.06;
/** The farthest that a point in the sky is taken to be, in heights of the eye above the ground. */
const farthestHeights = 20;
/** The farthest that zooming out goes, in diagonals of the city, at the default field of view. */
const farthestDiagonals = 10;
/** The steepest slope that is taken for terrain. A greater step in the lowest surface is the edge of a roof. */
const steepestTerrain = 2;
/** Metres a second, for each metre above the ground. */
const speedPerHeight = 0.7;
/** The speed at street level, in metres a second. */
const streetSpeed = 8;
/** The time constant with which a zoom eases out. */
const zoomEaseS = 0.07;
/** The time constant with which the camera sinks back after terrain has raised it, and what is left when it stops. */
const sinkEaseS = 0.15;
const settledM = 0.01;

/** What the controller needs to know of the city and the user. */
export interface Surroundings {
  groundAt(x: number, y: number): Ground;
  cityDiagonalM(): number;
  prefersReducedMotion(): boolean;
}

/** Turns panning, orbiting, zooming and flying into movements of the camera, which it keeps above the ground. */
export class CameraController {
  private transition: Transition | null = null;
  /** The logarithm of the factor by which the distance to the point has yet to change. */
  private pendingZoom: { toward: Vec3; logFactor: number } | null = null;
  /** How far the terrain has raised the camera above where it was asked to be, and the view that resulted. */
  private lift: { asked: Viewpoint; raised: Viewpoint; metres: number } | null = null;

  constructor(
    public view: Viewpoint,
    private readonly surroundings: Surroundings,
  ) {}

  /** Whether the camera will move with no further input. */
  get isMoving(): boolean {
    return this.transition !== null || this.pendingZoom !== null;
  }

  /** Where the present flight ends, or else where the camera is. */
  get destination(): Viewpoint {
    return this.transition?.to ?? this.view;
  }

  stop(): void {
    this.transition = null;
    this.pendingZoom = null;
  }

  jumpTo(view: Viewpoint): void {
    this.stop();
    this.view = view;
  }

  flyTo(view: Viewpoint): void {
    if (this.surroundings.prefersReducedMotion()) {
      this.jumpTo(view);
      return;
    }
    this.stop();
    this.transition = new Transition(this.view, view);
  }

  /** Continues any flight or zoom. */
  advance(seconds: number): void {
    if (this.transition) {
      this.view = this.transition.advance(seconds);
      if (this.view === this.transition.to) {
        this.transition = null;
      }
    }
    if (this.pendingZoom) {
      const { toward, logFactor } = this.pendingZoom;
      const left = logFactor * Math.exp(-seconds / zoomEaseS);
      this.pendingZoom = Math.abs(left) < 0.002 ? null : { toward, logFactor: left };
      this.zoom(toward, Math.exp(logFactor - (this.pendingZoom?.logFactor ?? 0)));
    }
  }

  /**
   * Keeps the eye above terrain of some height, and returns whether that moved it. The camera rises at once. It sinks
   * back to where it was asked to be, and no further, if finer terrain proves lower.
   */
  stayAbove(terrainZ: number, seconds: number): boolean {
    const before = this.view;
    const { asked, metres: liftM } = this.lift?.raised === before ? this.lift : { asked: before, metres: 0 };
    const clearanceM = this.clearanceM() + (this.transition?.extraClearance ?? 0) * distanceOf(before);
    const neededM = Math.max(terrainZ + clearanceM - asked.eye[2], 0);
    const spareM = (liftM - neededM) * Math.exp(-seconds / sinkEaseS);
    const metres = neededM + (spareM > settledM ? spareM : 0);
    if (metres === liftM) {
      return false;
    }
    const up: Vec3 = [0, 0, metres];
    this.view = metres === 0 ? asked : { ...asked, eye: add(asked.eye, up), target: add(asked.target, up) };
    this.lift = { asked, raised: this.view, metres };
    return true;
  }

  /** Returns the point under the pointer: at the distance of a picked point, or else on the ground or in the air. */
  pointUnder(pointer: ScreenPoint, picked: Vec3 | null): Vec3 {
    const { eye } = this.view;
    const ray = rayThrough(this.view, pointer);
    if (picked) {
      // Only the distance is taken, since the camera may have moved on since the picture was drawn.
      return add(eye, scale(normalize(ray), length(subtract(picked, eye))));
    }
    const height = this.heightAboveGround();
    const depth = height > 0 ? height / Math.max(-ray[2], length(ray) / farthestHeights) : distanceOf(this.view);
    return add(eye, scale(ray, depth));
  }

  /** Moves horizontally, so that the anchor, a point that was under the pointer, stays there. */
  pan(anchor: Vec3, from: ScreenPoint, to: ScreenPoint): void {
    const heading = headingOf(this.view);
    const toAnchor = subtract(anchor, this.view.eye);
    if (normalize(toAnchor)[2] < -minPanSlope) {
      const [x, y, z] = rayThrough(this.view, to);
      const ray: Vec3 = [x, y, Math.min(z, (-minPanSlope / 2) * Math.hypot(x, y))];
      this.moveTo(subtract(anchor, scale(ray, toAnchor[2] / ray[2])), heading);
      return;
    }
    // The anchor is on a wall or at the horizon. Sideways it follows the pointer, and dragging down moves forward.
    const metresPerHeight = 2 * tanHalfFov(this.view.fovYDeg) * length(toAnchor);
    this.slide((from.x - to.x) * metresPerHeight, (to.y - from.y) * metresPerHeight);
  }

  /** Moves horizontally, to the right of the picture and ahead. */
  slide(rightM: number, aheadM: number): void {
    const heading = headingOf(this.view);
    const { right } = axesOf(heading);
    const ahead = cross([0, 0, 1], right);
    this.moveTo(add(this.view.eye, add(scale(right, rightM), scale(ahead, aheadM))), heading);
  }

  /** Turns the view right and up, in radians, around a point that keeps its place in the picture. */
  orbit(centre: Vec3, rightTurn: number, upTurn: number): void {
    const leastSlope = 0.02; // from the ground up to the eye, over the eye's distance from the centre
    const before = headingOf(this.view);
    const offset = subtract(this.view.eye, centre);
    const old = axesOf(before);
    const eyeAt = (heading: Heading): Vec3 => {
      const { forward, right, up } = axesOf(heading);
      const sideways = add(scale(right, dot(offset, old.right)), scale(up, dot(offset, old.up)));
      return add(centre, add(scale(forward, dot(offset, old.forward)), sideways));
    };
    let heading = turned(before, rightTurn, upTurn);
    const eye = eyeAt(heading);
    if (eye[2] < this.view.eye[2] && eye[2] < this.lowestZ(eye) + leastSlope * length(offset)) {
      heading = turned(before, rightTurn, 0);
    }
    this.moveTo(eyeAt(heading), heading);
  }

  /** Turns the camera where it stands, as the pointer goes from one point to another. */
  look(from: ScreenPoint, to: ScreenPoint): void {
    const perHeight = 2 * tanHalfFov(this.view.fovYDeg);
    this.moveTo(this.view.eye, turned(headingOf(this.view), (to.x - from.x) * perHeight, (from.y - to.y) * perHeight));
  }

  /** Multiplies the distance to a point, which keeps its place in the picture. */
  zoom(toward: Vec3, factor: number): void {
    const offset = subtract(this.view.eye, toward);
    const before = length(offset);
    const farthest = (farthestDiagonals * this.surroundings.cityDiagonalM()) / tanHalfFov(this.view.fovYDeg);
    const distance = clamp(before * factor, Math.min(this.clearanceM(), before), Math.max(farthest, before));
    const eye = add(toward, scale(normalize(offset), distance));
    // A zoom that meets the ground stops there, since sliding along it would lose the point.
    const descent = this.view.eye[2] - eye[2];
    const share = descent > 0 ? clamp((this.view.eye[2] - this.lowestZ(eye)) / descent, 0, 1) : 1;
    this.moveTo(add(this.view.eye, scale(subtract(eye, this.view.eye), share)), headingOf(this.view));
  }

  /** Zooms over the next moments, on top of any zoom that is under way. */
  easeZoom(toward: Vec3, factor: number): void {
    const logFactor = Math.log(factor) + (this.pendingZoom?.logFactor ?? 0);
    this.stop();
    if (this.surroundings.prefersReducedMotion()) {
      this.zoom(toward, factor);
    } else {
      this.pendingZoom = { toward, logFactor };
    }
  }

  /** Flies right, forward and up. The speed follows the height, so the ground seems to pass at one rate. */
  fly(direction: Vec3, seconds: number): void {
    const heading = headingOf(this.view);
    const { forward, right } = axesOf(heading);
    const step = add(add(scale(right, direction[0]), scale(forward, direction[1])), [0, 0, direction[2]]);
    const diagonal = this.surroundings.cityDiagonalM();
    const height = Math.min(Math.abs(this.heightAboveGround()), farthestDiagonals * diagonal);
    const speed = Math.max(speedPerHeight * height, Math.min(streetSpeed, diagonal / 10));
    this.moveTo(add(this.view.eye, scale(normalize(step), speed * seconds)), heading);
  }

  /** The least distance from the ground: half a metre, or less in a small model. */
  private clearanceM(): number {
    return Math.min(0.5, this.surroundings.cityDiagonalM() / 200);
  }

  private heightAboveGround(): number {
    const [x, y, z] = this.view.eye;
    const { baseZ, surfaceZ } = this.surroundings.groundAt(x, y);
    return z - (z >= surfaceZ ? surfaceZ : baseZ);
  }

  /**
   * Returns how low the eye may be after a move. It follows terrain, but is not lifted onto a roof that it flies under,
   * nor out of a tunnel that an address put it in.
   */
  private lowestZ(to: Vec3): number {
    const [x, y, z] = this.view.eye;
    const here = this.surroundings.groundAt(x, y);
    const there = this.surroundings.groundAt(to[0], to[1]);
    const greatestRise = steepestTerrain * Math.hypot(to[0] - x, to[1] - y) + this.clearanceM();
    if (z >= here.surfaceZ && there.surfaceZ - here.surfaceZ <= greatestRise) {
      return there.surfaceZ + this.clearanceM();
    }
    return Math.min(there.baseZ + this.clearanceM(), z);
  }

  /** Puts the eye somewhere, with the target on the ground ahead if that is not too far. */
  private moveTo(wanted: Vec3, heading: Heading): void {
    const lowestZ = this.lowestZ(wanted);
    const eye: Vec3 = [wanted[0], wanted[1], Math.max(wanted[2], lowestZ)];
    const { forward } = axesOf(heading);
    const height = eye[2] - lowestZ + this.clearanceM();
    // A target that is very near would lose the direction when the address rounds it.
    const distance = Math.max(height / Math.max(-forward[2], 0.1), 10 * this.clearanceM());
    this.view = { eye, target: add(eye, scale(forward, distance)), fovYDeg: this.view.fovYDeg };
    this.transition = null;
  }
}
