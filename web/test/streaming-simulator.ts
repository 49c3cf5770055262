// Runs the engine on a fake clock, host and workers, and checks every frame against what the client promises. Like a
// page, it asks for a frame only if the camera has moved or the engine has news, so a lost wake-up shows as a stall.
import assert from "node:assert/strict";
import { atlasBytes, meshBytes } from "../src/build/job.js";
import type { Chunk } from "../src/format/index.js";
import type { Camera, Frame, Piece } from "../src/frame.js";
import type { Atlas, Mesh } from "../src/mesh.js";
import { Engine } from "../src/streaming/engine.js";
import { StreamingError } from "../src/streaming/errors.js";
import { type ClientOptions, type Settings, withDefaults } from "../src/streaming/options.js";
import type { BuiltPiece, PieceJob, Reply, Runner, Start, Wanted } from "../src/streaming/runner.js";
import { completeCamera } from "../src/streaming/screenspace.js";
import { seededRandom } from "./mutate.js";
import type { FakeCity } from "./streaming-city.js";

export const transientFaults = ["delay", "reset", "busy", "cut", "corrupt"] as const;
export type Fault = (typeof transientFaults)[number] | "not-found" | undefined;

export const frameMs = 33;
export const retryAfterMs = 700;
const latencyMs = 50;
const bytesPerMs = 2500;

const errors = {
  reset: new StreamingError("network", "reset"),
  cut: new StreamingError("network", "cut"),
  busy: new StreamingError("network", "busy", 503, retryAfterMs),
  corrupt: new StreamingError("corrupt", "wrong bytes"),
  "not-found": new StreamingError("not-found", "gone", 404),
};

/** What a fake mesh stands for. */
interface Built {
  readonly city: FakeCity;
  readonly span: readonly [number, number];
  readonly bytes: number;
}

export class Simulator implements Runner {
  readonly engine: Engine;
  readonly settings: Settings;
  readonly random: () => number;
  nowMs = 0;
  requests = 0;
  frame: Frame | null = null;
  fault: (wanted: readonly Wanted[]) => Fault = () => undefined;
  buildFault: (job: PieceJob) => StreamingError | undefined = () => undefined;

  private events: { dueMs: number; run: () => void }[] = [];
  private readonly cities = new Set<FakeCity>();
  private readonly served = new WeakMap<Uint8Array, Chunk>();
  private readonly built = new WeakMap<Mesh, Built>();
  private readonly atlases = new WeakMap<Atlas, number>();
  /** Kept from `added` and `removed` alone. */
  private readonly mirror = new Set<Piece>();
  private linkFreeAtMs = 0;
  private quietUntilMs = 0;
  private camera: Camera | null = null;

  /** `city` is the one on the host, and may be replaced. */
  constructor(
    public city: FakeCity,
    options: ClientOptions,
    seed = 1,
  ) {
    this.random = seededRandom(seed);
    this.settings = withDefaults(options, 2);
    this.engine = new Engine(this.settings, this, this.random);
    this.engine.decide();
  }

  fetchStart(answer: (result: Start | StreamingError) => void): void {
    this.request([], 64 << 10, (error) => {
      const { head } = this.city;
      this.cities.add(this.city);
      const levels = new Map(head.root.levels.map((level) => [level, this.bytesOf(level)]));
      answer(error ?? { head, levels, fileSize: null });
    });
  }

  fetchChunks(wanted: readonly Wanted[], answer: (reply: Reply) => void): () => void {
    const size = wanted.reduce((sum, { chunk }) => sum + chunk.size, 0);
    return this.request(wanted, size, (fault) => {
      const isStale = wanted[0].chunk.checksum !== this.city.head.root.levels[0].checksum;
      const error = fault ?? (isStale ? errors.corrupt : null);
      const isPartial = !isStale && (error === errors.cut || error === errors.corrupt);
      const arrived = error ? Math.floor(Number(isPartial) * this.random() * wanted.length) : wanted.length;
      const items = wanted.map(({ chunk, isPage }, i) => {
        if (i >= arrived) return null;
        return isPage ? this.city.pages.get(chunk)! : this.bytesOf(chunk);
      });
      answer({ items, fileSize: null, error });
    });
  }

