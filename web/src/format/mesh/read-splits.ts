// A level's vertex splits, each of a vertex q into p and q. See docs/format.md, "Splits".

import type { CodedNumbers } from "../ans.js";
import { check } from "../errors.js";
import { bit, IntList } from "../integers.js";
import { extraContexts, gapContexts, runContexts, runStartContexts, splitContexts } from "../tables/mesh.js";
import type { Assembly } from "./assembly.js";
import { moved, noNeighbour, nsnVertex, snVertex, swapped, wrongCounts } from "./elements.js";
import type { Fan } from "./fan.js";
import { wallSlope } from "./normal.js";
import type { NormalReader } from "./read-normals.js";
import { movedPoint, movedSettings, type PointReader, secondMovedPoint, splitPoint } from "./read-points.js";
import { firstRestored, laterRestored, type TriangleReader } from "./read-triangles.js";
import { RestoredTriangles } from "./restored.js";

// The fields of a split's symbol.
const qSplitsAgain = 1;
const pSplits = 2;
const hasRuns = 4;
const hasExtras = 8;
const pIsSn = 16;
const placementShift = 5;

// The histories of a vertex in this level. One from before it starts with 0.
const hasSplit = 1;
const isNew = 2;

// The bits of the symbols of a run, which has one for each of its corners.
const restoresAtStart = 1;
const endsRun = 2;
const restoresAtEnd = 4;
const anotherRun = 8;

// The fields of an extra triangle's number.
const anotherExtra = 1;
const extraTurnShift = 1;
const extraEdgeShift = 2;

/** The contexts for the size of a fan, for how far a run has come, and for how many corners are left. */
const fanSizes = 12;
const runStages = 8;
const runRests = 5;
const laterRunKind = 2;

/** The readers that the splits and the reveal of a level share. */
export interface LevelReaders {
  readonly mesh: Assembly;
  readonly numbers: CodedNumbers;
  readonly normals: NormalReader;
  readonly points: PointReader;
  readonly triangles: TriangleReader;
}

/** Reads the splits of one level. */
export class SplitReader {
  private readonly level: LevelReaders;
  private readonly fan: Fan;
  private readonly restored = new RestoredTriangles();
  /** The vertices that are yet to split, each times 4 plus its history. */
  private readonly stack = new IntList();

  constructor(level: LevelReaders, fan: Fan) {
    this.level = level;
    this.fan = fan;
  }

  read(): void {
    const { mesh, numbers } = this.level;
    if (mesh.splitsLeft === 0) return;
    const vertexCount = mesh.vertexCount;
    const snCount = mesh.vertexCounts[snVertex];
    let rank = -1;
    let gap = 0;
    // Gaps have queues of their own, so each can wait until the splits before it are done.
    for (let roots = 1 + numbers.bits.uniform(mesh.splitsLeft); roots > 0; roots--) {
      gap = numbers.number(gapContexts + bit(gap > 0) + bit(gap > 2) + bit(gap > 7));
      rank += gap + 1;
      check(rank < vertexCount, wrongCounts);
      this.splitRoot(mesh.ranked(rank, snCount));
    }
  }

  /** Reads the splits of a vertex from before the level, and of those that come from it. */
  private splitRoot(vertex: number): void {
    const { stack } = this;
    stack.push(vertex << 2);
    while (stack.length > 0) {
      const entry = stack.pop();
      this.split(entry >> 2, entry & 3);
    }
  }

  private split(q: number, history: number): void {
    const { mesh, numbers, normals, points } = this.level;
    const { fan } = this;
    fan.gather(q);
    const sizeContext = Math.min(fan.corners.length, fanSizes - 1);
    const symbol = numbers.number(splitContexts + history * fanSizes + sizeContext);
    const placement = symbol >> placementShift;
    mesh.countSplit(placement);
    const p = normals.newVertex(symbol & pIsSn ? snVertex : nsnVertex, q);
    points.surround(q);
    this.restored.clear();
    const shape = symbol & hasRuns ? this.readRuns(sizeContext, bit((symbol & hasExtras) !== 0)) : 0;
    if (symbol & hasExtras) this.readExtras(sizeContext, (symbol & hasRuns) === 0);
    mesh.handOver(fan.corners, fan.sides, p, q);
    this.readPositions(p, q, placement, shape);
    this.readRestored(p, q);
    if (symbol & pSplits) this.stack.push((p << 2) | isNew);
    if (symbol & qSplitsAgain) this.stack.push((q << 2) | hasSplit);
  }

