// The whole archive, from a host that ignores Range. It is kept in blobs, which a browser may move to disk.

import { StreamingError } from "./errors.js";
import { MIB } from "./options.js";
import { unlessAborted, type Watchdog } from "./watchdog.js";

/** Browsers keep about 2 GiB of blobs for all pages together, and phones less. */
const maxDownloadBytes = 1024 * MIB;
/** What has arrived becomes a blob once there is so much of it, or when it is read. */
const blobBytes = MIB;

const advice = "use a host that supports them, such as citylod serve, nginx or S3";

export class Download {
  /** Null until it is complete. */
  size: number | null = null;
  error: StreamingError | null = null;
  private received = 0;
  private blob = new Blob();
  private tail: Uint8Array<ArrayBuffer>[] = [];
  private waiting: (() => void)[] = [];

  /** Takes over a reply and its watchdog. `onBytes` hears of all that arrives. */
  constructor(
    response: Response,
    private readonly watchdog: Watchdog,
    onBytes: (count: number) => void,
  ) {
    void this.receive(response, onBytes);
  }

  get hasEnded(): boolean {
    return this.size !== null || this.error !== null;
  }

  /** Waits for a range, and returns as much of it as the file has. */
  async read(offset: number, length: number, signal: AbortSignal): Promise<Uint8Array> {
    while (this.received < offset + length && this.size === null) {
      if (this.error) throw this.error;
      await unlessAborted(new Promise<void>((resolve) => this.waiting.push(resolve)), signal);
    }
    if (this.blob.size < offset + length) this.flush();
    return new Uint8Array(await this.blob.slice(offset, offset + length).arrayBuffer());
  }

  cancel(): void {
    this.watchdog.abort();
  }

  private async receive(response: Response, onBytes: (count: number) => void): Promise<void> {
    try {
      checkSize(Number(response.headers.get("Content-Length")));
      for await (const part of bodyParts(response, this.watchdog)) {
        onBytes(part.length);
        this.received += part.length;
        checkSize(this.received);
        this.tail.push(part);
        if (this.received - this.blob.size >= blobBytes) this.flush();
        this.wakeReaders();
      }
      this.size = this.received;
    } catch (thrown) {
      const message = `the host ignores Range requests, and the download broke off at byte ${this.received}; ${advice}`;
      this.error = thrown instanceof StreamingError ? thrown : new StreamingError("network", message);
    }
    this.cancel();
    this.wakeReaders();
  }

  private flush(): void {
    this.blob = new Blob([this.blob, ...this.tail]);
    this.tail = [];
  }

  private wakeReaders(): void {
    for (const wake of this.waiting.splice(0)) wake();
  }
}

function checkSize(bytes: number): void {
  if (bytes > maxDownloadBytes) {
    throw new StreamingError("host", `the host ignores Range requests, and the archive exceeds 1 GiB; ${advice}`);
  }
}

/** Yields a reply's body as it arrives. Safari cannot iterate over a stream itself. */
export async function* bodyParts(response: Response, watchdog: Watchdog): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  const reader = response.body?.getReader();
  while (reader) {
    const { done, value } = await reader.read();
    if (done) return;
    watchdog.noteProgress();
    yield value;
  }
}
