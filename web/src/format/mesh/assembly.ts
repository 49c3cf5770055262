// A progressive mesh (Hoppe, "Progressive Meshes", 1996) while levels are added to it, with the adjacency that both
// formats predict from. Its sections are those of Döllner and Buchholz, "Efficient Handling of Shading Discontinuities
// for Progressive Meshes" (2003).

import type { BitReader } from "../bits.js";
import { check } from "../errors.js";
import { bit, IntList } from "../integers.js";
import {
  fnTriangle,
  maxCornerRank,
  moved,
  none,
  noNeighbour,
  nsnTriangle,
  nsnVertex,
  snTriangle,
  snVertex,
  triangleOf,
  turned,
  wrongCounts,
} from "./elements.js";
import { type LevelHeader, sum } from "./header.js";
import { slopeOf, smoothSlope } from "./normal.js";

/** Each section has room for the last level from the start, so an element keeps its number. */
export class Assembly {
  /** X, Y and Z of each vertex, on the grid. */
  readonly positions: Int32Array;
  /** The normal of each SN vertex. */
  readonly vertexNormals: Int32Array;
  /** The first corner of each vertex's list, which has the latest triangle first. */
  readonly firstCorner: Int32Array;

  /** For each corner: its vertex, and the corner after it in that vertex's list. */
  readonly vertexAt: Int32Array;
  readonly olderCorner: Int32Array;
  /** The normal of each corner, from the first NSN triangle's on. */
  private readonly cornerNormals: Int32Array;

  /** For each triangle: an FN one's normal, an NSN one's at its last corner, or 0; its slope; and its face. */
  readonly normals: Int32Array;
  readonly slopes: Uint8Array;
  readonly features: Int32Array;
  readonly materials: Int32Array;

  /** For each section of vertices and of triangles: where it starts, how many it has, and how many after the level. */
  readonly vertexStarts: Int32Array;
  readonly vertexCounts = new Int32Array(2);
  private readonly vertexLimits = new Int32Array(2);
  readonly triangleStarts: Int32Array;
  readonly triangleCounts = new Int32Array(3);
  private readonly triangleLimits = new Int32Array(3);

  /** What the level has still to bring. */
  trianglesLeft = 0;
  splitsLeft = 0;
  private movesLeft = 0;
  private cornersLeft = 0;
  /** The triangle that the level added last. */
  lastTriangle = none;

  /** The materials that the levels have spelled out. */
  readonly palette = new IntList();

  /** The corners that may be referred to. Those at these two vertices are only listed when they are needed. */
  private readonly nearList = new IntList();
  private nearVertex = none;
  private otherNearVertex = none;

  /** Takes the sizes of the sections at the last level. */
  constructor(vertices: readonly number[], triangles: readonly number[]) {
    const vertexCount = sum(vertices);
    const triangleCount = sum(triangles);
    this.vertexStarts = Int32Array.of(0, vertices[snVertex]);
    this.triangleStarts = Int32Array.of(0, triangles[snTriangle], triangles[snTriangle] + triangles[fnTriangle]);
    this.positions = new Int32Array(3 * vertexCount);
    this.vertexNormals = new Int32Array(vertices[snVertex]);
    this.firstCorner = new Int32Array(vertexCount).fill(none);
    this.vertexAt = new Int32Array(4 * triangleCount);
    this.olderCorner = new Int32Array(4 * triangleCount);
    this.cornerNormals = new Int32Array(4 * triangles[nsnTriangle]);
    this.normals = new Int32Array(triangleCount);
    this.slopes = new Uint8Array(triangleCount);
    this.features = new Int32Array(triangleCount);
    this.materials = new Int32Array(triangleCount);
  }

  beginLevel(header: LevelHeader): void {
    header.vertices.forEach((added, section) => (this.vertexLimits[section] += added));
    header.triangles.forEach((added, section) => (this.triangleLimits[section] += added));
    this.trianglesLeft = sum(header.triangles);
    this.splitsLeft = header.splits;
    this.movesLeft = header.moves;
    this.cornersLeft = header.corners;
    this.lastTriangle = none;
  }

