// Turns needs into requests, cancels those that are no longer wanted, and stores what they bring.

import { maxDepth } from "../format/index.js";
import type { Backoff } from "./backoff.js";
import type { Context } from "./context.js";
import { StreamingError } from "./errors.js";
import type { Need } from "./needs.js";
import { indexBytesOf, Purpose, type Slot, TileNode } from "./node.js";
import { fatalFailure } from "./retry.js";
import type { Reply } from "./runner.js";
import { inFileOrder, nextRun, span } from "./runs.js";

/** Larger requests save round trips, but delay their most urgent chunk: this size takes 0.1 s at 20 Mbit/s. */
const maxRequestBytes = 256 << 10;
/** On a small budget, a request spans at most 1/requestShare of the headroom. It needs twice its size. */
const requestShare = 16;
/** Spares a request whose tiles have only flickered out of view. */
const cancelAfterMs = 100;

interface Request {
  readonly slots: readonly Slot[];
  readonly reservedBytes: number;
  readonly startedMs: number;
  /** Since when nothing in it has been needed. */
  unwantedSinceMs: number | null;
  cancelled: boolean;
  readonly cancel: () => void;
}

export class Requests {
  /** Set while chunks cannot be fetched for want of memory, and none is about to be freed. */
  outOfRoom = false;
  private readonly underWay = new Set<Request>();

  /** `onReply` hears of every reply that was not cancelled. */
  constructor(
    private readonly context: Context,
    private readonly backoff: Backoff,
    private readonly onReply: (reply: Reply) => void,
  ) {}

  get count(): number {
    return this.underWay.size;
  }

  /** Cancels the requests that have not been needed for a while, or else all of them. */
  cancelObsolete(all: boolean): void {
    const { memory, step, stats } = this.context;
    for (const request of this.underWay) {
      if (request.cancelled) continue;
      const isNeeded = request.slots.some((slot) => !memory.isEvictable(slot, "unused"));
      request.unwantedSinceMs = isNeeded ? null : (request.unwantedSinceMs ?? step.nowMs);
      if (all || (request.unwantedSinceMs !== null && !step.waitsUntil(request.unwantedSinceMs + cancelAfterMs))) {
        request.cancelled = true;
        request.cancel();
        stats.cancelled++;
      }
    }
  }

  /** Asks for the most urgent needs, until so many requests are under way, or `maxStarts` have been sent. */
  start(needs: Need[], connections: number, maxStarts: number): void {
    const { memory, sizes, step } = this.context;
    const sorted = inFileOrder(needs);
    const maxBytes = Math.min(maxRequestBytes, sizes.headroom / requestShare);
    // Prefetching leaves a quarter of the connections for what cannot wait, but may use the only one.
    const prefetchConnections = this.backoff.failedRounds > 0 ? 0 : Math.max(Math.floor((connections * 3) / 4), 1);
    for (let started = 0; this.count < connections; started++) {
      const next = nextRun(sorted, maxBytes);
      if (!next) return;
      const { run, purpose } = next;
      const isPrefetch = purpose === Purpose.predicted;
      if (isPrefetch && this.count >= prefetchConnections) return;
      if (started === maxStarts) {
        step.wakeAtMs = step.nowMs;
        return;
      }
      // The reply is read into one buffer, and its chunks are then copied out.
      const room = run.reduce((sum, need) => sum + need.slot.bytes, span(run[0], run[run.length - 1]));
      if (!memory.reserve(room, isPrefetch ? "unused" : "prefetched")) {
        this.outOfRoom = !isPrefetch && this.context.isIdle();
        return;
      }
      const slots = run.map((need) => need.slot);
      this.send(slots, room);
    }
  }

  private send(slots: readonly Slot[], reservedBytes: number): void {
    const { runner, step, stats } = this.context;
    for (const slot of slots) slot.loading = true;
    if (slots.some((slot) => slot.failure)) stats.retries++;
    const wanted = slots.map(({ chunk, isPage }) => ({ chunk, isPage }));
    const cancel = runner.fetchChunks(wanted, (reply) => this.receive(request, reply));
    const startedMs = step.nowMs;
    const request: Request = { slots, reservedBytes, startedMs, unwantedSinceMs: null, cancelled: false, cancel };
    this.underWay.add(request);
  }

  private receive(request: Request, reply: Reply): void {
    this.underWay.delete(request);
    this.context.memory.free(request.reservedBytes);
    // Other chunks go before pages: they have room reserved, which a page may exceed.
    for (const isPage of [false, true]) {
      request.slots.forEach((slot, i) => {
        if (slot.isPage === isPage) this.store(slot, reply.items[i], request.cancelled ? null : reply.error);
      });
    }
    if (!request.cancelled) {
      this.backoff.note(reply.error, request.startedMs);
      this.onReply(reply);
    }
  }

  private store(slot: Slot, item: Reply["items"][number], error: StreamingError | null): void {
    const { memory, sizes } = this.context;
    const { node } = slot;
    slot.loading = false;
    if (item === null) {
      if (error) slot.failure = this.backoff.nextFailure(slot.failure, error);
      return;
    }
    slot.failure = null;
    if (node.dropped) return;
    if (item instanceof Uint8Array) {
      if (!memory.hasRoom(slot.bytes)) return;
      slot.data = item;
    } else if (node.depth >= maxDepth) {
      slot.failure = fatalFailure(new StreamingError("corrupt", "the archive is damaged: its tree is too deep"));
      return;
    } else {
      const children = item.map((tile) => new TileNode(tile, node.depth + 1, sizes));
      // If a page turns out not to fit, it is asked for again with its real size.
      slot.bytes = Math.max(slot.bytes, indexBytesOf(children));
      if (!memory.hasRoom(slot.bytes)) return;
      node.children = children;
    }
    memory.admit(slot);
  }
}
