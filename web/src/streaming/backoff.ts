// Decides from the replies how soon the host may be asked again.

import type { StreamingError } from "./errors.js";
import { type Failure, nextFailure, pauseMs } from "./retry.js";
import type { Step } from "./step.js";

/**
 * After so many rounds of faults, requests go one at a time, up to probePauseMs apart, until one succeeds. One round
 * may be chance. The pause trades the load on a host that is down against noticing that it is back.
 */
const outageRounds = 2;
const probePauseMs = 1000;
/** Keeps the Retry-After of a misconfigured host from stopping a client for good. */
const maxHoldMs = 300_000;

export class Backoff {
  /** The rounds of transient faults since the last success. */
  failedRounds = 0;
  lastFailureMs = -Infinity;
  lastSuccessMs = -Infinity;
  /** No request is sent before. */
  holdUntilMs = -Infinity;
  /** How long the host has asked to be left alone, in all, since the last success. */
  askedPauseMs = 0;

  constructor(
    private readonly step: Step,
    private readonly random: () => number,
  ) {}

  get inOutage(): boolean {
    return this.failedRounds >= outageRounds;
  }

  /** Takes in how a request has ended. */
  note(error: StreamingError | null, startedMs: number): void {
    const { nowMs } = this.step;
    if (!error) {
      this.lastSuccessMs = nowMs;
      this.failedRounds = 0;
      this.askedPauseMs = 0;
      return;
    }
    // Requests that fail together ask for the same pause, which counts once.
    const heldUntilMs = Math.max(this.holdUntilMs, nowMs);
    this.hold(Math.min(error.retryAfterMs, maxHoldMs));
    this.askedPauseMs += this.holdUntilMs - heldUntilMs;
    // Requests that were under way together fail as one round.
    if (error.permanent || startedMs < this.lastFailureMs) return;
    this.failedRounds++;
    this.lastFailureMs = nowMs;
    if (this.inOutage) this.hold(Math.min(pauseMs(this.failedRounds, false, this.random()), probePauseMs));
  }

  nextFailure(previous: Failure | null, error: StreamingError): Failure {
    return nextFailure(previous, error, this.step.nowMs, this.random());
  }

  private hold(durationMs: number): void {
    this.holdUntilMs = Math.max(this.holdUntilMs, this.step.nowMs + durationMs);
  }
}