  /** Throws unless the level has brought all that its header announced. */
  endLevel(): void {
    const hasVertices = this.vertexCounts.every((count, section) => count === this.vertexLimits[section]);
    const left = this.trianglesLeft + this.splitsLeft + this.movesLeft + this.cornersLeft;
    check(hasVertices && left === 0, wrongCounts);
  }

  /** How many vertices there are so far. */
  get vertexCount(): number {
    return this.vertexCounts[snVertex] + this.vertexCounts[nsnVertex];
  }

  isSn(vertex: number): boolean {
    return vertex !== none && vertex < this.vertexStarts[nsnVertex];
  }

  /** Returns the vertex with a rank among all, at a time when there were so many SN ones. */
  ranked(rank: number, snCount: number): number {
    return rank < snCount ? rank : rank - snCount + this.vertexStarts[nsnVertex];
  }

  /** Reads one of the vertices so far. */
  anyVertex(bits: BitReader): number {
    check(this.vertexCount > 0, noNeighbour);
    return this.ranked(bits.uniform(this.vertexCount), this.vertexCounts[snVertex]);
  }

  /** Returns the next vertex of a section, which lies at 0, 0, 0. */
  addVertex(section: number): number {
    check(this.vertexCounts[section] < this.vertexLimits[section], wrongCounts);
    return this.vertexStarts[section] + this.vertexCounts[section]++;
  }

  setPosition(vertex: number, x: number, y: number, z: number): void {
    this.positions[3 * vertex] = x;
    this.positions[3 * vertex + 1] = y;
    this.positions[3 * vertex + 2] = z;
  }

  copyPosition(vertex: number, from: number): void {
    const at = this.positions;
    this.setPosition(vertex, at[3 * from], at[3 * from + 1], at[3 * from + 2]);
  }

  /** Whether two vertices have the same X and Y. */
  samePlan(a: number, b: number): boolean {
    const at = this.positions;
    return at[3 * a] === at[3 * b] && at[3 * a + 1] === at[3 * b + 1];
  }

  /** Returns the vertex after a corner in its triangle, or before it if `back` is 1. */
  beside(corner: number, back: number): number {
    return this.vertexAt[turned(corner, back)];
  }

  /** Returns the corner with a rank in a vertex's list, or none. */
  nthCorner(vertex: number, rank: number): number {
    let corner = this.firstCorner[vertex];
    for (let left = rank; left > 0 && corner !== none; left--) corner = this.olderCorner[corner];
    return corner;
  }

  /** Appends the first corners of a vertex to a list, up to a limit. */
  listCorners(list: IntList, vertex: number, limit: number): void {
    let corner = this.firstCorner[vertex];
    for (let left = limit; left > 0 && corner !== none; left--) {
      list.push(corner);
      corner = this.olderCorner[corner];
    }
  }

  classOf(triangle: number): number {
    return bit(triangle >= this.triangleStarts[fnTriangle]) + bit(triangle >= this.triangleStarts[nsnTriangle]);
  }

  normalAt(corner: number): number {
    const triangle = triangleOf(corner);
    const firstNsn = this.triangleStarts[nsnTriangle];
    if (triangle >= firstNsn) return this.cornerNormals[corner - 4 * firstNsn];
    if (triangle >= this.triangleStarts[fnTriangle]) return this.normals[triangle];
    return this.vertexNormals[this.vertexAt[corner]];
  }

  /** Returns the normal of every corner, once the last level is in. */
  allNormals(): Int32Array {
    const all = new Int32Array(this.vertexAt.length);
    const firstFn = 4 * this.triangleStarts[fnTriangle];
    const firstNsn = 4 * this.triangleStarts[nsnTriangle];
    gather(all.subarray(0, firstFn), this.vertexNormals, this.vertexAt);
    spread(all.subarray(firstFn, firstNsn), this.normals.subarray(triangleOf(firstFn)));
    all.set(this.cornerNormals, firstNsn);
    return all;
  }

  /** Sets the normal at corner k of the NSN triangle that is to be added next. */
  setCornerNormal(k: number, normal: number): void {
    this.cornerNormals[4 * this.triangleCounts[nsnTriangle] + k] = normal;
  }

