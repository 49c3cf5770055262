// Makes all of the client's decisions. It reads no clock and does no I/O, so the same inputs give the same frames.

import type { Head } from "../format/index.js";
import type { Frame } from "../frame.js";
import { Backoff } from "./backoff.js";
import { Builds } from "./builds.js";
import type { Context } from "./context.js";
import { Cut } from "./cut.js";
import type { StreamingError } from "./errors.js";
import { type Archive, HeadWatch } from "./head-watch.js";
import { Memory } from "./memory.js";
import { CameraHistory } from "./motion.js";
import { listNeeds, type Need } from "./needs.js";
import { Purpose } from "./node.js";
import type { Settings } from "./options.js";
import { Plan } from "./plan.js";
import { Requests } from "./requests.js";
import { isExhausted } from "./retry.js";
import type { Runner } from "./runner.js";
import { type FullCamera, View } from "./screenspace.js";
import { Selection } from "./selection.js";
import { Sizes } from "./sizes.js";
import { newStats, type Stats } from "./stats.js";
import { Step } from "./step.js";

/** A host that fails from the start is most often a wrong address, so opening gives up early. */
const openAttempts = 3;
/** For how many time-outs a caller that waits goes on through failures, and through pauses that the host asks for. */
const patience = 2;
const askedPausePatience = 8;
/**
 * Each request and reply takes some of the main thread, so those of a moving camera are spread over its frames. At 60
 * frames a second, this still keeps six connections busy over a round trip of 50 ms.
 */
const maxStartsWhileMoving = 2;

export class Engine {
  /** Whether pieces cross-fade. */
  transitions: boolean;
  private readonly context: Context;
  private readonly step = new Step();
  private readonly cameras = new CameraHistory();
  private readonly backoff: Backoff;
  private readonly headWatch: HeadWatch;
  private readonly requests: Requests;
  private readonly builds: Builds;
  private readonly cut: Cut;
  private view: View | null = null;
  /** Whether the latest step passed over a place that was still fading. */
  private deferred = false;
  /** Until the first view has settled or moved, nothing fades: each stage of loading would wait for a fade. */
  private isFirstView = true;
  /** What the latest frame said. */
  private published: { settled: boolean; error: string | undefined } = { settled: false, error: undefined };

  /** `random` returns numbers from 0 to 1, for the jitter of retries. */
  constructor(settings: Settings, runner: Runner, random: () => number) {
    const { step } = this;
    const memory = new Memory(settings.budgetBytes, step);
    const isIdle = (): boolean => this.builds.count === 0 && !this.isLoading && !this.cut.holdsMemory;
    this.context = { settings, sizes: new Sizes(settings), step, memory, stats: newStats(), runner, isIdle };
    this.transitions = settings.transitions;
    this.backoff = new Backoff(step, random);
    this.headWatch = new HeadWatch(this.context, this.backoff);
    this.requests = new Requests(this.context, this.backoff, (reply) => this.headWatch.noteReply(reply));
    this.cut = new Cut(this.context);
    this.builds = new Builds(this.context, this.backoff, this.cut);
  }

  /** That of the archive in use. */
  get head(): Head | null {
    return this.headWatch.archive?.head ?? null;
  }

  /** Whether there is something to draw. */
  get hasPicture(): boolean {
    const root = this.headWatch.archive?.root;
    return root !== undefined && (root.open || root.piece !== null);
  }

  get isSettled(): boolean {
    const inTransition = this.cut.isFading || this.deferred;
    return this.step.pending === 0 && !this.isLoading && !inTransition && this.isResting;
  }

  get isResting(): boolean {
    return this.step.blocking || this.step.nowMs >= this.cameras.restsAtMs;
  }

  /** Whether a frame published now would differ from the last, even for the same camera. */
  get hasNews(): boolean {
    const { settled, error } = this.published;
    return this.cut.hasChanged || this.cut.isFading || settled !== this.isSettled || error !== this.step.error?.message;
  }

  /** When to decide again, if nothing comes back before. */
  get wakeAtMs(): number {
    return this.step.wakeAtMs;
  }

  /** The traffic is left for the runner to fill in. */
  get stats(): Stats {
    const { memory, stats } = this.context;
    const { pending, pendingBytes, error } = this.step;
    const { used: residentBytes, peak: peakResidentBytes, evictions } = memory;
    return { ...stats, pending, pendingBytes, error, residentBytes, peakResidentBytes, evictions };
  }

  private get isLoading(): boolean {
    return this.requests.count > 0 || this.headWatch.loading;
  }

  /** Sets the time, for the answers and calls that follow. */
  advance(nowMs: number): void {
    this.step.nowMs = Math.max(nowMs, this.step.nowMs);
  }

  /** Says whether the caller waits and draws nothing. */
  setBlocking(blocking: boolean): void {
    if (this.step.blocking) this.cameras.restsAtMs = -Infinity;
    this.step.blocking = blocking;
  }

  setCamera(camera: FullCamera): void {
    this.cameras.observe(camera, this.step.nowMs);
  }

