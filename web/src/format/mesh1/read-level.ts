// The splits and the reveal of a level of format 1. See docs/format-1.md.

import { check } from "../errors.js";
import { bit, IntList } from "../integers.js";
import type { Assembly } from "../mesh/assembly.js";
import {
  maxCornerRank,
  maxRestored,
  none,
  noNeighbour,
  nsnVertex,
  snVertex,
  stays,
  swapped,
  triangleOf,
  wrongCounts,
} from "../mesh/elements.js";
import type { LevelHeader } from "../mesh/header.js";
import { RestoredTriangles } from "../mesh/restored.js";
import { gapCode, gateCode, HuffmanReader, seedCode, splitCode } from "./huffman.js";
import { AttributeReader } from "./read-attributes.js";

/** This gap says that another follows. */
const longGap = 31;

// The fields of a split's symbol.
const qSplitsAgain = 1;
const pSplits = 2;
const restoredShift = 2;
const pIsSn = 16;
const placementShift = 5;

// The fields of a gate's symbol.
const gateAtA = 1;
const gateAtB = 2;
const nameShift = 2;

// The names of a vertex. Any but these is a new NSN one.
const anyOldVertex = 1;
/** Plus the rank of a corner of a, or `maxCornerRank` and that of a corner of b. */
const besideCorner = 2;
const newSnVertex = besideCorner + 2 * maxCornerRank;

/** Adds a level to a mesh. */
export function readFormat1Level(mesh: Assembly, header: LevelHeader): void {
  const stream = new HuffmanReader(header.stream);
  const attributes = new AttributeReader(mesh, stream, header.shift);
  new SplitReader(mesh, stream, attributes).read();
  attributes.revealing = 1;
  new RevealReader(mesh, stream, attributes).read();
}

abstract class PartReader {
  protected readonly mesh: Assembly;
  protected readonly stream: HuffmanReader;
  protected readonly attributes: AttributeReader;

  constructor(mesh: Assembly, stream: HuffmanReader, attributes: AttributeReader) {
    this.mesh = mesh;
    this.stream = stream;
    this.attributes = attributes;
  }
}

/** Reads splits, each of a vertex q into p and q. */
class SplitReader extends PartReader {
  /** The vertices that are yet to split. */
  private readonly stack = new IntList();
  /** For each corner of q, 1 if it goes to p. */
  private readonly sides = new IntList();
  private readonly restored = new RestoredTriangles();

  read(): void {
    const { mesh, stack } = this;
    const vertexCount = mesh.vertexCount;
    const snCount = mesh.vertexCounts[snVertex];
    for (let rank = 0; mesh.splitsLeft > 0; rank++) {
      for (let gap = longGap; gap === longGap;) {
        gap = this.stream.symbol(gapCode);
        rank += gap;
        check(rank < vertexCount, wrongCounts);
      }
      stack.push(mesh.ranked(rank, snCount));
      while (stack.length > 0) this.split(stack.pop());
    }
  }

  private split(q: number): void {
    const { mesh, attributes, restored } = this;
    const symbol = this.stream.symbol(splitCode);
    const placement = symbol >> placementShift;
    mesh.countSplit(placement);
    const p = attributes.newVertex(symbol & pIsSn ? snVertex : nsnVertex, q);
    this.readSides(p, q);
    this.readApexes(this.readRestoredCount((symbol >> restoredShift) & 3));

    const other = restored.count > 0 ? restored.apex(0) : q;
    mesh.copyPosition(p, q);
    if (placement !== swapped) attributes.point(p, q, other);
    if (placement !== stays) attributes.point(q, p, other);

    for (let i = 0; i < restored.count; i++) {
      const a = restored.isTurned(i) ? q : p;
      const b = restored.isTurned(i) ? p : q;
      mesh.near().push(4 * attributes.triangle(a, b, restored.apex(i), restored.guide(i)));
    }
    if (symbol & pSplits) this.stack.push(p);
    if (symbol & qSplitsAgain) this.stack.push(q);
  }

