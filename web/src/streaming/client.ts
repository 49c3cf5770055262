import type { Head, Info } from "../format/index.js";
import type { Camera, Frame } from "../frame.js";
import { Georeference } from "../georef/index.js";
import type { Box } from "../mesh.js";
import { districts, FeatureTable } from "../table/index.js";
import { BrowserRunner } from "./browser-runner.js";
import { Engine } from "./engine.js";
import { closedError } from "./errors.js";
import { type ClientOptions, withDefaults } from "./options.js";
import { completeCamera } from "./screenspace.js";
import type { Stats } from "./stats.js";
import { tableReader } from "./table-reader.js";

/**
 * The least time between the engine's decisions, apart from those of updates. While the camera moves, updates come with
 * every frame, and a decision for each reply in between would only take time from drawing.
 */
const restingPauseMs = 2;
const movingPauseMs = 20;

/** A call that waits until the engine has settled. */
interface Waiter {
  readonly sinceMs: number;
  readonly resolve: () => void;
  readonly reject: (reason: unknown) => void;
}

/**
 * Turns cameras into meshes, from an archive on any static host, within a memory budget. Between updates it goes on
 * fetching and building for the latest camera, and calls `onChange` when it has something new.
 */
export class Client {
  private readonly engine: Engine;
  private readonly runner: BrowserRunner;
  private readonly closing = new AbortController();
  private readonly waiters = new Set<Waiter>();
  private timer: ReturnType<typeof setTimeout> | undefined;
  private timerDueMs = Infinity;
  private decidedAtMs = -Infinity;
  private hasNotified = true;
  private isOpen = false;
  private latestHead: Head | null = null;
  private latestTable: FeatureTable | null = null;

  /**
   * Opens an archive. That takes one request, during which the workers start. It resolves with the coarsest picture
   * ready for the first update, or rejects with a StreamingError.
   */
  static async open(url: string | URL, options: ClientOptions = {}): Promise<Client> {
    options.signal?.throwIfAborted();
    const client = new Client(url, options);
    try {
      if (options.camera) client.engine.setCamera(completeCamera(options.camera));
      await client.wait(options.signal);
    } catch (error) {
      client.close();
      throw error;
    }
    return client;
  }

  private constructor(
    url: string | URL,
    private readonly options: ClientOptions,
  ) {
    const settings = withDefaults(options, navigator.hardwareConcurrency || 1);
    this.runner = new BrowserRunner(url, options, settings, (answer) => this.takeAnswer(answer));
    this.engine = new Engine(settings, this.runner, Math.random);
    options.signal?.addEventListener("abort", () => this.abort(options.signal?.reason), {
      signal: this.closing.signal,
    });
  }

  private get head(): Head {
    return this.latestHead!;
  }

  /** The archive's title, credit, bounds, grid and counts. It follows a replaced archive, as do the three below. */
  get info(): Info {
    return this.head.info;
  }

  /** Boxes that together hold the city. They frame it more closely than its bounds do. */
  get districts(): readonly Box[] {
    return districts(this.head);
  }

  /** The archive's place on the Earth, if it has one. */
  get georeference(): Georeference | null {
    return Georeference.of(this.info);
  }

  /** The features' ids and attributes. What it reads is outside the budget. */
  get table(): FeatureTable {
    const { loader, workers } = this.runner;
    const doubtHead = (): void => this.takeAnswer(() => this.engine.doubtHead());
    this.latestTable ??= new FeatureTable(
      this.head,
      tableReader(loader, this.closing.signal, doubtHead),
      async (mesh) => (await workers.build({ mesh, image: null })).mesh,
    );
    return this.latestTable;
  }

  /** Whether pieces cross-fade. It starts as the option says. */
  get transitions(): boolean {
    return this.engine.transitions;
  }

  set transitions(on: boolean) {
    this.engine.transitions = on;
  }

  get stats(): Stats {
    const { stats } = this.engine;
    const { requests, bytesFetched } = this.runner.source;
    return { ...stats, requests, bytesFetched, error: this.isClosed ? closedError() : stats.error };
  }

  private get isClosed(): boolean {
    return this.closing.signal.aborted;
  }

  /** Asks for what a camera needs, and returns what to draw now. It throws a RangeError if the camera is not valid. */
  update(camera: Camera): Frame {
    this.setCamera(camera);
    if (!this.isClosed) this.decide();
    return this.publish();
  }

