// Reserves memory for the changes of a plan, gives them to the workers, and accounts for the results.

import type { Grid } from "../format/index.js";
import type { Backoff } from "./backoff.js";
import { Change, inheritedAtlas, jobOf, newAtlasCost, type Part } from "./change.js";
import type { Context } from "./context.js";
import type { Cut } from "./cut.js";
import { StreamingError } from "./errors.js";
import { finestWithExtras } from "./extras.js";
import type { TileNode } from "./node.js";
import { DrawnPiece } from "./piece.js";
import type { Candidate, Plan } from "./plan.js";
import { type Failure, fatalFailure } from "./retry.js";
import type { BuiltPiece } from "./runner.js";

/** Keeps the workers busy. A longer queue would hold more memory, and more that a moving camera no longer wants. */
const changesPerWorker = 6;

/** How the children of a split start out. */
type SplitDetail = "finest" | "bases with extras" | "bases only";

export class Builds {
  /** Set while refinements wait for other places to be coarsened. */
  underPressure = false;
  /** Set while a change waits for room to be built in. */
  outOfRoom = false;
  /** The changes that the workers have. */
  count = 0;
  /** Of the workers themselves, rather than of a chunk. */
  failure: Failure | null = null;
  /** The cost of the drawn cut once the changes under way are made. */
  private committed = 0;
  private lastPieceId = 0;

  constructor(
    private readonly context: Context,
    private readonly backoff: Backoff,
    private readonly cut: Cut,
  ) {}

  /** Starts as many of a plan's changes as the budget and the workers allow. */
  start(plan: Plan, grid: Grid): void {
    const { step, settings } = this.context;
    this.committed = plan.committed;
    this.underPressure = false;
    this.outOfRoom = false;
    for (let i = 0; i < plan.candidates.length; i++) step.countPending(this.failure);
    if (this.failure && step.waitsUntil(this.failure.retryAtMs)) return;
    for (const candidate of plan.candidates) {
      if (this.outOfRoom || this.count >= changesPerWorker * settings.workers) break;
      this.startChange(candidate, grid);
    }
  }

  private startChange(candidate: Candidate, grid: Grid): void {
    const { memory, runner } = this.context;
    const change = this.fit(candidate);
    if (!change.isBuildable) return;
    if (!this.cutFits(candidate, change) || !this.buildFits(change)) {
      this.underPressure = true;
      return;
    }
    this.pin(change, 1);
    // When nothing under way will free memory, chunks that are wanted must go.
    if (!memory.reserve(change.room, this.context.isIdle() ? "any" : "prefetched")) {
      this.pin(change, -1);
      this.outOfRoom = true;
      this.cut.endFades();
      return;
    }
    change.node.change = change;
    this.committed += change.cost - candidate.cost;
    this.count++;
    const jobs = change.parts.map((part) => jobOf(part, grid));
    runner.build(jobs, (results) => this.receive(change, results, grid));
  }

  /** Returns a candidate's change, with as much detail as the budget allows, or else with the least. */
  private fit(candidate: Candidate): Change {
    const { headroom } = this.context.sizes;
    const { node, part } = candidate;
    if (part) {
      const change = new Change(node, false, [part]);
      // A new root is built within the headroom, since the pieces of a replaced archive may fill the rest.
      const isFirstPiece = !node.piece && !node.open;
      if (isFirstPiece && 2 * change.room > headroom) return new Change(node, false, [{ ...part, level: 0 }]);
      // A texture too large for the headroom waits for the rest to make way. If what it replaces is in the way, that
      // goes first.
      const makesWay = !this.buildFits(change) && change.cost < candidate.cost;
      return makesWay ? new Change(node, false, [{ ...part, withExtras: false }]) : change;
    }
    let change = split(node, "finest");
    if (change.room > headroom || !this.cutFits(candidate, change)) change = split(node, "bases with extras");
    return change.room > headroom ? split(node, "bases only") : change;
  }

  private cutFits(candidate: Candidate, change: Change): boolean {
    const increase = change.cost - candidate.cost;
    return increase <= 0 || this.committed + increase <= this.context.sizes.limit;
  }

  /** Whether the drawn cut leaves the room to build a change. Only extras may need more than the headroom. */
  private buildFits({ room }: Change): boolean {
    return room <= this.context.sizes.headroom || this.committed + room <= this.context.memory.budget;
  }

  /** Pins, or unpins, the chunks that a change's result rests on. */
  private pin(change: Change, delta: 1 | -1): void {
    const { memory } = this.context;
    for (const { node, level, withExtras } of change.parts) memory.pinPiece(node, level, withExtras, delta);
    if (change.isSplit) memory.pinOpen(change.node, delta);
  }

  private receive(change: Change, results: readonly (BuiltPiece | StreamingError)[], grid: Grid): void {
    const { memory } = this.context;
    this.count--;
    memory.free(change.room);
    const built = results.filter((result): result is BuiltPiece => !(result instanceof StreamingError));
    if (built.length === results.length) {
      this.failure = null;
      const pieces = change.parts.map((part, i) => this.newPiece(part, built[i], grid));
      this.cut.enqueue(change, pieces);
      return;
    }
    this.pin(change, -1);
    change.node.change = null;
    results.forEach((result, i) => {
      if (result instanceof StreamingError) this.noteFailure(change.parts[i], result);
    });
  }

  private newPiece(part: Part, { mesh, atlas }: BuiltPiece, grid: Grid): DrawnPiece {
    const { memory, stats } = this.context;
    const atlasCost = newAtlasCost(part);
    const shared = atlas ? { atlas, cost: atlasCost, users: 0 } : inheritedAtlas(part);
    const piece = new DrawnPiece(++this.lastPieceId, mesh, shared, part, grid);
    memory.charge(piece.costs.piece + atlasCost);
    stats.builds++;
    stats.trianglesBuilt += mesh.triangleCount;
    return piece;
  }

  /**
   * A chunk that cannot be decoded matches its checksum, so fetching it again is no cure. The extras are given up
   * first. If the shape is at fault, the next build, without them, shows it.
   */
  private noteFailure({ node, level, withExtras }: Part, error: StreamingError): void {
    if (error.kind === "corrupt") {
      const { extras, slot } = node.levels[level];
      for (const suspect of withExtras ? extras : [slot]) suspect.failure = fatalFailure(error);
    } else if (!this.failure || this.failure.retryAtMs <= this.context.step.nowMs) {
      // Builds that fail together count once.
      this.failure = this.backoff.nextFailure(this.failure, error);
    }
  }
}

function split(node: TileNode, detail: SplitDetail): Change {
  const parts = node.children.map((child): Part => {
    const { wanted } = child;
    const level = detail === "finest" && !wanted.open ? Math.max(child.finestUsable(wanted.level), 0) : 0;
    const withExtras = wanted.withExtras && detail !== "bases only" ? finestWithExtras(child, 0, level) : null;
    return withExtras ?? { node: child, level, withExtras: false };
  });
  return new Change(node, true, parts);
}
