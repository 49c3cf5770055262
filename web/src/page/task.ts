import type { Status } from "./status.js";

/** Runs one piece of work at a time, such as applying a filter. New work cancels the work before it. */
export class LatestTask {
  private running = new AbortController();

  constructor(private readonly status: Status) {}

  /** The work must check its signal before it changes anything. What cancelled work throws is dropped. */
  run(work: (signal: AbortSignal) => Promise<void>, onError: (error: unknown) => void): void {
    this.cancel();
    const { signal } = this.running;
    const finished = work(signal).catch((error: unknown) => {
      if (!signal.aborted) {
        onError(error);
      }
    });
    void this.status.track(finished);
  }

  cancel(): void {
    this.running.abort();
    this.running = new AbortController();
  }
}
