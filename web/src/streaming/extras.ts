// Decides whether a piece is built with its extras, without them, or only once they have arrived.

import type { Part } from "./change.js";
import { extrasLevel } from "./needs.js";
import type { TileNode } from "./node.js";

/** Returns how a level's extras stand. A level that has none is ready. */
export function extrasState(node: TileNode, level: number, outOfRoom: boolean): "ready" | "pending" | "unavailable" {
  const missing = node.levels[level].extras.filter((slot) => !slot.usable);
  if (missing.length === 0) return "ready";
  return outOfRoom || missing.some((slot) => slot.unavailable) ? "unavailable" : "pending";
}

/** Returns a part for the finest level in a range whose extras, if it has any, are at hand. */
export function finestWithExtras(node: TileNode, from: number, to: number): Part | null {
  for (let level = to; level >= from; level--) {
    const { extras } = node.levels[level];
    if (extras.every((slot) => slot.usable)) return { node, level, withExtras: extras.length > 0 };
  }
  return null;
}

/** Returns what to build of a visible node, at most at a level, or null if it must wait for its extras. */
export function visiblePart(node: TileNode, level: number, outOfRoom: boolean): Part | null {
  const plain = { node, level, withExtras: false };
  if (!node.wanted.withExtras) return plain;
  // A texture that is too coarse is better than none, but a piece never goes below both its level and the one wanted.
  const part = finestWithExtras(node, Math.min(level, node.piece?.level ?? level), level);
  if (part) return part;
  return extrasState(node, extrasLevel(node, node.wanted), outOfRoom) === "unavailable" ? plain : null;
}