  /** Has the head read again, because a read outside the engine was refused or brought wrong bytes. */
  doubtHead(): void {
    this.headWatch.inDoubt = true;
  }

  /** Takes in finished work, and starts what the camera needs next. It may run many times between two frames. */
  decide(): void {
    const { step, headWatch } = this;
    step.begin();
    if (!step.blocking) step.waitsUntil(this.cameras.restsAtMs);
    if (this.published.settled || !this.isResting) this.isFirstView = false;
    this.cut.swapFinished(this.transitions && !this.isFirstView);
    this.switchArchive();
    step.pending += this.builds.count + this.cut.waiting;
    const needs = headWatch.archive ? this.refine(headWatch.archive) : [];
    this.startRequests(needs);
  }

  /** Returns what to draw. */
  publish(): Frame {
    const { cut, step } = this;
    const heldMemory = cut.holdsMemory;
    const pieces = cut.publish(this.headWatch.archive?.root ?? null, this.view);
    // The frame has freed memory, ended fades or made way for more uploads, any of which work may be waiting for.
    if (heldMemory && !this.isSettled) step.wakeAtMs = step.nowMs;
    this.published = { settled: this.isSettled, error: step.error?.message };
    return { ...pieces, settled: this.isSettled };
  }

  /** Returns why waiting, which began at some time, has become pointless, if it has. */
  reasonToGiveUp(sinceMs: number): StreamingError | null {
    const { step, backoff } = this;
    const { failure, archive } = this.headWatch;
    const { timeoutMs } = this.context.settings;
    if (!step.error || this.builds.count > 0) return null;
    if (backoff.askedPauseMs > askedPausePatience * timeoutMs && backoff.holdUntilMs > step.nowMs) return step.error;
    if (!archive && failure) return failure.error.permanent || failure.count >= openAttempts ? failure.error : null;
    const failedForGood = isExhausted(failure) || isExhausted(this.builds.failure) || step.exhausted === step.pending;
    // One request may be slow and sound, so only a failure ends the wait.
    const failingForMs = backoff.lastFailureMs - Math.max(sinceMs, backoff.lastSuccessMs) - backoff.askedPauseMs;
    return failedForGood || failingForMs > patience * timeoutMs ? step.error : null;
  }

  /** Turns to the incoming archive once nothing refers to the old one. */
  private switchArchive(): void {
    const { headWatch } = this;
    const { memory, stats } = this.context;
    if (!headWatch.incoming || this.builds.count + this.cut.waiting + this.requests.count > 0) return;
    if (headWatch.archive) {
      const { root } = headWatch.archive;
      this.cut.keepPiecesOf(root);
      memory.dropTree(root);
      memory.free(root.indexBytes);
      headWatch.archive = null;
      stats.reloads++;
    }
    headWatch.adoptIncoming();
  }

  /** Selects, starts builds, and returns the chunks that are missing. */
  private refine({ root, head }: Archive): Need[] {
    const { step, builds } = this;
    const { memory, sizes, stats } = this.context;
    const resting = this.isResting;
    const select = (purpose: Purpose, view: View | null): Selection =>
      new Selection({ root, purpose, view, sizes, step: step.number, resting });

    // The current selection comes last, which leaves what it needs at the safe end of the eviction queue.
    const ahead = resting ? null : this.cameras.predict();
    const needsAhead = ahead ? listNeeds(select(Purpose.predicted, new View(ahead, head.info)), memory, step) : [];
    this.view = this.cameras.latest && new View(this.cameras.latest, head.info);
    const selection = select(Purpose.current, this.view);
    const needs = listNeeds(selection, memory, step);
    stats.budgetLimited = selection.limited;

    const shortages = { ofCut: builds.underPressure, ofRequests: this.requests.outOfRoom };
    const plan = new Plan(root, sizes.limit - selection.cost, shortages, step);
    this.deferred = plan.deferred;
    if (!this.headWatch.incoming) builds.start(plan, head.info);
    // A shortage changes the next plan, and nothing else may be under way to bring that about.
    if (builds.underPressure !== shortages.ofCut) step.wakeAtMs = step.nowMs;
    return needs.concat(needsAhead);
  }

  private startRequests(needs: Need[]): void {
    const { step, backoff, headWatch, requests } = this;
    const wasOutOfRoom = requests.outOfRoom;
    requests.outOfRoom = false;
    requests.cancelObsolete(headWatch.incoming !== null);
    if (headWatch.inDoubt || headWatch.incoming) step.pending++;
    if (headWatch.failure) step.error = headWatch.failure.error;
    if (headWatch.incoming || step.waitsUntil(backoff.holdUntilMs)) return;
    const connections = backoff.inOutage ? 1 : this.context.settings.connections;
    if (requests.count >= connections || headWatch.readIfDue() || headWatch.failure || this.builds.outOfRoom) return;
    requests.start(needs, connections, this.isResting ? Infinity : maxStartsWhileMoving);
    if (requests.outOfRoom && !wasOutOfRoom) step.wakeAtMs = step.nowMs;
  }
}
