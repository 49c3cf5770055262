// The triangles that no split brings back. From each seed a region grows across edges, the gates of Gumhold and
// Straßer, "Real Time Compression of Triangle Mesh Connectivity" (1998). See docs/format.md, "Reveal".

import { check } from "../errors.js";
import { bit, IntList } from "../integers.js";
import { countContexts, nameContexts, seedContexts } from "../tables/mesh.js";
import { maxCornerRank, none, noNeighbour, nsnVertex, triangleOf, wrongCounts } from "./elements.js";
import type { Edges } from "./edges.js";
import { slopeCount } from "./normal.js";
import { grownPoint, grownSettings, seedPoint, seedSettings } from "./read-points.js";
import type { LevelReaders } from "./read-splits.js";
import { newApex, oldApex, seedTriangle } from "./read-triangles.js";

// How a triangle names a vertex, beside the ends a and b of its gate. 0 and 1 are a new one of that section. Each name
// from `firstOpen` to `twoEdgesAway` is two symbols: the first starts from a, and the second from b.
const firstOpen = 2;
const secondOpen = 4;
/** As `firstOpen`, and the triangle closes an edge at the other end too. */
const lastOpen = 6;
const alongBorder = 8;
const oneEdgeAway = 10;
const twoEdgesAway = 12;
const recentVertex = 14;
const anyOldVertex = 15;

/** The most steps along a border. */
const maxWalk = 8;

const seedGapContext = countContexts;
const walkContext = countContexts + 1;
const ageContext = countContexts + 2;

/** In a seed's symbol, this says that its first vertex is not new. Bit 0 is that vertex's section. */
const oldSeed = 2;

/** For each name, the origin of its triangle's gate at a. That of the gate at b is 1 more. */
const origins = Uint8Array.of(0, 0, 2, 4, 2, 4, 2, 4, 6, 6, 6, 6, 6, 6, 6, 6);
const seedOrigin = 8;
/** These have a bit for every name that leaves the edge at that end open. */
const openAtA = ~((1 << firstOpen) | (1 << secondOpen) | (3 << lastOpen));
const openAtB = ~((2 << firstOpen) | (2 << secondOpen) | (3 << lastOpen));
const originBits = 4;
const lies = 4;

/** Reads the reveal of one level. */
export class RevealReader {
  private readonly level: LevelReaders;
  private readonly edges: Edges;
  /** Each gate is the corner at which its edge starts in its own triangle, and below that its origin. */
  private readonly gates = new IntList();
  /** For each section of vertices, the last that a seed started from. */
  private readonly cursors = new Int32Array(2);
  private readonly firstCorners = new IntList();
  private lastSeedKind = 1;
  private lastVertex = none;
  /** The triangle whose edge led to the vertex that was named last, or none. */
  private namingTriangle = none;

  constructor(level: LevelReaders, edges: Edges) {
    this.level = level;
    this.edges = edges;
  }

  read(): void {
    const { gates } = this;
    const { mesh } = this.level;
    while (gates.length > 0 || mesh.trianglesLeft > 0) {
      if (gates.length > 0) this.takeGate();
      else this.seed();
    }
  }

  private takeGate(): void {
    const gate = this.gates.pop();
    const corner = gate >> originBits;
    if (!this.edges.isClosed(corner)) this.grow(corner, gate & ((1 << originBits) - 1));
  }

  private pushGate(corner: number, origin: number): void {
    this.gates.push((corner << originBits) | origin);
  }

  /** Reads a triangle that no gate leads to, and stacks the gates around it. */
  private seed(): void {
    const { mesh, numbers, points } = this.level;
    const kind = numbers.number(seedContexts + this.lastSeedKind);
    this.lastSeedKind = kind;
    const a = kind & oldSeed ? this.oldSeedVertex(kind & 1) : this.newSeedVertex(kind & 1);

    points.surround(a);
    mesh.setNear(a, none);
    const b = this.named(numbers.number(nameContexts + (kind >> 1)), a, a, seedPoint, seedSettings + 1);
    check(b !== none, wrongCounts);
    let guide = this.namingTriangle;
    if (guide === none) guide = mesh.firstCorner[a] === none ? mesh.lastTriangle : triangleOf(mesh.firstCorner[a]);

    points.surround(b);
    points.anchors[1] = a;
    mesh.setNear(b, none);
    const apex = this.named(numbers.number(nameContexts + 2 + (kind >> 1)), a, b, grownPoint, seedSettings + 1);
    check(apex !== none, wrongCounts);
    const triangle = this.readTriangle(seedTriangle, a, b, apex, guide);
    this.pushGate(4 * triangle, seedOrigin);
    this.pushGate(4 * triangle + 2, seedOrigin);
    this.pushGate(4 * triangle + 1, seedOrigin + 1);
  }

  private oldSeedVertex(section: number): number {
    const { mesh, numbers } = this.level;
    this.cursors[section] += numbers.number(seedGapContext);
    check(this.cursors[section] < mesh.vertexCounts[section], wrongCounts);
    return mesh.vertexStarts[section] + this.cursors[section];
  }