  build(jobs: readonly PieceJob[], answer: (results: (BuiltPiece | StreamingError)[]) => void): void {
    const results = jobs.map((job) => this.buildFault(job) ?? this.buildPiece(job));
    this.events.push({ dueMs: this.nowMs + 2 * frameMs * this.random(), run: () => answer(results) });
  }

  /** Lets one frame's time pass, and then draws if there is a reason to. */
  tick(camera: Camera): void {
    this.runUntil(this.nowMs + frameMs);
    if (camera === this.camera && !this.engine.hasNews) return;
    this.camera = camera;
    this.engine.setCamera(completeCamera(camera));
    this.engine.decide();
    this.publish();
  }

  /** Holds a camera until the engine has settled, and returns what is seen. */
  rest(camera: Camera): string[] {
    const deadlineMs = this.nowMs + 120_000;
    do {
      this.tick(camera);
      assert(this.nowMs < deadlineMs, `it does not settle: ${JSON.stringify(this.engine.stats)}`);
    } while (!this.frame?.settled);
    return this.picture();
  }

  /** Waits as `Client.settle` does, and returns why it gave up, if it did. */
  settle(camera: Camera): StreamingError | null {
    const { engine, nowMs: sinceMs } = this;
    engine.setCamera(completeCamera(camera));
    engine.setBlocking(true);
    engine.decide();
    while (!engine.isSettled && !engine.reasonToGiveUp(sinceMs)) {
      this.runUntil(this.nowMs + 10);
      assert(this.nowMs < sinceMs + 600_000, `it hangs: ${JSON.stringify(engine.stats)}`);
    }
    const reason = engine.reasonToGiveUp(sinceMs);
    engine.setBlocking(false);
    this.publish(Infinity);
    return reason;
  }

  picture(): string[] {
    const shown = this.frame!.pieces.filter((piece) => piece.visible);
    return shown.map(({ mesh, depth, level, atlas }) => `${this.built.get(mesh)!.span} ${depth} ${level} ${!!atlas}`);
  }

  /** Returns the memory of all that is held, once nothing is under way. It must be what the engine counts. */
  audit(): number {
    const { root } = this.engine["headWatch"].archive!;
    let bytes = root.indexBytes;
    const atlases = new Map<Atlas, number>();
    root.walk((node) => {
      for (const slot of node.slots()) bytes += slot.resident ? slot.bytes : 0;
      bytes += node.piece?.costs.piece ?? 0;
      if (node.piece?.sharedAtlas) atlases.set(node.piece.sharedAtlas.atlas, node.piece.sharedAtlas.cost);
    });
    return [...atlases.values()].reduce((sum, cost) => sum + cost, bytes);
  }

  private runUntil(endMs: number): void {
    for (let rounds = 0; ; rounds++) {
      assert(rounds < 1000, "it spins");
      this.events.sort((a, b) => a.dueMs - b.dueMs);
      const wakeMs = Math.max(this.engine.wakeAtMs, this.nowMs + 2);
      const nextMs = Math.max(Math.min(this.events[0]?.dueMs ?? Infinity, wakeMs), this.nowMs);
      this.nowMs = Math.min(nextMs, endMs);
      this.engine.advance(this.nowMs);
      if (nextMs > endMs) return;
      while (this.events[0]?.dueMs <= this.nowMs) this.events.shift()!.run();
      this.engine.decide();
    }
  }

