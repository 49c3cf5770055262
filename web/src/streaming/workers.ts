// A pool of workers. One that dies or hangs is replaced, and its tasks go to the others.

import type { Chunk } from "../format/index.js";
import { closedError, StreamingError } from "./errors.js";
import type { BuiltPiece, PieceJob } from "./runner.js";
import type { Answer, Task } from "./tasks.js";

/** A worker has its next task at hand, so that it need not wait for a busy main thread. */
const tasksPerWorker = 2;
/** A task during which so many workers have died is given up. */
const maxDeaths = 2;

interface Pending {
  readonly task: Task;
  readonly resolve: (piece: BuiltPiece | null) => void;
  readonly reject: (error: StreamingError) => void;
  deaths: number;
}

interface Member {
  readonly worker: Worker;
  /** In the order that it answers them. */
  readonly tasks: Pending[];
  timer?: ReturnType<typeof setTimeout>;
}

export class WorkerPool {
  /** It is of the page's origin, and valid until the pool is closed. */
  readonly scriptUrl: string;
  private readonly members = new Set<Member>();
  private readonly queue: Pending[] = [];
  private isClosed = false;

  /** Starts the workers at once. One that takes `timeoutMs` over a task counts as dead. */
  constructor(
    url: string | URL,
    private readonly size: number,
    private readonly timeoutMs: number,
  ) {
    this.scriptUrl = sameOriginScript(new URL(url, globalThis.document?.baseURI ?? location.href));
    this.startWorkers();
  }

  async build(job: PieceJob): Promise<BuiltPiece> {
    return (await this.run({ kind: "build", job }))!;
  }

  async verify(chunk: Chunk, data: Uint8Array): Promise<void> {
    await this.run({ kind: "verify", chunk, data });
  }

  close(): void {
    this.isClosed = true;
    for (const member of this.members) this.remove(member);
    this.rejectQueued(closedError());
    URL.revokeObjectURL(this.scriptUrl);
  }

  private run(task: Task): Promise<BuiltPiece | null> {
    if (this.isClosed) return Promise.reject(closedError());
    return new Promise((resolve, reject) => {
      const pending = { task, resolve, reject, deaths: 0 };
      // A checksum is quick, and holds up a connection.
      if (task.kind === "verify") this.queue.unshift(pending);
      else this.queue.push(pending);
      this.dispatch();
    });
  }

  private startWorkers(): void {
    try {
      while (this.members.size < this.size) {
        const member: Member = { worker: new Worker(this.scriptUrl, { type: "module" }), tasks: [] };
        member.worker.onmessage = ({ data }: MessageEvent<Answer>) => this.receive(member, data);
        member.worker.onmessageerror = () => this.replace(member);
        member.worker.onerror = (event) => {
          event.preventDefault();
          this.replace(member);
        };
        this.members.add(member);
      }
    } catch {
      // The page's policy forbids it. Tasks report that.
      if (this.members.size === 0) this.rejectQueued(workerError());
    }
  }

  /** Workers are started again only for work, so that a script that cannot load is not asked for without end. */
  private dispatch(): void {
    if (this.queue.length > 0) this.startWorkers();
    for (let depth = 0; depth < tasksPerWorker; depth++) {
      for (const member of this.members) {
        const pending = member.tasks.length === depth ? this.queue.shift() : undefined;
        if (!pending) continue;
        member.tasks.push(pending);
        member.worker.postMessage(pending.task);
        if (depth === 0) this.restartTimer(member);
      }
    }
  }

  private receive(member: Member, answer: Answer): void {
    const pending = member.tasks.shift();
    if (answer.ok) {
      pending?.resolve(answer.piece);
    } else if (answer.isDamage) {
      pending?.reject(new StreamingError("corrupt", answer.message));
    } else {
      pending?.reject(new StreamingError("worker", `decoding failed: ${answer.message}`));
    }
    this.restartTimer(member);
    this.dispatch();
  }

  /** A worker that the browser has ended, or that has closed itself, sends no event. */
  private restartTimer(member: Member): void {
    clearTimeout(member.timer);
    if (member.tasks.length > 0) member.timer = setTimeout(() => this.replace(member), this.timeoutMs);
  }

  private replace(member: Member): void {
    const [current] = member.tasks;
    if (current && ++current.deaths >= maxDeaths) member.tasks.shift()?.reject(workerError());
    this.remove(member);
    this.dispatch();
  }

  /** Ends a worker, and puts its tasks back at the front of the queue. */
  private remove(member: Member): void {
    clearTimeout(member.timer);
    member.worker.terminate();
    this.members.delete(member);
    this.queue.unshift(...member.tasks.splice(0));
  }

  private rejectQueued(error: StreamingError): void {
    for (const pending of this.queue.splice(0)) pending.reject(error);
  }
}

/** A worker's script must be of the page's origin. One that is not, as on a CDN, is imported by a script that is. */
function sameOriginScript(url: URL): string {
  if (url.origin === location.origin && url.protocol !== "blob:") return url.href;
  return URL.createObjectURL(new Blob([`import ${JSON.stringify(url.href)};`], { type: "text/javascript" }));
}

function workerError(): StreamingError {
  return new StreamingError(
    "worker",
    "the decoder cannot run; check that citylod-worker.js is in place, and that the page's policy allows workers",
  );
}