  /**
   * Waits until the view has all that it wants and the budget allows, without fades. Free the frame's `removed` pieces
   * before uploading its `added` ones. It rejects when a chunk has been refused or corrupt four times, or when requests
   * have failed for twice `timeoutMs`; `update` then gives the best at hand. A later call's camera replaces this one.
   */
  async settle(camera: Camera, signal?: AbortSignal): Promise<Frame> {
    signal?.throwIfAborted();
    if (this.isClosed) throw closedError();
    this.setCamera(camera);
    await this.wait(signal);
    return this.publish();
  }

  /** Ends the requests and the workers. The pieces stay valid. */
  close(): void {
    this.abort(closedError());
  }

  private abort(reason: unknown): void {
    if (this.isClosed) return;
    this.closing.abort(closedError());
    clearTimeout(this.timer);
    this.runner.close();
    for (const waiter of this.waiters) waiter.reject(reason);
  }

  private setCamera(camera: Camera): void {
    this.engine.advance(performance.now());
    this.engine.setCamera(completeCamera(camera));
    // Starting it any sooner would take time from the first view.
    if (!this.engine.isResting) this.runner.reader.start();
  }

  private publish(): Frame {
    const frame = this.engine.publish();
    this.hasNotified = false;
    // The caller hears of a fade's next step from a timer, never from within its own call.
    if (this.engine.hasNews && this.options.onChange) setTimeout(() => this.notify());
    this.decideAt(this.engine.wakeAtMs);
    return frame;
  }

  private async wait(signal: AbortSignal | undefined): Promise<void> {
    let waiter!: Waiter;
    const done = new Promise<void>((resolve, reject) => (waiter = { sinceMs: performance.now(), resolve, reject }));
    const onAbort = (): void => waiter.reject(signal?.reason);
    signal?.addEventListener("abort", onAbort);
    this.waiters.add(waiter);
    this.engine.setBlocking(true);
    try {
      this.decide();
      await done;
    } catch (reason) {
      // No frame follows, and onChange has been held back meanwhile.
      this.decideAt(performance.now());
      throw reason;
    } finally {
      signal?.removeEventListener("abort", onAbort);
      this.waiters.delete(waiter);
      this.engine.setBlocking(this.waiters.size > 0);
    }
  }

  private takeAnswer(answer: () => void): void {
    if (this.isClosed) return;
    const nowMs = performance.now();
    this.engine.advance(nowMs);
    answer();
    // Timers are slow in a hidden tab, so a decision that is due does without one.
    if (nowMs >= this.earliestDecisionMs) this.decideBetweenUpdates();
    else this.decideAt(nowMs);
  }

  private get earliestDecisionMs(): number {
    return this.decidedAtMs + (this.engine.isResting ? restingPauseMs : movingPauseMs);
  }

  private decideAt(timeMs: number): void {
    const dueMs = Math.max(timeMs, this.earliestDecisionMs);
    if (dueMs >= this.timerDueMs || this.isClosed) return;
    clearTimeout(this.timer);
    this.timerDueMs = dueMs;
    this.timer = setTimeout(() => this.decideBetweenUpdates(), Math.ceil(dueMs - performance.now()));
  }

  private decideBetweenUpdates(): void {
    this.decide();
    this.notify();
  }

  private decide(): void {
    const { engine } = this;
    clearTimeout(this.timer);
    this.timerDueMs = Infinity;
    this.decidedAtMs = performance.now();
    engine.advance(this.decidedAtMs);
    engine.decide();
    if (engine.head && engine.head !== this.latestHead) {
      this.latestHead = engine.head;
      this.latestTable = null;
    }
    const isDone = this.isOpen ? engine.isSettled : engine.hasPicture;
    this.isOpen ||= isDone;
    for (const waiter of this.waiters) {
      const error = engine.reasonToGiveUp(waiter.sinceMs);
      if (isDone) waiter.resolve();
      else if (error) waiter.reject(error);
    }
    this.decideAt(engine.wakeAtMs);
  }

  /** Nobody is told before the first frame, since the caller may not have the client yet. */
  private notify(): void {
    if (this.hasNotified || this.isClosed || this.waiters.size > 0 || !this.engine.hasNews) return;
    this.hasNotified = true;
    this.options.onChange?.();
  }
}
