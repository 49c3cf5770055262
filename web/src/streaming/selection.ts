// Selects the tiles and levels to draw, as streaming/selection.go does. It is greedy refinement from a priority queue,
// like the split queue of Duchaineau et al., "ROAMing Terrain: Real-time Optimally Adapting Meshes", 1997.

import { isLeaf } from "../format/index.js";
import type { Purpose, TileNode } from "./node.js";
import { PriorityQueue } from "./queue.js";
import type { View } from "./screenspace.js";
import type { Sizes } from "./sizes.js";

/**
 * How much a refinement that has been chosen is favoured while the camera moves. More spares rebuilding tiles that
 * hover at the threshold, but keeps detail that is no longer needed.
 */
export const hysteresis = 1.25;

export interface SelectionInput {
  readonly root: TileNode;
  readonly purpose: Purpose;
  /** Null before the first camera, when nothing is in view. */
  readonly view: View | null;
  readonly sizes: Sizes;
  readonly step: number;
  readonly resting: boolean;
}

/**
 * One cut, written into the nodes' choices. The refinement with the worst projected error comes first, until the error
 * is small enough or the next one does not fit.
 *
 * At rest the result depends only on the camera, the index and the budget. No refinement is counted as a saving, so
 * every coarser cut costs no more, and the client can pass through any of them on its way.
 */
export class Selection {
  readonly purpose: Purpose;
  /** Those in or above the cut, parents first. */
  readonly nodes: TileNode[] = [];
  /** Those that need their page to be refined. */
  readonly pagedNodes: TileNode[] = [];
  cost: number;
  /** Whether the budget keeps it coarser than was asked. */
  limited = false;
  /** The part of the cost that is set aside for building the largest texture. */
  private extraHeadroom = 0;
  private readonly queue = new PriorityQueue<TileNode>();

  constructor(private readonly input: SelectionInput) {
    const { root } = input;
    this.purpose = input.purpose;
    this.cost = root.indexBytes;
    this.addRoot(root);
    for (let node = this.queue.pop(); node; node = this.queue.pop()) {
      if (!this.refine(node)) {
        // Smaller refinements might fit, but would make the quality uneven.
        this.limited = true;
        break;
      }
    }
  }

  /** The root is drawn whatever it costs, but then without its extras. */
  private addRoot(root: TileNode): void {
    this.prepare(root);
    if (!this.spend(this.drawCost(root), this.extrasRoom(root, 0))) {
      const choice = root.choices[this.purpose];
      this.limited = choice.withExtras;
      choice.withExtras = false;
      this.cost += this.drawCost(root);
    }
    this.add(root);
  }

  /** Measures a node, and sets its choice to its base. That becomes valid if the node is added. */
  private prepare(node: TileNode): void {
    const choice = node.choices[this.purpose];
    const wasSelected = choice.step === this.input.step - 1;
    choice.previousLevel = wasSelected ? choice.level : -1;
    choice.previousOpen = wasSelected && choice.open;
    choice.step = 0;
    choice.scale = this.input.view?.scaleOf(node.tile) ?? 0;
    choice.level = 0;
    choice.open = false;
    choice.awaitsPage = false;
    choice.withExtras = node.extras.length > 0 && choice.scale > 0;
  }

  private add(node: TileNode): void {
    node.choices[this.purpose].step = this.input.step;
    this.nodes.push(node);
    this.queueIfTooCoarse(node);
  }

  private drawCost(node: TileNode): number {
    const { level, withExtras } = node.choices[this.purpose];
    return node.costs(level, withExtras).draw;
  }

  /** Returns the room needed to build a level with its extras, or 0 if none are wanted. */
  private extrasRoom(node: TileNode, level: number): number {
    return node.choices[this.purpose].withExtras ? node.levels[level].withExtras.build : 0;
  }

  private queueIfTooCoarse(node: TileNode): void {
    const choice = node.choices[this.purpose];
    let priority = node.levels[choice.level].errorM * choice.scale;
    const wasFiner = choice.previousOpen || choice.previousLevel > choice.level;
    if (wasFiner && !this.input.resting) priority *= hysteresis;
    if (priority > 1) this.queue.push(node, priority);
  }

  /** Takes a node one step finer, and reports whether the budget allows more. */
  private refine(node: TileNode): boolean {
    const next = node.choices[this.purpose].level + 1;
    const hasNext = next < node.levels.length;
    if (hasNext && node.levels[next].plain.build <= this.input.sizes.headroom) return this.refineLevel(node, next);
    if (!isLeaf(node.tile)) return this.refineToChildren(node);
    // If there is a next level, it is too large to be built.
    this.limited ||= hasNext;
    return true;
  }

  private refineLevel(node: TileNode, level: number): boolean {
    const choice = node.choices[this.purpose];
    const increase = node.costs(level, choice.withExtras).draw - this.drawCost(node);
    if (!this.spend(increase, this.extrasRoom(node, level))) return false;
    choice.level = level;
    this.queueIfTooCoarse(node);
    return true;
  }

  private refineToChildren(node: TileNode): boolean {
    const choice = node.choices[this.purpose];
    if (node.page) {
      if (!this.spend(node.page.bytes, 0)) return false;
      this.pagedNodes.push(node);
      choice.awaitsPage = !node.page.resident;
      if (choice.awaitsPage) return true;
    }
    // The children's shapes must be built together. Their extras can be added one child at a time.
    let shapesRoom = 0;
    let extrasRoom = 0;
    let cost = node.levels[0].slot.bytes;
    for (const child of node.children) {
      this.prepare(child);
      cost += this.drawCost(child);
      shapesRoom += child.levels[0].plain.build;
      extrasRoom = Math.max(extrasRoom, this.extrasRoom(child, 0));
    }
    if (shapesRoom > this.input.sizes.headroom) {
      this.limited = true;
      return true;
    }
    if (!this.spend(cost - this.drawCost(node), extrasRoom)) return false;
    choice.open = true;
    for (const child of node.children) this.add(child);
    return true;
  }

  /** Adds to the cost, if the budget has room for that and for a build. */
  private spend(bytes: number, buildRoom: number): boolean {
    const { headroom, limit } = this.input.sizes;
    const moreHeadroom = Math.max(buildRoom - headroom - this.extraHeadroom, 0);
    const cost = this.cost + Math.max(bytes, 0) + moreHeadroom;
    if (cost > limit) return false;
    this.cost = cost;
    this.extraHeadroom += moreHeadroom;
    return true;
  }
}
