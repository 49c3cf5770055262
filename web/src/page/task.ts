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

  constructor(
    private readonly scene: Scene,
    private readonly status: Status,
  ) {}

  /** The work must check its signal before it changes anything. What cancelled work throws is dropped. */
  run(work: (signal: AbortSignal) => Promise<void>, onError: (error: unknown) => void): void {
    this.cancel();
    const { signal } = this.running;
    const finished = work(signal).catch(async (error: unknown) => {
      if (error instanceof StreamingError && error.permanent) {
        // A replaced archive looks damaged until the client has read its head again. That cancels this work.
        await this.scene.rest();
      }
      if (!signal.aborted) {
        onError(error);
        this.status.setTaskFailed(this, isReadFailure(error));
      }
    });
    void this.status.track(finished);
  }

  cancel(): void {
    this.running.abort();
    this.running = new AbortController();
    this.status.setTaskFailed(this, false);
  }
}
