// The normals that are not copied from a neighbouring triangle. See docs/format.md, "Normals".

import type { CodedNumbers } from "../ans.js";
import { check } from "../errors.js";
import { bit, bitLength, wideBitLength } from "../integers.js";
import { azimuthContexts, cornerContexts, normalContexts, riseContexts } from "../tables/mesh.js";
import type { Assembly } from "./assembly.js";
import { maxCornerRank, none, snVertex } from "./elements.js";
import { flatSlope, normalSteps, offMap, offsetNormal, riseOf, slopeOf, xOf, yOf } from "./normal.js";
import { azimuthOn, nearestRise, norm, normalOn, radiusAt, wrapped } from "./rings.js";

// The symbols of FN triangles whose normal is spelled. 11 and 13 are the same as the one before them, but "squared":
// their azimuth is predicted to be parallel or at right angles to a neighbour's.
const ownNormal = 9;
const wallNormal = 10;
const tiltedNormal = 12;
/** Squared, and with its rise predicted by the neighbour's too. */
const mirroredTilt = 14;
const offsetOnTheMap = 15;

// The kinds of normals that are coded as offsets on the map.
const vertexNormalKind = 0;
const cornerNormalKind = 1;
const faceNormalKind = 2;
const contextsPerKind = 12;

// The symbols of a corner's normal that follow the ranks of those known at its vertex. 8 repeats the corner before.
const offsetFromOwn = 9;
const offsetFromPrevious = 10;
/** A known normal this near to the triangle's own is likely to continue a curve. */
const nearDistance = 128;

/** Edges are reduced to so many bits, so that their products are exact. */
const edgeBits = 20;

/** Reads the normals of one level. */
export class NormalReader {
  private readonly mesh: Assembly;
  private readonly numbers: CodedNumbers;
  private readonly latticeStep: number;
  /** The last normal that was spelled and is not flat. */
  private lastAspect = 0;
  /** The area vector of the triangle that was measured last, and the sum of the norms of its edges at the apex. */
  private readonly area = new Float64Array(3);
  private edgeNorms = 0;
  /** The distinct normals at a vertex, nearest to a triangle's own first, and their distances. */
  private readonly known = new Int32Array(maxCornerRank);
  private readonly distances = new Int32Array(maxCornerRank);

  constructor(mesh: Assembly, numbers: CodedNumbers, shift: number) {
    this.mesh = mesh;
    this.numbers = numbers;
    this.latticeStep = 1 << shift;
  }

  /** Adds a vertex to a section, and reads its normal if it is SN. The guide is a vertex nearby, or none. */
  newVertex(section: number, guide: number): number {
    const { mesh } = this;
    const vertex = mesh.addVertex(section);
    if (section === snVertex) {
      mesh.vertexNormals[vertex] = this.offset(vertexNormalKind, mesh.isSn(guide) ? mesh.vertexNormals[guide] : 0);
    }
    return vertex;
  }

  /** Reads the normal of an FN triangle whose symbol is 9 or more. */
  spelled(symbol: number, a: number, b: number, apex: number, guide: number, other: number): number {
    this.measure(a, b, apex);
    let normal: number;
    if (symbol === ownNormal) normal = this.own();
    else if (symbol === offsetOnTheMap) normal = this.offset(faceNormalKind, this.own());
    else normal = this.riseAndAzimuth(symbol, this.aspect(guide, other));
    if (slopeOf(normal) !== flatSlope) this.lastAspect = normal;
    return normal;
  }

  /** Reads the normals of the next NSN triangle, and returns the last. */
  corners(a: number, b: number, apex: number): number {
    this.measure(a, b, apex);
    const own = this.own();
    const first = this.corner(0, a, own, own);
    const second = this.corner(1, b, own, first);
    return this.corner(2, apex, own, second);
  }

  private measure(a: number, b: number, apex: number): void {
    const at = this.mesh.positions;
    const ex = (at[3 * a] - at[3 * apex]) | 0;
    const ey = (at[3 * a + 1] - at[3 * apex + 1]) | 0;
    const ez = (at[3 * a + 2] - at[3 * apex + 2]) | 0;
    const fx = (at[3 * b] - at[3 * apex]) | 0;
    const fy = (at[3 * b + 1] - at[3 * apex + 1]) | 0;
    const fz = (at[3 * b + 2] - at[3 * apex + 2]) | 0;
    const eNorm = norm(ex, ey, ez);
    const fNorm = norm(fx, fy, fz);
    const excess = Math.max(wideBitLength(Math.max(eNorm, fNorm)) - edgeBits, 0);
    this.area[0] = (ey >> excess) * (fz >> excess) - (ez >> excess) * (fy >> excess);
    this.area[1] = (ez >> excess) * (fx >> excess) - (ex >> excess) * (fz >> excess);
    this.area[2] = (ex >> excess) * (fy >> excess) - (ey >> excess) * (fx >> excess);
    this.edgeNorms = eNorm + fNorm;
  }