  private newSeedVertex(section: number): number {
    const { mesh, normals, points } = this.level;
    const vertex = normals.newVertex(section, none);
    // The very first starts from its own place, which is 0, 0, 0.
    points.surround(this.lastVertex === none ? vertex : this.lastVertex);
    mesh.setNear(none, none);
    points.read(vertex, seedPoint, seedSettings);
    this.lastVertex = vertex;
    return vertex;
  }

  /** Reads the triangle behind a gate, if there is one, and stacks the gates across its other edges. */
  private grow(corner: number, origin: number): void {
    const { mesh, numbers, points } = this.level;
    const at = mesh.positions;
    const guide = triangleOf(corner);
    const b = mesh.vertexAt[corner];
    const a = mesh.beside(corner, 0);
    const c = mesh.beside(corner, 1);
    const isLevel = at[3 * a + 2] === at[3 * b + 2];
    const lie = bit(mesh.samePlan(a, b)) | (isLevel ? 2 + bit(at[3 * c + 2] <= at[3 * a + 2]) : 0);
    const name = numbers.number(nameContexts + 4 + origin * lies + lie);
    if (name > anyOldVertex) return;

    const isNew = name < firstOpen;
    let setting = 0;
    if (isNew) {
      const plumb = (bit(mesh.samePlan(c, a)) + 2 * bit(mesh.samePlan(c, b))) % 3;
      setting = grownSettings + (lie * slopeCount + mesh.slopes[guide]) * 3 + plumb;
      points.surround(b);
      points.anchors[1] = a;
      points.anchors[2] = c;
      points.planes[0] = guide;
    }
    mesh.setNear(b, a);
    const apex = this.named(name, a, b, grownPoint, setting);
    const triangle = this.readTriangle(isNew ? newApex : oldApex, a, b, apex, guide);
    if ((openAtA >> name) & 1) this.pushGate(4 * triangle + 2, origins[name]);
    if ((openAtB >> name) & 1) this.pushGate(4 * triangle + 1, origins[name] + 1);
  }

  /** Reads a triangle whose apex has just been named. */
  private readTriangle(situation: number, a: number, b: number, apex: number, guide: number): number {
    const { triangles } = this.level;
    const other = this.namingTriangle === none || guide === none ? guide : this.namingTriangle;
    triangles.setEdge(apex, b);
    return triangles.read(situation, a, b, apex, guide, other);
  }

  /** Reads the rest of the vertex with a name, and returns it or none. The kind and setting are for a new one. */
  private named(name: number, a: number, b: number, kind: number, setting: number): number {
    const { mesh, numbers, normals, points } = this.level;
    this.namingTriangle = none;
    if (name < firstOpen) {
      this.lastVertex = normals.newVertex(name, b);
      points.read(this.lastVertex, kind, setting);
      return this.lastVertex;
    }
    const back = name & 1;
    const start = back === 0 ? a : b;
    if (name < alongBorder) return this.acrossOpenEdge(name, start, back === 0 ? b : a);
    if (name < oneEdgeAway) return this.walkBorder(start, back);
    if (name < twoEdgesAway) return this.acrossPickedEdge(start);
    if (name < recentVertex) return this.acrossPickedEdge(this.acrossPickedEdge(start));
    if (name === anyOldVertex) return mesh.anyVertex(numbers.bits);
    if (name > anyOldVertex) return none;
    const rank = mesh.vertexCounts[nsnVertex] - 1 - numbers.number(ageContext);
    check(rank >= 0, wrongCounts);
    return mesh.vertexStarts[nsnVertex] + rank;
  }

  /** Follows a corner's edge, and returns its far end. */
  private follow(corner: number, back: number): number {
    check(corner !== none, noNeighbour);
    this.namingTriangle = triangleOf(corner);
    return this.level.mesh.beside(corner, back);
  }

  private acrossOpenEdge(name: number, start: number, otherEnd: number): number {
    const { edges } = this;
    const back = name & 1;
    const corner = edges.open(start, back, bit(name - back === secondOpen));
    const vertex = this.follow(corner, back);
    edges.close(corner, back);
    if (name >= lastOpen) edges.closeBetween(otherEnd, vertex, back ^ 1);
    return vertex;
  }

  private walkBorder(start: number, back: number): number {
    let vertex = start;
    for (let steps = Math.min(2 + this.level.numbers.number(walkContext), maxWalk); steps > 0; steps--) {
      vertex = this.follow(this.edges.open(vertex, back, 0), back);
    }
    return vertex;
  }

  private acrossPickedEdge(start: number): number {
    const { firstCorners } = this;
    firstCorners.length = 0;
    this.level.mesh.listCorners(firstCorners, start, maxCornerRank);
    check(firstCorners.length > 0, noNeighbour);
    const edge = this.level.numbers.bits.uniform(2 * firstCorners.length);
    return this.follow(firstCorners.items[edge >> 1], edge & 1);
  }
}