  /** Checks a triangle, and returns the number that it will have. */
  nextTriangle(triangleClass: number, a: number, b: number, c: number): number {
    const count = this.triangleCounts[triangleClass];
    check(count < this.triangleLimits[triangleClass], wrongCounts);
    check(a !== b && b !== c && c !== a, "a triangle has a vertex twice");
    check(triangleClass !== snTriangle || this.isSn(Math.max(a, b, c)), "an SN triangle has an NSN vertex");
    return this.triangleStarts[triangleClass] + count;
  }

  /** Gives a triangle the face of another, or zeros for none. */
  copyFace(triangle: number, from: number): void {
    this.features[triangle] = from === none ? 0 : this.features[from];
    this.materials[triangle] = from === none ? 0 : this.materials[from];
  }

  /** Adds the triangle that {@link nextTriangle} has named, which has its face and any corner normals already. */
  addTriangle(triangleClass: number, normal: number, a: number, b: number, c: number): void {
    const triangle = this.triangleStarts[triangleClass] + this.triangleCounts[triangleClass]++;
    this.normals[triangle] = normal;
    this.slopes[triangle] = triangleClass === snTriangle ? smoothSlope : slopeOf(normal);
    this.link(4 * triangle, a);
    this.link(4 * triangle + 1, b);
    this.link(4 * triangle + 2, c);
    this.trianglesLeft--;
    this.lastTriangle = triangle;
  }

  /** Counts a split against the header. */
  countSplit(placement: number): void {
    this.splitsLeft--;
    this.movesLeft -= bit(placement === moved);
    check(placement <= moved && this.splitsLeft >= 0 && this.movesLeft >= 0, wrongCounts);
  }

  /** Shares out the fan, which is all the corners of q. Those whose side is 1 go to p. Both lists keep their order. */
  handOver(fan: IntList, sides: IntList, p: number, q: number): void {
    this.firstCorner[q] = none;
    for (let i = fan.length - 1; i >= 0; i--) {
      const corner = fan.items[i];
      const side = sides.items[i];
      this.link(corner, side === 1 ? p : q);
      if (side === 0) continue;
      this.cornersLeft--;
      check(this.isSn(p) || this.classOf(triangleOf(corner)) !== snTriangle, "an SN triangle has an NSN vertex");
    }
    check(this.cornersLeft >= 0, wrongCounts);
  }

  /** Makes the first corners of two vertices the near list. Either may be none. */
  setNear(vertex: number, otherVertex: number): void {
    this.nearList.length = 0;
    this.nearVertex = vertex;
    this.otherNearVertex = otherVertex;
  }

  /** Returns the near list, to which more may be added. */
  near(): IntList {
    if (this.nearVertex !== none) this.listCorners(this.nearList, this.nearVertex, maxCornerRank);
    if (this.otherNearVertex !== none) this.listCorners(this.nearList, this.otherNearVertex, maxCornerRank);
    this.nearVertex = none;
    this.otherNearVertex = none;
    return this.nearList;
  }

  /** Reads one of the near corners, and returns its triangle. */
  pickNearTriangle(bits: BitReader): number {
    const near = this.near();
    check(near.length > 0, noNeighbour);
    return triangleOf(near.items[bits.uniform(near.length)]);
  }

  /** Reads an edge of one of the near corners, and returns its far end. */
  pickNearVertex(bits: BitReader): number {
    const near = this.near();
    check(near.length > 0, noNeighbour);
    const edge = bits.uniform(2 * near.length);
    return this.beside(near.items[edge >> 1], edge & 1);
  }

  private link(corner: number, vertex: number): void {
    this.vertexAt[corner] = vertex;
    this.olderCorner[corner] = this.firstCorner[vertex];
    this.firstCorner[vertex] = corner;
  }
}

// Each of these loops has a function of its own, so that one which first runs late does not undo the other's compiling.

function gather(byCorner: Int32Array, byVertex: Int32Array, vertexAt: Int32Array): void {
  for (let corner = 0; corner < byCorner.length; corner++) byCorner[corner] = byVertex[vertexAt[corner]];
}

function spread(byCorner: Int32Array, byTriangle: Int32Array): void {
  for (let corner = 0; corner < byCorner.length; corner++) byCorner[corner] = byTriangle[triangleOf(corner)];
}