  /** Returns the normal nearest to the area vector. */
  private own(): number {
    const { area } = this;
    const rise = nearestRise(area[0], area[1], area[2]);
    return normalOn(rise, azimuthOn(radiusAt(rise), area[0], area[1]));
  }

  /** Returns the normal of a neighbour that is not flat. */
  private aspect(guide: number, other: number): number {
    const { slopes, normals } = this.mesh;
    if (guide === none) return this.lastAspect;
    if (slopes[guide] < flatSlope) return normals[guide];
    return slopes[other] < flatSlope ? normals[other] : this.lastAspect;
  }

  /** Says how well the triangle's size defines its normal, from 0 to 3. Its area over its length is about its width. */
  private sharpness(): number {
    const area = norm(this.area[0], this.area[1], this.area[2]) / this.latticeStep;
    const length = this.edgeNorms + 1;
    return bit(area >= 16 * length) + bit(area >= 64 * length) + bit(area >= 256 * length);
  }

  private riseAndAzimuth(symbol: number, aspect: number): number {
    const { area, numbers } = this;
    const sharpness = this.sharpness();
    let rise = 0;
    let context = 2 * sharpness + bit(area[2] === 0);
    if (symbol >= tiltedNormal) {
      const isMirrored = symbol === mirroredTilt;
      const step = numbers.signed(riseContexts + 4 * bit(isMirrored) + sharpness);
      rise = step + (isMirrored ? riseOf(aspect) : nearestRise(area[0], area[1], area[2]));
      check(Math.abs(rise) <= normalSteps, offMap);
      context = 16 + Math.min(bitLength(Math.abs(step)), 7);
    }
    const radius = radiusAt(rise);
    if (radius === 0) return normalOn(rise, 0);
    let azimuth = azimuthOn(radius, area[0], area[1]);
    if (symbol !== wallNormal && symbol !== tiltedNormal) {
      azimuth -= wrapped(azimuth - azimuthOn(radius, xOf(aspect), yOf(aspect)), radius);
      context += 8;
    }
    const turn = numbers.signed(azimuthContexts + context);
    check(Math.abs(turn) <= 2 * radius, offMap);
    return normalOn(rise, azimuth + turn);
  }

  private offset(kind: number, predicted: number): number {
    const context = normalContexts + kind * contextsPerKind;
    const du = this.numbers.signed(context);
    const dv = this.numbers.signed(context + 1 + Math.min(bitLength(Math.abs(du)), contextsPerKind - 2));
    return offsetNormal(predicted, du, dv);
  }

  private corner(k: number, vertex: number, own: number, previous: number): number {
    const count = this.listKnown(vertex, own);
    const symbol = this.numbers.number(cornerContexts + 2 * k + bit(count > 0 && this.distances[0] < nearDistance));
    let normal = previous;
    if (symbol < count) normal = this.known[symbol];
    else if (symbol === offsetFromOwn) normal = this.offset(cornerNormalKind, own);
    else if (symbol === offsetFromPrevious) normal = this.offset(cornerNormalKind, previous);
    this.mesh.setCornerNormal(k, normal);
    return normal;
  }

  /** Lists the normals at a vertex's first corners, and returns how many there are. */
  private listKnown(vertex: number, own: number): number {
    const { mesh, known, distances } = this;
    let count = 0;
    let corner = mesh.firstCorner[vertex];
    for (let rank = 0; rank < maxCornerRank && corner !== none; rank++) {
      const normal = mesh.normalAt(corner);
      corner = mesh.olderCorner[corner];
      let at = 0;
      while (at < count && known[at] !== normal) at++;
      if (at < count) continue;
      const distance = norm(xOf(normal) - xOf(own), yOf(normal) - yOf(own), riseOf(normal) - riseOf(own));
      for (; at > 0 && distances[at - 1] > distance; at--) {
        known[at] = known[at - 1];
        distances[at] = distances[at - 1];
      }
      known[at] = normal;
      distances[at] = distance;
      count++;
    }
    return count;
  }
}
