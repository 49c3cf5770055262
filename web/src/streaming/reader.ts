// Reads chunks through a worker. A request, its reply and its checksums take a thread two or three milliseconds, which
// the frames of a moving camera cannot spare. Whatever is unusual is left to the main thread.

import { StreamingError } from "./errors.js";
import type { HttpSource } from "./http.js";
import type { ReadAnswer, ReaderAnswer, ReaderCall } from "./reader-messages.js";
import type { Reply, Wanted } from "./runner.js";

/** A worker whose first so many requests get no reply is taken to be forbidden the network, as by its own policy. */
const maxFirstFailures = 3;

export class Reader {
  private state: "unstarted" | "starting" | "ready" | "ended" = "unstarted";
  private worker: Worker | null = null;
  private readonly underWay = new Map<number, (answer: ReadAnswer | null) => void>();
  private lastId = 0;
  private hasReachedHost = false;
  private firstFailures = 0;

  /** A worker that takes `timeoutMs` over a read counts as dead. */
  constructor(
    private readonly source: HttpSource,
    private readonly scriptUrl: string,
    private readonly timeoutMs: number,
  ) {}

  /** Starts the worker, unless that has been done before. */
  start(): void {
    if (this.state !== "unstarted") return;
    this.state = "starting";
    this.worker = new Worker(this.scriptUrl, { type: "module" });
    this.worker.onmessage = ({ data }: MessageEvent<ReaderAnswer>) => {
      if (data !== "ready") this.underWay.get(data.id)?.(data);
      else if (this.state === "starting") this.state = "ready";
    };
    this.worker.onerror = (event) => {
      event.preventDefault();
      this.close();
    };
    this.post({ kind: "ping" });
  }

  get isUsable(): boolean {
    return this.state === "ready" && !this.source.isDownloading;
  }

  /** Returns null if the main thread is to make the request itself. */
  async loadChunks(wanted: readonly Wanted[], signal: AbortSignal): Promise<Reply | null> {
    const answer = await this.ask(wanted, signal);
    if (!answer) return null;
    const { items, fileSize, error: fault, requests, bytesFetched } = answer;
    this.source.requests += requests;
    this.source.bytesFetched += bytesFetched;
    this.hasReachedHost ||= bytesFetched > 0 || Boolean(fault?.status);
    if (!this.hasReachedHost && !signal.aborted) {
      if (++this.firstFailures === maxFirstFailures) this.close();
      return null;
    }
    const error = fault && new StreamingError(fault.kind, fault.message, fault.status, fault.retryAfterMs);
    return error && this.source.canCure(error.status) ? null : { items, fileSize, error };
  }

  close(): void {
    this.state = "ended";
    this.worker?.terminate();
    for (const resolve of this.underWay.values()) resolve(null);
  }

  private async ask(wanted: readonly Wanted[], signal: AbortSignal): Promise<ReadAnswer | null> {
    const id = ++this.lastId;
    const timer = setTimeout(() => this.close(), this.timeoutMs);
    signal.addEventListener("abort", () => this.post({ kind: "cancel", id }));
    // The chunks may be whole levels, of which only this need be copied.
    const ranges = wanted.map(({ chunk: { offset, size, checksum }, isPage }) => ({
      chunk: { offset, size, checksum },
      isPage,
    }));
    this.post({ kind: "read", id, address: this.source.address, wanted: ranges });
    const answer = await new Promise<ReadAnswer | null>((resolve) => this.underWay.set(id, resolve));
    clearTimeout(timer);
    this.underWay.delete(id);
    return answer;
  }

  private post(call: ReaderCall): void {
    this.worker?.postMessage(call);
  }
}
