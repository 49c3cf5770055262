// Positions. Walls are vertical and eaves are level, so a point often has the plan position or the height of a
// neighbour. Failing that, it often lies along a wall or at right angles to it, and in the plane of a roof.
// See docs/format.md, "Points".

import type { CodedNumbers } from "../ans.js";
import { bit, bitLength } from "../integers.js";
import { acrossContexts, alongContexts, heightContexts, heightStepContexts, planContexts } from "../tables/mesh.js";
import type { Assembly } from "./assembly.js";
import { none } from "./elements.js";
import { flatSlope, pitchedSlope, riseOf, smoothSlope, xOf, yOf } from "./normal.js";
import { divideRounding } from "./rings.js";

// The kinds of points.
/** The one point of a split that keeps a position. */
export const splitPoint = 0;
/** p and q in a split that keeps neither. */
export const movedPoint = 1;
export const secondMovedPoint = 2;
/** The apex of a revealed triangle. */
export const grownPoint = 3;
/** Either end of a seed's edge. */
export const seedPoint = 4;

// The first settings of the points. Those of splitPoint start at 0.
export const movedSettings = 96;
export const seedSettings = 98;
export const grownSettings = 100;

/** A plan or height symbol below this copies that anchor, and this one copies a vertex nearby. */
const anchorCount = 7;

// The bits of any higher plan symbol, which is for an offset. Bit 0 is to `across` what `backAlong` is to `along`.
/** The offset along the wall leads away from the point's target. */
const backAlong = 2;
/** The offset is in grid units, and not in those of the level's lattice. */
const offLattice = 4;

// The higher height symbols. 8 is an offset upward, in units of the lattice.
const heightDown = 9;
const fineHeight = 10;
const onRoof = 11;
const lastHeight = 12;

/** The contexts for a height: by the anchor that the plan copies, and then by the height of an offset's target. */
const copyWays = 4;
const planWays = copyWays + 3;
/** The contexts for the distance of a target, and for the size of the offset across. */
const scales = 12;
const alongSizes = 8;

/** Four anchors for each kind of point. Its target is the first two less the other two. */
const targetAnchors = Uint8Array.of(3, 4, 0, 0, 3, 4, 0, 0, 0, 0, 3, 3, 1, 1, 2, 2, 0, 0, 0, 0);

/** The factor of a shear is in these units. */
const shearUnit = 4096;

function sheared(x: number, factor: number): number {
  return Math.floor((x * factor + shearUnit / 2) / shearUnit) | 0;
}

/** Reads the points of one level. */
export class PointReader {
  /** 0 in the splits, and 1 in the reveal. */
  revealing = 0;
  /** Vertices whose coordinates the next point may share. The first is the origin of its offsets. */
  readonly anchors = new Int32Array(anchorCount);
  /** Two triangles in whose planes it may lie, or none. Anchors 1 and 2 are vertices of theirs. */
  readonly planes = new Int32Array(2);

  private readonly mesh: Assembly;
  private readonly numbers: CodedNumbers;
  private readonly shift: number;
  /** The last height that was not copied and not above its origin, and the last that was above it. */
  private readonly lastHeights = new Int32Array(2);
  /** The plan position of the point that is being read. */
  private x = 0;
  private y = 0;

  constructor(mesh: Assembly, numbers: CodedNumbers, shift: number) {
    this.mesh = mesh;
    this.numbers = numbers;
    this.shift = shift;
  }

  /** Makes a vertex all the anchors, and leaves no plane triangles. */
  surround(vertex: number): void {
    for (let i = 0; i < anchorCount; i++) this.anchors[i] = vertex;
    this.clearPlanes();
  }

  clearPlanes(): void {
    this.planes[0] = none;
    this.planes[1] = none;
  }

  /** Returns the slope of plane triangle 0 or 1. */
  slope(plane: number): number {
    const triangle = this.planes[plane];
    return triangle === none ? smoothSlope : this.mesh.slopes[triangle];
  }

  /** Reads the position of a vertex. */
  read(vertex: number, kind: number, setting: number): void {
    const at = this.mesh.positions;
    const plan = this.numbers.number(planContexts + setting);
    let way: number;
    if (plan <= anchorCount) {
      const from = this.copied(plan);
      this.x = at[3 * from];
      this.y = at[3 * from + 1];
      way = Math.min(plan, copyWays - 1);
    } else {
      this.readOffset(plan, kind);
      const climb = this.target(kind, 2);
      way = copyWays + bit(climb !== 0) + bit(climb < 0);
    }

    const height = this.numbers.number(heightContexts + planWays * setting + way);
    let z: number;
    if (height <= anchorCount) {
      z = at[3 * this.copied(height) + 2];
    } else {
      z = this.readHeight(height, kind);
      this.lastHeights[bit(z > at[3 * this.anchors[0] + 2])] = z;
    }
    this.mesh.setPosition(vertex, this.x, this.y, z);
  }

