/** Why an archive, or a part of it, could not be had. */
export type ErrorKind =
  /** The host cannot be reached, is busy, or broke off. This is retried. */
  | "network"
  /** HTTP 404 or 410. */
  | "not-found"
  /** HTTP 401 or 403. */
  | "unauthorized"
  /** The host refuses otherwise, compresses, mishandles Range or sends a web page. */
  | "host"
  /** The bytes are truncated, damaged or no archive's. */
  | "corrupt"
  /** `budgetBytes` cannot hold even the coarsest picture. */
  | "budget"
  /** The worker's script cannot be loaded or run. */
  | "worker"
  /** The client has been closed. */
  | "closed";

/** A failure of the client. Its message is for users, and never holds a header, a query or a password. */
export class StreamingError extends Error {
  override readonly name = "StreamingError";
  readonly kind: ErrorKind;
  /** The HTTP status, or 0 if there was none. */
  readonly status: number;
  /** How long the host has asked to be left alone. */
  readonly retryAfterMs: number;

  constructor(kind: ErrorKind, message: string, status = 0, retryAfterMs = 0) {
    super(message);
    this.kind = kind;
    this.status = status;
    this.retryAfterMs = retryAfterMs;
  }

  /** Whether trying again soon is unlikely to help. */
  get permanent(): boolean {
    return this.kind !== "network";
  }
}

/** Returns whatever was thrown as a StreamingError, of the given kind unless it already is one. */
export function asStreamingError(thrown: unknown, kind: ErrorKind): StreamingError {
  if (thrown instanceof StreamingError) {
    return thrown;
  }
  return new StreamingError(kind, thrown instanceof Error ? thrown.message : String(thrown));
}

export function closedError(): StreamingError {
  return new StreamingError("closed", "the client has been closed");
}