  /** Reads which corners go to p, and leaves all that q had in the near list. */
  private readSides(p: number, q: number): void {
    const { mesh, sides } = this;
    mesh.setNear(none, none);
    const fan = mesh.near();
    mesh.listCorners(fan, q, mesh.normals.length);
    sides.length = 0;
    while (sides.length < fan.length) sides.push(this.stream.bits.raw(1));
    mesh.handOver(fan, sides, p, q);
  }

  /** Completes the count of returning triangles that a split's symbol gives. */
  private readRestoredCount(given: number): number {
    const { bits } = this.stream;
    if (given < 3 || bits.raw(1) === 0) return given;
    const count = 4 + bits.uniform(4);
    return count < 7 ? count : count + bits.uniform(maxRestored - 6);
  }

  private readApexes(count: number): void {
    const { mesh, restored } = this;
    const { bits } = this.stream;
    const fan = mesh.near();
    check(count <= mesh.trianglesLeft, wrongCounts);
    restored.clear();
    while (restored.count < count) {
      const edge = bits.uniform(2 * fan.length + 1);
      const place = edge >> 1;
      if (place === fan.length) {
        const apex = mesh.anyVertex(bits);
        restored.add(apex, bits.raw(1), mesh.lastTriangle, none);
      } else {
        const corner = fan.items[place];
        const turn = (edge & 1) ^ bit(this.sides.items[place] === 0);
        restored.add(mesh.beside(corner, edge & 1), turn, triangleOf(corner), none);
      }
    }
  }
}

/** Reads the triangles that no split brings back. */
class RevealReader extends PartReader {
  /** Three numbers for each: the ends of a directed edge to add a triangle on, and the triangle on its other side. */
  private readonly gates = new IntList();
  private lastVertex = none;

  read(): void {
    const { mesh, stream, gates } = this;
    while (mesh.trianglesLeft > 0) {
      const a = this.named(stream.symbol(seedCode), none, none);
      const b = this.named(stream.symbol(seedCode), a, a);
      const hasGateBehind = stream.bits.raw(1) === 1;
      if (hasGateBehind) this.pushGate(b, a, none);
      this.grow(a, b, mesh.firstCorner[b] === none ? mesh.lastTriangle : triangleOf(mesh.firstCorner[b]));
      // The guide of that gate is the seed itself.
      if (hasGateBehind) gates.items[2] = mesh.lastTriangle;
      while (gates.length > 0) {
        const guide = gates.pop();
        const end = gates.pop();
        this.grow(gates.pop(), end, guide);
      }
    }
  }

  private pushGate(a: number, b: number, guide: number): void {
    this.gates.push(a);
    this.gates.push(b);
    this.gates.push(guide);
  }

  private grow(a: number, b: number, guide: number): void {
    const symbol = this.stream.symbol(gateCode);
    const apex = this.named(symbol >> nameShift, a, b);
    const triangle = this.attributes.triangle(a, b, apex, guide);
    if (symbol & gateAtA) this.pushGate(a, apex, triangle);
    if (symbol & gateAtB) this.pushGate(apex, b, triangle);
  }

  /** Reads the rest of the vertex with a name. For the first vertex of a seed, a and b are none. */
  private named(name: number, a: number, b: number): number {
    const { mesh, attributes } = this;
    mesh.setNear(b, a === b ? none : a);
    if (name === anyOldVertex) return mesh.anyVertex(this.stream.bits);
    if (name >= besideCorner && name < newSnVertex && a !== none) {
      const back = bit(name >= besideCorner + maxCornerRank);
      const corner = mesh.nthCorner(back === 0 ? a : b, (name - besideCorner) % maxCornerRank);
      check(corner !== none, noNeighbour);
      return mesh.beside(corner, back);
    }
    const vertex = attributes.newVertex(name === newSnVertex ? snVertex : nsnVertex, b);
    // The very first starts from its own place, which is 0, 0, 0.
    const last = this.lastVertex === none ? vertex : this.lastVertex;
    if (a === none) attributes.point(vertex, last, last);
    else attributes.point(vertex, b, a);
    this.lastVertex = vertex;
    return vertex;
  }
}
