// Reads byte ranges of an archive from any static host.

import { bodyParts, Download } from "./download.js";
import { StreamingError } from "./errors.js";
import type { ClientOptions } from "./options.js";
import type { Address } from "./reader-messages.js";
import { checkPartial, checkWhole, statusError } from "./response.js";
import { unlessAborted, Watchdog } from "./watchdog.js";

/** How often the whole file is asked of a host that ignores Range, should a download break off or be outdated. */
const maxDownloads = 3;
/** These may mean that the credentials have run out. Object stores answer 400 to an expired signature. */
const expiredStatuses = [400, 401, 403];

/** What a read has brought. After an error it still has what did arrive. */
export interface RangeRead {
  /** Without an error, it is short only at the end of the file. */
  readonly bytes: Uint8Array;
  readonly fileSize: number | null;
  readonly error: StreamingError | null;
}

/** A read under way. */
interface Transfer {
  readonly offset: number;
  readonly buffer: Uint8Array;
  received: number;
  fileSize: number | null;
}

interface SourceOptions extends Pick<ClientOptions, "headers" | "credentials" | "refresh"> {
  /** Makes it an error if the host ignores Range. */
  readonly refusesDownload?: boolean;
}

interface Access {
  readonly url: URL;
  readonly headers: Headers;
}

export class HttpSource {
  requests = 0;
  bytesFetched = 0;
  private access: Access;
  private refreshing: Promise<void> | null = null;
  private download: Download | null = null;
  private downloads = 0;

  constructor(
    url: string | URL,
    private readonly options: SourceOptions,
    private readonly timeoutMs: number,
  ) {
    this.access = { url: parseUrl(url), headers: parseHeaders(options.headers) };
  }

  /** What another source needs to make the same requests. */
  get address(): Address {
    const { url, headers } = this.access;
    return { url: url.href, headers: [...headers], credentials: this.options.credentials, timeoutMs: this.timeoutMs };
  }

  get isDownloading(): boolean {
    return this.download !== null;
  }

  /** Whether a status that such a source has failed on may not stop this one. */
  canCure(status: number): boolean {
    return status === 200 || (this.options.refresh !== undefined && expiredStatuses.includes(status));
  }

  /** Makes one attempt to read a range. It never rejects. */
  async read(offset: number, length: number, signal: AbortSignal): Promise<RangeRead> {
    const transfer: Transfer = { offset, buffer: new Uint8Array(length), received: 0, fileSize: null };
    let error: StreamingError | null = null;
    try {
      // A host may send less than was asked for.
      for (let more = true; more;) {
        const before = transfer.received;
        await this.readOnce(transfer, signal);
        const end = Math.min(length, (transfer.fileSize ?? Infinity) - offset);
        more = transfer.received > before && transfer.received < end;
      }
    } catch (thrown) {
      error = thrown instanceof StreamingError ? thrown : new StreamingError("network", "the read was cut short");
    }
    return { bytes: transfer.buffer.subarray(0, transfer.received), fileSize: transfer.fileSize, error };
  }

  /** Makes sure that the next read asks the host, even if that has sent the whole file before. */
  forgetDownload(): void {
    if (this.download?.hasEnded && this.downloads < maxDownloads) this.download = null;
  }

  close(): void {
    this.download?.cancel();
    this.download = null;
  }

  private async readOnce(transfer: Transfer, signal: AbortSignal): Promise<void> {
    if (this.download?.error) this.forgetDownload();
    if (!this.download) await this.request(transfer, signal);
    const { download } = this;
    if (!download) return;
    const mayRepeat = this.downloads < maxDownloads;
    if (download.error && !mayRepeat) throw new StreamingError("host", download.error.message);
    const bytes = await download.read(transfer.offset, transfer.buffer.length, signal);
    transfer.buffer.set(bytes);
    transfer.received = bytes.length;
    transfer.fileSize = download.size;
  }

