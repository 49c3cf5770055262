// Compares the drawn cut with the selection, and lists the places where it can be brought closer.

import type { Part } from "./change.js";
import { extrasState, visiblePart } from "./extras.js";
import type { TileNode } from "./node.js";
import type { DrawnPiece } from "./piece.js";
import type { Step } from "./step.js";

/**
 * In units of the error allowed: up to hurryAbove a fade takes its full time, and at interruptFadeAbove a refinement
 * cuts it short, which shows as a pop.
 */
const hurryAbove = 1.15;
const interruptFadeAbove = 3;
/** Leaves a hurried fade four frames at 60 a second. A shorter one would be hard to tell from a pop. */
const maxFadeSpeedUp = 4;

/** A place where the drawn cut differs from the selection, and the chunks are at hand to bring it closer. */
export interface Candidate {
  readonly node: TileNode;
  /** The node's new piece, or null if its children take its place. */
  readonly part: Part | null;
  /** Of what is drawn there now. */
  readonly cost: number;
  /** The highest goes first. */
  readonly priority: number;
}

/** What the previous step found memory to be short for. */
export interface Shortages {
  /** Refinements wait for other places to be coarsened. */
  readonly ofCut: boolean;
  readonly ofRequests: boolean;
}

export class Plan {
  readonly candidates: Candidate[] = [];
  /** The cost of the drawn cut once the changes under way are made. */
  readonly committed: number;
  /** Whether a place was passed over because it is still fading. */
  deferred = false;
  /** These could be coarsened. They stay as they are, in case the camera turns back, until their memory is wanted. */
  private readonly outOfView: Candidate[] = [];

  /** `spareBytes` is what the selection leaves of the cut's share of the budget. */
  constructor(
    root: TileNode,
    spareBytes: number,
    private readonly shortages: Shortages,
    private readonly step: Step,
  ) {
    this.committed = root.indexBytes + this.compare(root);
    this.reclaimOutOfView(spareBytes);
    this.candidates.sort((a, b) => b.priority - a.priority);
  }

  /** Has tiles that are out of view coarsened, those unseen for longest first, until the selection fits. */
  private reclaimOutOfView(spareBytes: number): void {
    const saving = (candidate: Candidate): number => candidate.cost - candidate.node.leastCost;
    let excess = this.outOfView.reduce((sum, candidate) => sum + saving(candidate), -spareBytes);
    for (const candidate of this.outOfView.sort((a, b) => a.node.lastSeenStep - b.node.lastSeenStep)) {
      if (excess <= 0) break;
      excess -= saving(candidate);
      this.candidates.push(candidate);
    }
  }

  /** Lists the candidates at and below a node that the selection has reached, and returns the cost drawn there. */
  private compare(node: TileNode): number {
    const { wanted } = node;
    if (wanted.scale > 0) node.lastSeenStep = this.step.number;
    if (node.open && wanted.open && !node.change) {
      let cost = node.openCost;
      for (const child of node.children) cost += this.compare(child);
      return cost;
    }
    const cost = drawnCost(node);
    const level = node.finestUsable(wanted.level);
    if (level < 0 || someAtOrBelow(node, isChanging)) return cost;
    if (!node.piece && !node.open) {
      // This is the root of an archive just opened. The first read has brought some of its levels.
      this.candidates.push({ node, part: { node, level, withExtras: false }, cost, priority: Infinity });
    } else if (wanted.scale > 0) {
      this.planVisible(node, level, cost);
    } else if (cost > node.leastCost) {
      this.outOfView.push({ node, part: { node, level, withExtras: false }, cost, priority: Number.MAX_VALUE });
    }
    return cost;
  }

  private planVisible(node: TileNode, level: number, cost: number): void {
    const { piece, wanted } = node;
    if (this.waitsForFade(node)) {
      this.deferred = true;
      if (piece && (wanted.open || wanted.level > piece.level)) hurryFade(piece, wanted.scale);
      return;
    }
    const refiningPriority = (piece?.errorM ?? 0) * wanted.scale;
    if (piece && wanted.open && this.isSplittable(node, piece)) {
      this.candidates.push({ node, part: null, cost, priority: refiningPriority });
      return;
    }
    // An open node's descendants stay until the level wanted is at hand, if memory allows.
    const needsMemory = this.shortages.ofCut && cost > node.costs(wanted.level, wanted.withExtras).draw;
    if (!piece && level !== wanted.level && !needsMemory) return;
    const part = visiblePart(node, level, this.shortages.ofRequests);
    if (!part || (piece?.level === part.level && piece.withExtras === part.withExtras)) return;
    // A coarsening matters only to memory.
    const coarseningPriority = this.shortages.ofCut ? Number.MAX_VALUE : 0;
    const coarsens = !piece || part.level < piece.level;
    this.candidates.push({ node, part, cost, priority: coarsens ? coarseningPriority : refiningPriority });
  }

  /** Whether a change would cut a fade short, and is not urgent enough to do so. */
  private waitsForFade(node: TileNode): boolean {
    const { piece } = node;
    if (this.step.blocking || this.shortages.ofCut) return false;
    if (!piece) return someAtOrBelow(node, (below) => below.piece?.isFadingIn ?? false);
    return piece.reported && piece.isFadingIn && piece.errorM * node.wanted.scale <= interruptFadeAbove;
  }

  /** Whether all of a drawn node's children can take its place. */
  private isSplittable(node: TileNode, piece: DrawnPiece): boolean {
    const waitsForExtras = piece.withExtras && !this.step.blocking;
    const lacksExtras = (child: TileNode): boolean =>
      child.wanted.withExtras && extrasState(child, 0, this.shortages.ofRequests) === "pending";
    return node.children.every((child) => child.levels[0].slot.usable && !(waitsForExtras && lacksExtras(child)));
  }
}

/** Returns the cost of what is drawn at or below a node, counting the changes under way as made. */
function drawnCost(node: TileNode): number {
  if (node.change) return node.change.cost;
  if (node.piece) return node.piece.costs.draw;
  return node.open ? node.children.reduce((sum, child) => sum + drawnCost(child), node.openCost) : 0;
}

function isChanging(node: TileNode): boolean {
  return node.change !== null;
}

/** Tests the nodes from one down to the drawn cut. */
function someAtOrBelow(node: TileNode, test: (node: TileNode) => boolean): boolean {
  return test(node) || (node.open && node.children.some((child) => someAtOrBelow(child, test)));
}

/** Speeds a fade up for one frame, by how far a piece that it brings in is already beyond the error allowed. */
function hurryFade({ fade, errorM }: DrawnPiece, scale: number): void {
  const speedUp = Math.min((errorM * scale - 1) / (hurryAbove - 1), maxFadeSpeedUp);
  if (fade) fade.speedUp = Math.max(fade.speedUp, speedUp);
}