  /** Reads the runs of corners that go to p, and returns the shape of the first. */
  private readRuns(sizeContext: number, firstKind: number): number {
    const { numbers } = this.level;
    const { fan, restored } = this;
    let cornersLeft = fan.corners.length;
    let shape = 0;
    for (let kind = firstKind; ; kind = laterRunKind) {
      const start = numbers.number(runStartContexts + sizeContext);
      check(start < fan.corners.length, noNeighbour);
      const before = fan.neighbour(start, 1);
      let end = start;
      let after = start;
      let stage = fan.crease(start, before);
      let symbol = 0;
      let length = 0;
      while ((symbol & endsRun) === 0) {
        check(cornersLeft > 0, noNeighbour);
        cornersLeft--;
        length++;
        end = after;
        fan.sides.items[end] ^= 1;
        after = fan.neighbour(end, 0);
        const context = (kind * runStages + stage) * 4 + fan.crease(end, after);
        symbol |= numbers.number(runContexts + context * runRests + Math.min(cornersLeft, runRests - 1));
        stage = 4 + 2 * bit(length > 1) + (symbol & restoresAtStart);
      }
      if (symbol & restoresAtStart) restored.add(fan.end(start, 0), 0, fan.triangle(start), fan.triangle(before));
      if (symbol & restoresAtEnd) restored.add(fan.end(end, 1), 1, fan.triangle(end), fan.triangle(after));
      if (kind !== laterRunKind) {
        shape = 4 * Math.min(length, 3) + 2 * bit((symbol & restoresAtEnd) !== 0) + (symbol & restoresAtStart);
        this.anchorRun(before, start, end, after);
      }
      if ((symbol & anotherRun) === 0) return shape;
    }
  }

  private anchorRun(before: number, start: number, end: number, after: number): void {
    const { anchors, planes } = this.level.points;
    const { fan } = this;
    planes[0] = fan.triangle(start);
    planes[1] = fan.triangle(end);
    anchors[1] = fan.end(start, 0);
    anchors[2] = fan.end(end, 1);
    anchors[3] = fan.end(start, 1);
    anchors[4] = fan.end(end, 0);
    anchors[5] = fan.end(before, 0);
    anchors[6] = fan.end(after, 1);
  }

  /** Reads the returning triangles that lie at neither end of a run. */
  private readExtras(sizeContext: number, areAnchors: boolean): void {
    const { mesh, numbers, points } = this.level;
    const { fan } = this;
    for (let i = 0, number = anotherExtra; number & anotherExtra; i++) {
      number = numbers.number(extraContexts + sizeContext);
      const edge = (number >> extraEdgeShift) - 1;
      check(edge < 2 * fan.corners.length, noNeighbour);
      const apex = edge < 0 ? mesh.anyVertex(numbers.bits) : fan.end(edge >> 1, edge & 1);
      const guide = edge < 0 ? mesh.lastTriangle : fan.triangle(edge >> 1);
      this.restored.add(apex, (number >> extraTurnShift) & 1, guide, guide);
      if (areAnchors && i < 2) {
        points.anchors[1 + i] = apex;
        points.planes[i] = guide;
      }
    }
  }

  private readPositions(p: number, q: number, placement: number, shape: number): void {
    const { mesh, points } = this.level;
    if (placement === moved) {
      points.clearPlanes();
      points.read(p, movedPoint, movedSettings);
      points.anchors[3] = p;
      points.read(q, secondMovedPoint, movedSettings + 1);
      return;
    }
    const walls = bit(points.slope(0) === wallSlope) + bit(points.slope(1) === wallSlope);
    const plumb = bit(mesh.samePlan(q, points.anchors[1]) || mesh.samePlan(q, points.anchors[2]));
    if (placement === swapped) mesh.copyPosition(p, q);
    points.read(placement === swapped ? q : p, splitPoint, (shape * 3 + walls) * 2 + plumb);
  }

  private readRestored(p: number, q: number): void {
    const { mesh, triangles } = this.level;
    const { restored } = this;
    triangles.setEdge(p, q);
    for (let i = 0; i < restored.count; i++) {
      const situation = i === 0 ? firstRestored : laterRestored;
      const a = restored.isTurned(i) ? q : p;
      const b = restored.isTurned(i) ? p : q;
      const triangle = triangles.read(situation, a, b, restored.apex(i), restored.guide(i), restored.otherGuide(i));
      mesh.near().push(4 * triangle);
    }
  }
}
