// Lists the chunks that a selection lacks, with their priorities.

import type { Memory } from "./memory.js";
import { type Choice, Purpose, type Slot, type TileNode } from "./node.js";
import { hysteresis, type Selection } from "./selection.js";
import type { Step } from "./step.js";

/** A chunk that a selection wants, and that could be asked for now. */
export interface Need {
  readonly slot: Slot;
  /** The projected error that is seen until it arrives. */
  readonly priority: number;
  readonly purpose: Purpose;
}

/** Returns the level whose extras a node that is not open waits for. Those in between are never fetched. */
export function extrasLevel(node: TileNode, choice: Choice): number {
  if (node.isTransitional(choice)) return Math.min(node.piece?.level ?? 0, choice.level);
  let level = 0;
  while (level < choice.level && !node.levels[level + 1].slot.unavailable) level++;
  return level;
}

/** Marks what a selection rests on as recently used, counts what is pending, and returns what is missing. */
export function listNeeds(selection: Selection, memory: Memory, step: Step): Need[] {
  const { purpose } = selection;
  const needs: Need[] = [];

  function need(slot: Slot, priority: number): void {
    slot.neededAt[purpose] = step.number;
    memory.touch(slot);
    if (slot.usable) return;
    if (purpose === Purpose.current) {
      step.countPending(slot.failure);
      step.pendingBytes += slot.chunk.size;
    } else if (step.nowMs < slot.prefetchAtMs) {
      return;
    }
    if (slot.resident || slot.loading || (slot.failure && step.waitsUntil(slot.failure.retryAtMs))) return;
    needs.push({ slot, priority, purpose });
  }

  function needExtras(node: TileNode, choice: Choice): void {
    // A caller that waits does not see the stages on the way, unless the way ends there.
    const stageIsSeen =
      !node.open && (!step.blocking || node.children.some((child) => child.levels[0].slot.unavailable));
    if (!node.isTransitional(choice) || stageIsSeen) {
      const level = extrasLevel(node, choice);
      const priority = node.levels[Math.max(level - 1, 0)].errorM * choice.scale;
      for (const slot of node.levels[level].extras) need(slot, priority);
    }
    // A textured parent waits for the base's extras, so that its area is not untextured for a moment.
    if (!node.piece && !node.open && !step.blocking) {
      const [base] = node.levels;
      for (const slot of base.extras) need(slot, base.errorM * choice.scale * hysteresis);
    }
  }

  need(selection.nodes[0].levels[0].slot, Infinity);
  for (const node of selection.nodes) {
    const choice = node.choices[purpose];
    if (choice.withExtras) needExtras(node, choice);
    if (choice.open) {
      // No child can be drawn until all can, so their bases share a priority.
      const priority = node.levels[choice.level].errorM * choice.scale;
      for (const child of node.children) need(child.levels[0].slot, priority);
    } else if (!node.isTransitional(choice)) {
      for (let level = 1; level <= choice.level; level++) {
        need(node.levels[level].slot, node.levels[level - 1].errorM * choice.scale);
      }
    }
  }
  // Pages are small, and each costs a round trip before what it lists can start.
  for (const { page } of selection.pagedNodes) {
    if (page) need(page, Number.MAX_VALUE);
  }
  return needs;
}
