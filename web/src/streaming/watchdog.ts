/** An abort signal that follows another, and also fires if there has been no progress for some time. */
export class Watchdog {
  hasExpired = false;
  private readonly controller = new AbortController();
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly timeoutMs: number,
    private readonly parent: AbortSignal,
  ) {
    parent.addEventListener("abort", this.abort);
    this.noteProgress();
    if (parent.aborted) this.abort();
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  noteProgress(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.hasExpired = true;
      this.abort();
    }, this.timeoutMs);
  }

  /** Stops following the other signal. */
  detach(): void {
    this.parent.removeEventListener("abort", this.abort);
  }

  /** Fires the signal, which also releases a reply that has not been read to its end. */
  readonly abort = (): void => {
    clearTimeout(this.timer);
    this.detach();
    this.controller.abort();
  };
}

/** Waits for a promise, unless the signal fires first. */
export function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const onAbort = (): void => reject(signal.reason as Error);
    if (signal.aborted) onAbort();
    signal.addEventListener("abort", onAbort);
    void promise.then(resolve, reject).finally(() => signal.removeEventListener("abort", onAbort));
  });
}
