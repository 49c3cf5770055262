// Reads chunks for the feature table, whose calls wait, and so retry by themselves.

import type { ReadChunks } from "../table/index.js";
import { closedError } from "./errors.js";
import type { Loader } from "./loader.js";
import { pauseMs } from "./retry.js";
import { unlessAborted } from "./watchdog.js";

/** Someone waits for the answer, so this spans only up to 6 seconds of pauses, or a Retry-After of 30. */
const attempts = 6;
const maxRetryAfterMs = 30_000;

/** `onRefusal` hears of permanent faults, which may mean that the archive has been replaced. */
export function tableReader(loader: Loader, closed: AbortSignal, onRefusal: () => void): ReadChunks {
  return async (run, callerSignal) => {
    const wanted = run.map((chunk) => ({ chunk, isPage: false }));
    const signal = callerSignal ? AbortSignal.any([closed, callerSignal]) : closed;
    for (let failures = 1; ; failures++) {
      const { items, error } = await loader.loadChunks(wanted, signal);
      if (closed.aborted) throw closedError();
      signal.throwIfAborted();
      if (!error) return items.filter((item) => item instanceof Uint8Array);
      if (error.permanent) onRefusal();
      if (error.permanent || failures === attempts || error.retryAfterMs > maxRetryAfterMs) throw error;
      const waitMs = Math.max(pauseMs(failures, false, Math.random()), error.retryAfterMs);
      await unlessAborted(new Promise((resolve) => setTimeout(resolve, waitMs)), signal);
    }
  };
}
