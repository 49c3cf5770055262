// Picks the next request: the most urgent need, with its neighbours in the file.

import type { Need } from "./needs.js";
import { Purpose, type Slot } from "./node.js";

/** The most unwanted bytes that a request reads between two chunks: a few times the size of the headers it saves. */
const joinGapBytes = 2 << 10;
/** A chunk that has failed so often is asked for alone, so as not to take others with it. */
const isolateAfterFailures = 2;

/** Sorts needs as they lie in the file, and keeps the most urgent for each chunk. */
export function inFileOrder(needs: Need[]): Need[] {
  needs.sort((a, b) => a.slot.chunk.offset - b.slot.chunk.offset || a.purpose - b.purpose || b.priority - a.priority);
  return needs.filter((need, i) => i === 0 || need.slot !== needs[i - 1].slot);
}

/** Returns the bytes from the start of one chunk to the end of another. */
export function span(first: Need, last: Need): number {
  return last.slot.chunk.offset + last.slot.chunk.size - first.slot.chunk.offset;
}

/** Returns the needs, of those in file order, that the next request serves, and the purpose of the most urgent. */
export function nextRun(needs: readonly Need[], maxBytes: number): { run: Need[]; purpose: Purpose } | null {
  const best = mostUrgent(needs);
  if (best < 0) return null;
  const joins = (before: number): boolean =>
    mayAccompany(needs[before], needs[best]) &&
    mayAccompany(needs[before + 1], needs[best]) &&
    areAdjacent(needs[before].slot, needs[before + 1].slot);
  let first = best;
  let last = best;
  while (last + 1 < needs.length && joins(last) && span(needs[first], needs[last + 1]) <= maxBytes) last++;
  while (first > 0 && joins(first - 1) && span(needs[first - 1], needs[last]) <= maxBytes) first--;
  return { run: needs.slice(first, last + 1), purpose: needs[best].purpose };
}

function isRequestable({ slot }: Need): boolean {
  return !slot.loading && !slot.node.dropped;
}

function mostUrgent(needs: readonly Need[]): number {
  let best = -1;
  needs.forEach((need, i) => {
    if (isRequestable(need) && (best < 0 || isMoreUrgent(need, needs[best]))) best = i;
  });
  return best;
}

function isMoreUrgent(need: Need, other: Need): boolean {
  return need.purpose === other.purpose ? need.priority > other.priority : need.purpose === Purpose.current;
}

/** An urgent chunk waits for no prefetching but that of its own tile. */
function mayAccompany(need: Need, urgent: Need): boolean {
  const keepsFailing = (need.slot.failure?.count ?? 0) >= isolateAfterFailures;
  return (
    isRequestable(need) && !keepsFailing && (need.purpose === urgent.purpose || need.slot.node === urgent.slot.node)
  );
}

function areAdjacent({ chunk: before }: Slot, { chunk: after }: Slot): boolean {
  const gap = after.offset - before.offset - before.size;
  return gap >= 0 && gap <= joinGapBytes;
}
