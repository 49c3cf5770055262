import { asStreamingError, type StreamingError } from "./errors.js";
import { HttpSource } from "./http.js";
import { Loader } from "./loader.js";
import type { ClientOptions, Settings } from "./options.js";
import { Reader } from "./reader.js";
import type { BuiltPiece, PieceJob, Reply, Runner, Start, Wanted } from "./runner.js";
import { WorkerPool } from "./workers.js";

/** A worker may take so many of a request's time-outs over one task, which includes loading its script. */
const workerTimeouts = 2;

/** Does the engine's slow work with `fetch` and workers. */
export class BrowserRunner implements Runner {
  readonly source: HttpSource;
  readonly loader: Loader;
  readonly workers: WorkerPool;
  readonly reader: Reader;
  private readonly underWay = new Set<AbortController>();

  /** `deliver` is given each answer, to call when the engine is ready for it. */
  constructor(
    url: string | URL,
    options: ClientOptions,
    settings: Settings,
    private readonly deliver: (answer: () => void) => void,
  ) {
    const workerUrl = options.workerUrl ?? new URL("./citylod-worker.js", import.meta.url);
    this.source = new HttpSource(url, options, settings.timeoutMs);
    this.workers = new WorkerPool(workerUrl, settings.workers, workerTimeouts * settings.timeoutMs);
    this.reader = new Reader(this.source, this.workers.scriptUrl, workerTimeouts * settings.timeoutMs);
    this.loader = new Loader(this.source, (chunk, data) => this.workers.verify(chunk, data));
  }

  fetchStart(answer: (result: Start | StreamingError) => void): void {
    this.source.forgetDownload();
    this.start((signal) => this.loader.loadStart(signal), answer);
  }

  fetchChunks(wanted: readonly Wanted[], answer: (reply: Reply) => void): () => void {
    const load = async (signal: AbortSignal): Promise<Reply> => {
      const reply = this.reader.isUsable ? await this.reader.loadChunks(wanted, signal) : null;
      return reply ?? this.loader.loadChunks(wanted, signal);
    };
    return this.start(load, answer);
  }

  build(jobs: readonly PieceJob[], answer: (results: readonly (BuiltPiece | StreamingError)[]) => void): void {
    const builds = jobs.map((job) => this.workers.build(job).catch((thrown) => asStreamingError(thrown, "worker")));
    void Promise.all(builds).then((results) => this.deliver(() => answer(results)));
  }

  close(): void {
    for (const controller of this.underWay) controller.abort();
    this.source.close();
    this.reader.close();
    this.workers.close();
  }

  private start<T>(load: (signal: AbortSignal) => Promise<T>, answer: (result: T) => void): () => void {
    const controller = new AbortController();
    this.underWay.add(controller);
    void load(controller.signal).then((result) => {
      this.underWay.delete(controller);
      this.deliver(() => answer(result));
    });
    return () => controller.abort();
  }
}