  /** Returns the vertex that a symbol copies from. */
  private copied(symbol: number): number {
    return symbol < anchorCount ? this.anchors[symbol] : this.mesh.pickNearVertex(this.numbers.bits);
  }

  /** Returns one coordinate of the offset at which a point is guessed to lie. */
  private target(kind: number, axis: number): number {
    const { anchors } = this;
    const at = this.mesh.positions;
    const first = at[3 * anchors[targetAnchors[4 * kind]] + axis];
    const second = at[3 * anchors[targetAnchors[4 * kind + 1]] + axis];
    const third = at[3 * anchors[targetAnchors[4 * kind + 2]] + axis];
    const fourth = at[3 * anchors[targetAnchors[4 * kind + 3]] + axis];
    return (first + second - third - fourth) | 0;
  }

  /** Reads a plan position as an offset across and along a wall. Two shears map those to X and Y without loss. */
  private readOffset(plan: number, kind: number): void {
    const { mesh, numbers } = this;
    const steeper = bit(this.slope(1) < this.slope(0));
    const slope = Math.min(this.slope(steeper), flatSlope);
    let isSwapped = false;
    let alongFactor = 0;
    let acrossFactor = 0;
    if (slope !== flatSlope) {
      const normal = mesh.normals[this.planes[steeper]];
      const x = xOf(normal);
      const y = yOf(normal);
      isSwapped = Math.abs(y) > Math.abs(x);
      alongFactor = (isSwapped ? (shearUnit * x) / y : (shearUnit * y) / x) | 0;
      acrossFactor = ((shearUnit * x * y) / (x * x + y * y)) | 0;
    }

    const shift = plan & offLattice ? 0 : this.shift;
    const targetX = this.target(kind, bit(isSwapped)) >> shift;
    const targetY = this.target(kind, bit(!isSwapped)) >> shift;
    const targetAlong = (targetY - sheared(targetX, alongFactor)) | 0;
    const targetAcross = (targetX + sheared(targetAlong, acrossFactor)) | 0;
    const scale = Math.min(bitLength((Math.abs(targetX) | Math.abs(targetY)) >>> 6), scales - 1);

    const acrossSize = numbers.number(acrossContexts + (kind * 3 + slope) * scales + scale);
    const isBackAlong = (plan & backAlong) !== 0;
    const context = ((kind * 2 + bit(isBackAlong)) * (scales >> 1) + (scale >> 1)) * alongSizes;
    const alongSize = numbers.number(alongContexts + context + Math.min(bitLength(acrossSize) >> 1, alongSizes - 1));
    const across = (plan & 1) === bit(targetAcross < 0) ? acrossSize : -acrossSize | 0;
    const along = isBackAlong === targetAlong < 0 ? alongSize : -alongSize | 0;

    const x = (across - sheared(along, acrossFactor)) | 0;
    const y = (along + sheared(x, alongFactor)) | 0;
    const origin = 3 * this.anchors[0];
    this.x = (mesh.positions[origin] + ((isSwapped ? y : x) << shift)) | 0;
    this.y = (mesh.positions[origin + 1] + ((isSwapped ? x : y) << shift)) | 0;
  }

  /** Reads a height that no neighbour has. */
  private readHeight(symbol: number, kind: number): number {
    const { numbers } = this;
    if (symbol >= lastHeight) return this.lastHeights[symbol & 1];
    if (symbol === onRoof) return (this.roofHeight() + numbers.signed(heightStepContexts + this.revealing)) | 0;
    const at = this.mesh.positions;
    const origin = 3 * this.anchors[0];
    const isUpright = this.x === at[origin] && this.y === at[origin + 1];
    const context = heightStepContexts + 2 + (kind * 2 + bit(isUpright)) * 2 + bit(symbol === heightDown);
    if (symbol === fineHeight) return (at[origin + 2] + numbers.signed(context)) | 0;
    const step = (numbers.number(context) + 1) << this.shift;
    return (symbol === heightDown ? at[origin + 2] - step : at[origin + 2] + step) | 0;
  }

  /** Returns the height at the point of the first plane triangle that is pitched, or 0 if none is. */
  private roofHeight(): number {
    const plane = bit(this.slope(0) !== pitchedSlope);
    if (this.slope(plane) !== pitchedSlope) return 0;
    const at = this.mesh.positions;
    const anchor = 3 * this.anchors[1 + plane];
    const normal = this.mesh.normals[this.planes[plane]];
    const rise = riseOf(normal);
    const fall = xOf(normal) * ((this.x - at[anchor]) | 0) + yOf(normal) * ((this.y - at[anchor + 1]) | 0);
    return at[anchor + 2] - divideRounding(rise < 0 ? -fall : fall, Math.abs(rise));
  }
}