  /** Reads the rest of a transfer, or begins a download if the host ignores Range. */
  private async request(transfer: Transfer, signal: AbortSignal): Promise<void> {
    const from = transfer.offset + transfer.received;
    const watchdog = new Watchdog(this.timeoutMs, signal);
    let isDownload = false;
    try {
      const response = await this.get(`bytes=${from}-${transfer.offset + transfer.buffer.length - 1}`, watchdog);
      if (response.status === 206) {
        transfer.fileSize = checkPartial(response, from);
        await this.readBody(response, transfer, watchdog);
      } else if (response.status === 200 && !this.options.refusesDownload) {
        checkWhole(response);
        isDownload = this.startDownload(response, watchdog);
      } else if (response.status !== 416) {
        throw statusError(response, Date.now());
      }
    } catch (thrown) {
      throw thrown instanceof StreamingError ? thrown : this.networkError(from, watchdog);
    } finally {
      if (!isDownload) watchdog.abort();
    }
  }

  private async readBody(response: Response, transfer: Transfer, watchdog: Watchdog): Promise<void> {
    for await (const part of bodyParts(response, watchdog)) {
      const room = transfer.buffer.length - transfer.received;
      this.bytesFetched += part.length;
      transfer.buffer.set(part.subarray(0, room), transfer.received);
      transfer.received += Math.min(part.length, room);
      if (part.length > room) return;
    }
  }

  /** Reports whether it has taken the reply over, which it does unless another got there first. */
  private startDownload(response: Response, watchdog: Watchdog): boolean {
    if (this.download) return false;
    watchdog.detach();
    this.downloads++;
    this.download = new Download(response, watchdog, (count) => (this.bytesFetched += count));
    return true;
  }

  /** Sends the request, and once more if new credentials may help. */
  private async get(range: string, watchdog: Watchdog): Promise<Response> {
    const { access } = this;
    const response = await this.send(range, watchdog.signal);
    if (!this.options.refresh || !expiredStatuses.includes(response.status)) return response;
    await response.body?.cancel();
    watchdog.noteProgress();
    if (access === this.access) {
      // Requests that fail together share one call of the user's function.
      this.refreshing ??= this.refresh(this.options.refresh).finally(() => (this.refreshing = null));
      await unlessAborted(this.refreshing, watchdog.signal);
    }
    watchdog.noteProgress();
    return this.send(range, watchdog.signal);
  }

  private send(range: string, signal: AbortSignal): Promise<Response> {
    const headers = new Headers(this.access.headers);
    headers.set("Range", range);
    this.requests++;
    // Browsers lock a cache entry while one range of it is under way, which would leave one request at a time. Their
    // caches could also go on serving an archive that has been replaced.
    return fetch(this.access.url, { headers, signal, cache: "no-store", credentials: this.options.credentials });
  }

  private async refresh(renew: NonNullable<ClientOptions["refresh"]>): Promise<void> {
    const deadline = AbortSignal.timeout(this.timeoutMs);
    try {
      const { url, headers } = await unlessAborted(renew(), deadline);
      this.access = {
        url: url === undefined ? this.access.url : parseUrl(url),
        headers: headers === undefined ? this.access.headers : parseHeaders(headers),
      };
    } catch {
      // The function's own message may hold the very token.
      throw new StreamingError("network", "the credentials have expired, and refreshing them failed");
    }
  }

  /** A browser does not tell a page why a request has failed. */
  private networkError(offset: number, watchdog: Watchdog): StreamingError {
    if (watchdog.hasExpired) {
      return new StreamingError("network", `the host has sent nothing for ${this.timeoutMs / 1000} seconds`);
    }
    const neverAnswered = offset === 0 && this.bytesFetched === 0;
    const isCrossOrigin = this.access.url.origin !== globalThis.location?.origin;
    const hint =
      neverAnswered && isCrossOrigin
        ? "; it must also allow this page's origin (CORS), and not compress the archive"
        : "";
    return new StreamingError("network", `the host cannot be reached, or broke off${hint}`);
  }
}

function parseUrl(url: string | URL): URL {
  try {
    const parsed = new URL(url, globalThis.document?.baseURI ?? globalThis.location?.href);
    if (["http:", "https:", "blob:"].includes(parsed.protocol) && !parsed.username && !parsed.password) return parsed;
  } catch {
    // The browser's message would repeat the address, with any token in it.
  }
  throw new StreamingError("host", "the archive needs an http or https address, without a user name or password");
}

function parseHeaders(headers: HeadersInit | undefined): Headers {
  try {
    return new Headers(headers);
  } catch {
    throw new StreamingError("unauthorized", "a header or token has characters that HTTP does not allow");
  }
}
