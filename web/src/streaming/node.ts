// The client's state for the tiles of the index.

import type { Chunk, Level, Tile } from "../format/index.js";
import type { Change } from "./change.js";
import type { DrawnPiece } from "./piece.js";
import { type Failure, isExhausted } from "./retry.js";
import type { Costs, Extras, Sizes } from "./sizes.js";

/** Tells the selection for the camera as it is from the one for where it is heading, which drives prefetching. */
export const Purpose = { current: 0, predicted: 1 } as const;
export type Purpose = (typeof Purpose)[keyof typeof Purpose];

/** Allowances for the objects that a tile, a level and an extra take in a JavaScript heap. */
const nodeBytes = 1000;
const levelBytes = 500;
const extraBytes = 400;
/**
 * Estimates a page's size in memory from its size in the file. Too high a ratio wastes budget. With too low a one, a
 * page that then does not fit is fetched a second time.
 */
const pageExpansion = 32;

const noExtras: Extras = { texture: null, cages: null };

/** A chunk that may be resident: a level, an extra or an index page. It is then pinned or in the eviction queue. */
export class Slot {
  /** What it counts while it is resident. */
  bytes: number;
  /** It stays null for a page, whose tiles become its node's children. */
  data: Uint8Array | null = null;
  resident = false;
  loading = false;
  pins = 0;
  /** The latest step that needed it, by purpose. */
  readonly neededAt: [number, number] = [0, 0];
  /** Of fetching it or, if it is resident, of decoding it. */
  failure: Failure | null = null;
  /** It is not prefetched before this time. */
  prefetchAtMs = -Infinity;
  /** Its neighbours in the eviction queue. */
  older: Slot | null = null;
  newer: Slot | null = null;

  constructor(
    readonly chunk: Chunk,
    readonly node: TileNode,
  ) {
    this.bytes = chunk.size;
  }

  get isPage(): boolean {
    return this === this.node.page;
  }

  /** Whether a piece can be built from it. */
  get usable(): boolean {
    return this.resident && this.failure === null;
  }

  /** Whether there is no point in waiting for it. */
  get unavailable(): boolean {
    return isExhausted(this.failure);
  }
}

/**
 * One level of a node. Its extras are its texture and its cages. They are wanted only in view, and a piece can always
 * be built without them, so the cut never depends on them.
 */
export interface NodeLevel extends Extras {
  readonly slot: Slot;
  readonly errorM: number;
  readonly extras: readonly Slot[];
  readonly plain: Costs;
  readonly withExtras: Costs;
}

/** A node's place in a selection. */
export class Choice {
  /** The rest is valid in this step only. */
  step = 0;
  /** See `View.scaleOf`. */
  scale = 0;
  /** The finest wanted. */
  level = 0;
  /** Its children are wanted in its place. */
  open = false;
  /** They would be, were its page of the index resident. */
  awaitsPage = false;
  withExtras = false;
  /** The same in the step before. The level is -1 if it was not selected. */
  previousLevel = -1;
  previousOpen = false;
}

/**
 * The drawn cut is the set of nodes that have a piece. Every node above it is open, and every path from the root to a
 * leaf meets it exactly once.
 */
export class TileNode {
  readonly levels: readonly NodeLevel[];
  readonly extras: Slot[] = [];
  readonly page: Slot | null;
  /** Empty for a leaf, and until the page is resident. */
  children: readonly TileNode[];
  /** The memory of this node and of those below it in the same page. */
  readonly indexBytes: number;
  /** Its page has been evicted, or its archive replaced. */
  dropped = false;

  /** By purpose. */
  readonly choices: readonly [Choice, Choice] = [new Choice(), new Choice()];
  piece: DrawnPiece | null = null;
  open = false;
  /** The one under way here. It locks the nodes below too. */
  change: Change | null = null;
  lastSeenStep = 0;

  constructor(
    readonly tile: Tile,
    readonly depth: number,
    sizes: Sizes,
  ) {
    let chunkBytes = 0;
    this.levels = tile.levels.map((level) => {
      chunkBytes += level.size;
      return this.newLevel(level, chunkBytes, sizes);
    });
    this.page = tile.page && new Slot(tile.page, this);
    if (this.page) this.page.bytes *= pageExpansion;
    this.children = tile.children.map((child) => new TileNode(child, depth + 1, sizes));
    const ownBytes = nodeBytes + levelBytes * this.levels.length + extraBytes * this.extras.length;
    this.indexBytes = ownBytes + indexBytesOf(this.children);
  }

  /** Its place in the selection for the camera as it is. */
  get wanted(): Choice {
    return this.choices[Purpose.current];
  }

  /** The cost of being above the cut. It keeps its base, to take its children's place without the network. */
  get openCost(): number {
    return this.levels[0].slot.bytes + (this.page?.bytes ?? 0);
  }

  /** The cost of being drawn as cheaply as it can be. */
  get leastCost(): number {
    return this.levels[0].plain.draw;
  }

  costs(level: number, withExtras: boolean): Costs {
    return withExtras ? this.levels[level].withExtras : this.levels[level].plain;
  }

  /** Whether a selected node is only a stage on the way to its children. */
  isTransitional(choice: Choice): boolean {
    return choice.open || (choice.awaitsPage && this.page?.failure === null);
  }

  /** Returns the finest level, up to a limit, whose chunks are all usable; -1 if not even the base is. */
  finestUsable(limit: number): number {
    let level = 0;
    while (level <= limit && this.levels[level].slot.usable) level++;
    return level - 1;
  }

  /** Lists its levels, its extras and its page. */
  slots(): Slot[] {
    return [...this.levels.map((level) => level.slot), ...this.extras, ...(this.page ? [this.page] : [])];
  }

  /** Visits this node and those below it that are in memory, children first. */
  walk(visit: (node: TileNode) => void): void {
    for (const child of this.children) child.walk(visit);
    visit(this);
  }

  /** Returns the slot of an extra. Levels that have the same chunk share it. */
  extra(chunk: Chunk): Slot {
    let slot = this.extras.find((other) => other.chunk.offset === chunk.offset && other.chunk.size === chunk.size);
    if (!slot) {
      slot = new Slot(chunk, this);
      this.extras.push(slot);
    }
    return slot;
  }

  private newLevel(level: Level, chunkBytes: number, sizes: Sizes): NodeLevel {
    const { texture, cages } = sizes.extrasOf(level);
    const chunks = texture ? [texture.mapping, texture.image] : [];
    if (cages && level.cages) chunks.push(level.cages);
    const allBytes = chunks.reduce((sum, chunk) => sum + chunk.size, chunkBytes);
    const plain = sizes.costsOf(level, chunkBytes, noExtras);
    return {
      slot: new Slot(level, this),
      errorM: level.errorM,
      texture,
      cages,
      extras: chunks.map((chunk) => this.extra(chunk)),
      plain,
      withExtras: chunks.length > 0 ? sizes.costsOf(level, allBytes, { texture, cages }) : plain,
    };
  }
}

export function indexBytesOf(nodes: readonly TileNode[]): number {
  return nodes.reduce((sum, node) => sum + node.indexBytes, 0);
}
