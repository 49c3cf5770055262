// Reads the head: when the archive is first opened, and whenever a reply suggests that it has been replaced.

import { firstReadBytes, type Head } from "../format/index.js";
import type { Backoff } from "./backoff.js";
import type { Context } from "./context.js";
import { StreamingError } from "./errors.js";
import { TileNode } from "./node.js";
import { MIB } from "./options.js";
import type { Failure } from "./retry.js";
import type { Reply, Start } from "./runner.js";
import { headroomShare } from "./sizes.js";

/**
 * The head is read again at most every headIntervalMs, and while that fails, at least every longestHeadPauseMs. Both
 * trade requests of 64 KiB against how soon a new or restored archive is noticed.
 */
const headIntervalMs = 1000;
const longestHeadPauseMs = 30_000;

/** One version of the archive. */
export interface Archive {
  readonly head: Head;
  readonly root: TileNode;
  fileSize: number | null;
}

export class HeadWatch {
  /** The version in use. */
  archive: Archive | null = null;
  /** One that has been read, and waits for work on the old one to end. */
  incoming: (Archive & Start) | null = null;
  /** The head is unread, or may have changed. */
  inDoubt = true;
  loading = false;
  failure: Failure | null = null;
  private notBeforeMs = -Infinity;

  constructor(
    private readonly context: Context,
    private readonly backoff: Backoff,
  ) {}

  /** Wrong bytes, a refusal or another file size may all mean that the archive has been replaced. */
  noteReply({ error, fileSize }: Reply): void {
    const knownSize = this.archive?.fileSize ?? null;
    const resized = fileSize !== null && knownSize !== null && fileSize !== knownSize;
    if (resized || error?.permanent) this.inDoubt = true;
  }

  /** Reads the head if that is due, and reports whether it is. One request for it then stands for all. */
  readIfDue(): boolean {
    const { memory, runner, stats, step } = this.context;
    if (!this.inDoubt || step.waitsUntil(this.notBeforeMs)) return false;
    if (!this.loading && memory.reserve(firstReadBytes, "any")) {
      const startedMs = step.nowMs;
      this.loading = true;
      if (this.failure) stats.retries++;
      runner.fetchStart((result) => this.receive(result, startedMs));
    }
    return true;
  }

  /** Takes the incoming archive into use, unless its index must wait for room. */
  adoptIncoming(): void {
    const { memory } = this.context;
    if (!this.incoming) return;
    const { head, root, fileSize, levels } = this.incoming;
    if (!memory.reserve(root.indexBytes, "any")) return;
    root.walk((node) => {
      for (const { slot } of node.levels) {
        const data = levels.get(slot.chunk);
        if (!data || !memory.hasRoom(slot.bytes)) continue;
        slot.data = data;
        memory.admit(slot);
      }
    });
    this.archive = { head, root, fileSize };
    this.incoming = null;
  }

  private receive(result: Start | StreamingError, startedMs: number): void {
    const { memory, step } = this.context;
    this.loading = false;
    memory.free(firstReadBytes);
    this.backoff.note(result instanceof StreamingError ? result : null, startedMs);
    const error = result instanceof StreamingError ? result : this.accept(result);
    if (error) {
      this.failure = this.backoff.nextFailure(this.failure, error);
      this.notBeforeMs = Math.min(this.failure.retryAtMs, step.nowMs + longestHeadPauseMs);
    } else {
      this.inDoubt = false;
      this.failure = null;
      this.notBeforeMs = step.nowMs + headIntervalMs;
    }
  }

  /** A new archive's root must be built within the headroom, since the old pieces may fill the rest until then. */
  private accept(start: Start): StreamingError | null {
    const { sizes, memory } = this.context;
    if (this.archive?.head.info.buildId === start.head.info.buildId) {
      this.archive.fileSize = start.fileSize;
      if (this.failure?.error.permanent) forgetFetchFailures(this.archive.root);
      return null;
    }
    const root = new TileNode(start.head.root, 0, sizes);
    const needed = root.indexBytes + firstReadBytes + root.levels[0].plain.build;
    if (needed > sizes.headroom) {
      const given = (memory.budget / MIB).toFixed(1);
      const enough = Math.ceil((headroomShare * needed) / MIB);
      return new StreamingError(
        "budget",
        `a budget of ${given} MiB is too small for this archive; give it at least ${enough} MiB`,
      );
    }
    this.incoming = { ...start, root };
    return null;
  }
}

/** Forgets why chunks could not be fetched, once that is known to have been the whole host's fault. */
function forgetFetchFailures(root: TileNode): void {
  root.walk((node) => {
    for (const slot of node.slots()) {
      if (!slot.resident) slot.failure = null;
    }
  });
}
