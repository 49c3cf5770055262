// When a failed read is tried again: exponential backoff with jitter. The figures are those of the Go client.

import type { StreamingError } from "./errors.js";

const firstPauseMs = 200;
const longestTransientPauseMs = 4000;
/** A permanent fault, such as a 404, is still tried now and then. */
const longestPermanentPauseMs = 300_000;
/** These span up to 4 seconds, in which the client finds out whether the archive was replaced. */
const permanentAttempts = 4;

/** Returns how long to wait after so many failures in a row. Jitter, from 0 to 1, keeps a host's clients apart. */
export function pauseMs(failures: number, permanent: boolean, jitter: number): number {
  const pause = permanent
    ? Math.min(firstPauseMs * 4 ** (failures - 1), longestPermanentPauseMs)
    : Math.min(firstPauseMs * 2 ** (failures - 1), longestTransientPauseMs);
  return pause * (1 - jitter / 2);
}

/** The record of something that has not succeeded yet. */
export interface Failure {
  readonly error: StreamingError;
  /** Of attempts in a row. */
  readonly count: number;
  readonly retryAtMs: number;
}

/** Returns the record that follows `previous` when another attempt has failed. */
export function nextFailure(previous: Failure | null, error: StreamingError, nowMs: number, jitter: number): Failure {
  // A long outage must not make the first permanent fault after it count as many.
  const continues = previous !== null && (previous.error.permanent || !error.permanent);
  const count = continues ? previous.count + 1 : 1;
  return { error, count, retryAtMs: nowMs + pauseMs(count, error.permanent, jitter) };
}

/** Returns the record of a failure that no retry can cure. */
export function fatalFailure(error: StreamingError): Failure {
  return { error, count: permanentAttempts, retryAtMs: Infinity };
}

/** Whether something has failed permanently so often that nobody should wait for it. */
export function isExhausted(failure: Failure | null): boolean {
  return failure !== null && failure.error.permanent && failure.count >= permanentAttempts;
}
