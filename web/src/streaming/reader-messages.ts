// The messages between the client and the worker that reads for it. Each read is answered once, even if cancelled.

import type { StreamingError } from "./errors.js";
import type { Reply, Wanted } from "./runner.js";

/** Where an archive is, and how to ask for it. */
export interface Address {
  readonly url: string;
  readonly headers: [string, string][];
  readonly credentials: RequestCredentials | undefined;
  readonly timeoutMs: number;
}

export interface Read {
  readonly kind: "read";
  readonly id: number;
  readonly address: Address;
  readonly wanted: readonly Wanted[];
}

export type ReaderCall = Read | { readonly kind: "cancel"; readonly id: number } | { readonly kind: "ping" };

export interface ReadAnswer extends Omit<Reply, "error"> {
  readonly id: number;
  readonly error: Pick<StreamingError, "kind" | "message" | "status" | "retryAfterMs"> | null;
  readonly requests: number;
  readonly bytesFetched: number;
}

export type ReaderAnswer = ReadAnswer | "ready";
