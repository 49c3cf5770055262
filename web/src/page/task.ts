import { FormatError } from "../format/index.js";
import { StreamingError } from "../streaming/errors.js";
import type { Scene } from "./scene.js";
import type { Status } from "./status.js";

/** Tells a failure of the archive or its host from a mistake of the user's. */
export function isReadFailure(error: unknown): boolean {
  return error instanceof StreamingError || error instanceof FormatError;
}

/** Runs one piece of work at a time, such as applying a filter. New work cancels the work before it. */
export class LatestTask {
  private running = new AbortController();
  /** Starts the latest work afresh, for as long as that is unfinished. */
  private rerun: (() => void) | null = null;

  constructor(
    private readonly scene: Scene,
    private readonly status: Status,
  ) {}

  /** The work must check its signal before it changes anything. What cancelled work throws is dropped. */
  run(work: (signal: AbortSignal) => Promise<void>, onError: (error: unknown) => void): void {
    this.cancel();
    const { signal } = this.running;
    this.rerun = () => this.run(work, onError);
    const finished = work(signal).catch(async (error: unknown) => {
      if (error instanceof StreamingError && error.permanent) {
        // A replaced archive looks damaged until the client has read its head again. That restarts this work.
        await this.scene.rest();
      }
      if (!signal.aborted) {
        onError(error);
        this.status.setTaskFailed(this, isReadFailure(error));
      }
    });
    void this.status.track(finished).finally(() => {
      if (!signal.aborted) {
        this.rerun = null;
      }
    });
  }

  /** Starts unfinished work again. It returns whether there was any. */
  restart(): boolean {
    const { rerun } = this;
    rerun?.();
    return rerun !== null;
  }

  cancel(): void {
    this.running.abort();
    this.rerun = null;
    this.running = new AbortController();
    this.status.setTaskFailed(this, false);
  }
}
