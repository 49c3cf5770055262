import type { StreamingError } from "./errors.js";
import { type Failure, isExhausted } from "./retry.js";

/** What the parts of the engine share about one round of decisions. */
export class Step {
  /** It starts above the 0 that stands for "never" in nodes and slots, and above the step after that. */
  number = 1;
  nowMs = 0;
  /** Set while the caller waits and draws nothing, which makes fades, prefetching and upload limits pointless. */
  blocking = false;
  /** When the next step is due, even if nothing comes back before. */
  wakeAtMs = Infinity;

  /** The chunks and builds that the view waits for, the bytes of those chunks, and how many have failed for good. */
  pending = 0;
  pendingBytes = 0;
  exhausted = 0;
  error: StreamingError | null = null;

  begin(): void {
    this.number++;
    this.wakeAtMs = Infinity;
    this.pending = 0;
    this.pendingBytes = 0;
    this.exhausted = 0;
    this.error = null;
  }

  /** Reports whether a time is still to come, and if so asks for a step then. */
  waitsUntil(timeMs: number): boolean {
    if (timeMs <= this.nowMs) return false;
    this.wakeAtMs = Math.min(this.wakeAtMs, timeMs);
    return true;
  }

  /** Counts something that the view waits for. Wrong bytes are no error while they may mean a replaced archive. */
  countPending(failure: Failure | null): void {
    this.pending++;
    if (failure && isExhausted(failure)) {
      this.exhausted++;
      this.error = failure.error;
    } else if (failure && !failure.error.permanent) {
      this.error ??= failure.error;
    }
  }
}
