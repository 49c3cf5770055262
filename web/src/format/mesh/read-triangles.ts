// A triangle's class, and which neighbour it looks like. See docs/format.md, "Triangles".

import type { CodedNumbers } from "../ans.js";
import { check } from "../errors.js";
import { bit } from "../integers.js";
import { triangleContexts } from "../tables/mesh.js";
import type { Assembly } from "./assembly.js";
import { fnTriangle, none, noNeighbour, nsnTriangle, snTriangle } from "./elements.js";
import { maxWallRise, normalSteps, riseOf, slopeCount, uOf, vOf } from "./normal.js";
import type { FaceReader } from "./read-faces.js";
import type { NormalReader } from "./read-normals.js";
import { norm } from "./rings.js";

// The situations in which a triangle is added.
export const firstRestored = 0;
export const laterRestored = 1;
export const oldApex = 2;
export const newApex = 3;
export const seedTriangle = 4;

// Up to `smoothTriangle`, an even symbol also takes the whole face of the triangle that it names, and the odd one after
// it codes a face. Every later symbol codes a face. Those above `cornerNormals` spell a normal.
const likeGuide = 0;
const likeOtherGuide = 2;
const likeNearby = 4;
const smoothTriangle = 6;
const cornerNormals = 8;

/** The misfit that rounding to the grid explains. */
const roundingMisfit = 2 * normalSteps;

/** Reads the triangles of one level. */
export class TriangleReader {
  private readonly mesh: Assembly;
  private readonly numbers: CodedNumbers;
  private readonly normals: NormalReader;
  private readonly faces: FaceReader;
  /** An edge of the next triangle that its first guide does not have. */
  private edgeX = 0;
  private edgeY = 0;
  private edgeZ = 0;

  constructor(mesh: Assembly, numbers: CodedNumbers, normals: NormalReader, faces: FaceReader) {
    this.mesh = mesh;
    this.numbers = numbers;
    this.normals = normals;
    this.faces = faces;
  }

  setEdge(from: number, to: number): void {
    const at = this.mesh.positions;
    this.edgeX = (at[3 * to] - at[3 * from]) | 0;
    this.edgeY = (at[3 * to + 1] - at[3 * from + 1]) | 0;
    this.edgeZ = (at[3 * to + 2] - at[3 * from + 2]) | 0;
  }

  /** Reads a triangle, adds it and returns it. The guides are triangles that may look the same, or both none. */
  read(situation: number, a: number, b: number, apex: number, firstGuide: number, secondGuide: number): number {
    const { mesh, edgeX, edgeY, edgeZ } = this;
    const form = edgeZ === 0 ? 2 : bit((edgeX | edgeY) === 0);
    let context = triangleContexts + (situation * 3 + form) * slopeCount * 4 * 3;
    let guide = firstGuide;
    let other = secondGuide;
    if (guide !== none) {
      const differ = mesh.normals[guide] !== mesh.normals[other];
      const first = this.misfit(mesh.normals[guide]);
      const second = differ ? this.misfit(mesh.normals[other]) : first;
      if (second < first) {
        guide = secondGuide;
        other = firstGuide;
      }
      const misfit = Math.min(first, second);
      const alternative = bit(differ) + bit(Math.max(first, second) >>> 1 > misfit);
      context += (mesh.slopes[guide] * 4 + this.grade(misfit)) * 3 + alternative;
    }
    const symbol = this.numbers.number(context);
    check(symbol >= smoothTriangle || guide !== none, noNeighbour);
    if (symbol !== likeGuide && symbol !== likeOtherGuide) {
      return this.readUnlike(symbol, situation, a, b, apex, guide, other);
    }

    // Most triangles look just like a guide.
    const like = symbol === likeGuide ? guide : other;
    const triangle = mesh.nextTriangle(fnTriangle, a, b, apex);
    mesh.copyFace(triangle, like);
    mesh.addTriangle(fnTriangle, mesh.normals[like], a, b, apex);
    return triangle;
  }

  /** Says how far the edge leads out of a plane. One that faces downward counts as facing straight down. */
  private misfit(normal: number): number {
    const rise = riseOf(normal);
    const inPlan = rise < -maxWallRise ? 0 : Math.imul(uOf(normal), this.edgeX) + Math.imul(vOf(normal), this.edgeY);
    return Math.abs((inPlan + Math.imul(rise, this.edgeZ)) | 0);
  }

  private grade(misfit: number): number {
    const length = norm(this.edgeX, this.edgeY, this.edgeZ) | 0;
    return (
      bit(misfit > (roundingMisfit + length) >>> 0) +
      bit(misfit > (roundingMisfit + (length << 3)) >>> 0) +
      bit(misfit > (roundingMisfit + (length << 5)) >>> 0)
    );
  }

  private readUnlike(
    symbol: number,
    situation: number,
    a: number,
    b: number,
    apex: number,
    better: number,
    worse: number,
  ): number {
    const { mesh } = this;
    let triangleClass = fnTriangle;
    if (symbol === cornerNormals) triangleClass = nsnTriangle;
    else if ((symbol & ~1) === smoothTriangle) triangleClass = snTriangle;
    const triangle = mesh.nextTriangle(triangleClass, a, b, apex);

    const isSpelled = symbol > cornerNormals;
    let guide = better;
    let other = worse;
    let normal = 0;
    if (isSpelled) {
      normal = this.normals.spelled(symbol, a, b, apex, guide, other);
    } else if (symbol === cornerNormals) {
      normal = this.normals.corners(a, b, apex);
    } else if (symbol < smoothTriangle) {
      if (symbol >= likeOtherGuide) {
        guide = symbol >= likeNearby ? mesh.pickNearTriangle(this.numbers.bits) : worse;
        other = better;
      }
      normal = mesh.normals[guide];
    }
    mesh.copyFace(triangle, guide);
    if ((symbol & 1) === 1 || symbol >= cornerNormals) {
      this.faces.read(triangle, normal, guide, other, 2 * situation + bit(isSpelled));
    }
    mesh.addTriangle(triangleClass, normal, a, b, apex);
    return triangle;
  }
}