  private request(wanted: readonly Wanted[], size: number, end: (error: StreamingError | null) => void): () => void {
    assert(this.nowMs >= this.quietUntilMs, "a request despite Retry-After");
    this.requests++;
    const fault = this.fault(wanted);
    let error = fault && fault !== "delay" ? errors[fault] : null;
    this.linkFreeAtMs = Math.max(this.nowMs + latencyMs, this.linkFreeAtMs) + size / bytesPerMs;
    const event = {
      dueMs: this.linkFreeAtMs + (fault === "delay" ? 3000 * this.random() : 0),
      run: () => {
        if (error === errors.busy) this.quietUntilMs = this.nowMs + retryAfterMs;
        end(error);
      },
    };
    this.events.push(event);
    return () => {
      error = errors.reset;
      event.dueMs = this.nowMs;
    };
  }

  private bytesOf(chunk: Chunk): Uint8Array {
    const bytes = new Uint8Array();
    this.served.set(bytes, chunk);
    return bytes;
  }

  private buildPiece({ mesh: job, image }: PieceJob): BuiltPiece {
    const level = job.levels.at(-1)!;
    assert(job.levels.every((chunk, i) => this.served.get(job.chunks[i]) === chunk));
    assert(!job.mapping || this.served.get(job.mapping) === level.texture!.mapping);
    assert(!image || this.served.get(image.bytes) === level.texture!.image);
    const city = [...this.cities].find(({ spans }) => spans.has(job.levels[0]))!;
    const mesh = { triangleCount: level.triangles, mapping: job.mapping ? {} : null } as Mesh;
    const bytes = meshBytes({ ...level, texture: job.mapping ? level.texture : null });
    this.built.set(mesh, { city, span: city.spans.get(job.levels[0])!, bytes });
    const atlas = image && ({} as Atlas);
    if (atlas) this.atlases.set(atlas, atlasBytes(image.texture));
    return { mesh, atlas };
  }

  private publish(uploadLimit = this.settings.uploadBytes): void {
    const { pieces, added, removed } = (this.frame = this.engine.publish());
    const hadPicture = this.mirror.size > 0;
    for (const piece of removed) assert(this.mirror.delete(piece), "a piece is removed that was never added");
    for (const piece of added) this.mirror.add(piece);
    assert(pieces.length === this.mirror.size && pieces.every((piece) => this.mirror.has(piece)));
    assert(pieces.every(({ mesh, atlas }) => !mesh.mapping === !atlas));
    if (hadPicture || pieces.length > 0) this.checkCover(pieces);

    const { residentBytes, peakResidentBytes } = this.engine.stats;
    assert(peakResidentBytes <= this.settings.budgetBytes, "the budget is exceeded");
    assert(2 * this.memoryOf(pieces) <= residentBytes, "pieces and their copies are not counted");
    const meshesAdded = added.reduce((sum, { mesh }) => sum + this.built.get(mesh)!.bytes, 0);
    assert(added.length <= 4 || meshesAdded <= uploadLimit, "too much is uploaded at once");
  }

  private memoryOf(pieces: readonly Piece[]): number {
    const atlases = [...new Set(pieces.flatMap(({ atlas }) => atlas ?? []))];
    const sizes = [
      ...pieces.map(({ mesh }) => this.built.get(mesh)!.bytes),
      ...atlases.map((a) => this.atlases.get(a)!),
    ];
    return sizes.reduce((sum, size) => sum + size, 0);
  }

  /** The pieces must share out every pixel of every leaf of one city exactly once. */
  private checkCover(pieces: readonly Piece[]): void {
    assert(pieces.length > 0, "the picture has gone");
    const { city } = this.built.get(pieces[0].mesh)!;
    const reached = new Float64Array(city.leafCount);
    for (const piece of pieces.toSorted((a, b) => a.cover[0] - b.cover[0])) {
      const built = this.built.get(piece.mesh)!;
      assert(built.city === city, "two archives are mixed");
      for (let leaf = built.span[0]; leaf < built.span[1]; leaf++) {
        assert(reached[leaf] === piece.cover[0], "pieces overlap, or leave a gap");
        reached[leaf] = piece.cover[1];
      }
    }
    assert(
      reached.every((share) => share === 1),
      "there is a hole",
    );
  }
}
