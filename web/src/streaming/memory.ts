// Counts memory against the budget, and evicts what was least recently used to make room. Only what is not drawn is
// evicted here. A drawn tile is first coarsened by the planner, which unpins its chunks.

import { Purpose, type Slot, type TileNode } from "./node.js";
import type { Step } from "./step.js";

/**
 * Which resident chunks may be evicted to make room for something: those that neither selection needs, also those that
 * only the predicted one needs, or all that are not pinned.
 */
export type EvictionScope = "unused" | "prefetched" | "any";

/** Keeps a tight budget from prefetching what it has just evicted, over and over. */
const prefetchPauseMs = 3000;

/** Bytes are charged before they are allocated, and freed only once nothing uses them. */
export class Memory {
  used = 0;
  peak = 0;
  evictions = 0;
  /** The ends of the queue of resident slots that are not pinned. */
  private oldest: Slot | null = null;
  private newest: Slot | null = null;

  constructor(
    readonly budget: number,
    private readonly step: Step,
  ) {}

  hasRoom(bytes: number): boolean {
    return this.used + bytes <= this.budget;
  }

  /** Counts bytes for which there is known to be room. */
  charge(bytes: number): void {
    this.used += bytes;
    this.peak = Math.max(this.peak, this.used);
  }

  free(bytes: number): void {
    this.used -= bytes;
  }

  /** Charges bytes if evicting can make room for them, and else evicts nothing. */
  reserve(bytes: number, scope: EvictionScope): boolean {
    let shortfall = this.used + bytes - this.budget;
    for (let slot = this.oldest; slot && shortfall > 0 && this.isEvictable(slot, scope); slot = slot.newer) {
      shortfall -= slot.bytes;
    }
    if (shortfall > 0) return false;
    while (this.oldest && !this.hasRoom(bytes)) {
      this.oldest.prefetchAtMs = this.step.nowMs + prefetchPauseMs;
      this.evictions++;
      this.drop(this.oldest);
    }
    this.charge(bytes);
    return true;
  }

  isEvictable({ neededAt }: Slot, scope: EvictionScope): boolean {
    if (scope === "any") return true;
    if (neededAt[Purpose.current] === this.step.number) return false;
    return scope === "prefetched" || neededAt[Purpose.predicted] !== this.step.number;
  }

  /** Makes a slot resident. There must be room for it. */
  admit(slot: Slot): void {
    this.charge(slot.bytes);
    slot.resident = true;
    this.enqueue(slot);
  }

  /** Frees all that is resident at and below a node, pinned or not. */
  dropTree(root: TileNode): void {
    root.walk((node) => {
      node.dropped = true;
      for (const slot of node.slots()) this.drop(slot);
    });
  }

  /** Makes a slot the most recently used. */
  touch(slot: Slot): void {
    if (slot.resident && slot.pins === 0) {
      this.dequeue(slot);
      this.enqueue(slot);
    }
  }

  /** Adds to the pins of a resident slot, or takes from them. A pinned slot is never evicted. */
  pin(slot: Slot, delta: 1 | -1): void {
    if (slot.pins === 0) this.dequeue(slot);
    slot.pins += delta;
    if (slot.pins === 0) this.enqueue(slot);
  }

  /** Does the same for the chunks that a piece rests on, leaving the finest to be evicted first. */
  pinPiece(node: TileNode, level: number, withExtras: boolean, delta: 1 | -1): void {
    for (let at = level; at >= 0; at--) this.pin(node.levels[at].slot, delta);
    if (!withExtras) return;
    for (const slot of node.levels[level].extras) this.pin(slot, delta);
  }

  /** Does the same for what an open node keeps. */
  pinOpen(node: TileNode, delta: 1 | -1): void {
    this.pin(node.levels[0].slot, delta);
    if (node.page) this.pin(node.page, delta);
  }

  /** A page takes with it everything that was found through it. */
  private drop(slot: Slot): void {
    if (!slot.resident) return;
    if (slot.pins === 0) this.dequeue(slot);
    this.free(slot.bytes);
    slot.resident = false;
    slot.data = null;
    if (slot.isPage) {
      for (const child of slot.node.children) this.dropTree(child);
      slot.node.children = [];
    }
  }

  private enqueue(slot: Slot): void {
    slot.older = this.newest;
    if (this.newest) this.newest.newer = slot;
    else this.oldest = slot;
    this.newest = slot;
  }

  private dequeue(slot: Slot): void {
    if (slot.older) slot.older.newer = slot.newer;
    else this.oldest = slot.newer;
    if (slot.newer) slot.newer.older = slot.older;
    else this.newest = slot.older;
    slot.older = null;
    slot.newer = null;
  }
}
