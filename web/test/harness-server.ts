// A plain static file server on loopback, with Range requests, a simulated network link and injected faults.
import { createHash } from "node:crypto";
import { open, stat } from "node:fs/promises";
import { createServer, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";

/** A file's text, its bytes, or where it is on disk. */
export type Content = string | Uint8Array | { readonly path: string };

/** A network link that all connections share. */
export interface Link {
  readonly megabitsPerSecond: number;
  readonly roundTripMs: number;
}

/**
 * What goes wrong with a request: the connection is reset before any answer, the body is cut off halfway, no answer
 * ever comes, the Range header is ignored, or the answer is this status.
 */
export type Fault = "reset" | "cut" | "stall" | "ignore-range" | number;

export interface ServedRequest {
  readonly path: string;
  readonly headers: IncomingHttpHeaders;
  /** Zero until there is an answer. */
  status: number;
  /** The bytes of the body that have been sent. */
  bytes: number;
}

export interface ServerOptions {
  /** Files by their path, such as "/city.clod". A path that ends in a slash serves its index.html. */
  readonly files?: Readonly<Record<string, Content>>;
  /** A folder for the paths that are not among the files. */
  readonly root?: string;
  readonly link?: Link;
  /** Whether pages, scripts and styles are sent gzipped, as most hosts send them. */
  readonly gzip?: boolean;
  /** Further headers for every answer. */
  readonly headers?: Readonly<Record<string, string>>;
}

export interface StaticServer {
  /** The origin, without a final slash. */
  readonly url: string;
  /** Setting an entry swaps the file, and changes its ETag. */
  readonly files: Map<string, Content>;
  /** Every request so far. Empty it to count afresh. */
  readonly requests: ServedRequest[];
  link: Link | undefined;
  /** Called for each request before it is answered. It may wait, to delay the answer. */
  fault: ((request: ServedRequest) => Fault | undefined | Promise<Fault | undefined>) | undefined;
  /** The bytes of the bodies sent for paths with this ending, or for all. */
  bytesSent(pathSuffix?: string): number;
  requestCount(pathSuffix?: string): number;
  close(): Promise<void>;
}

const textTypes: Readonly<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".mjs": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".json": "application/json",
  ".svg": "image/svg+xml",
};

/** Connections take turns on the link in packets of this size. */
const packetBytes = 16 * 1024;

interface StoredFile {
  readonly size: number;
  readonly etag: string;
  read(start: number, end: number): Promise<Uint8Array>;
}

const etags = new WeakMap<Uint8Array, string>();

async function openContent(content: Content): Promise<StoredFile | undefined> {
  if (typeof content === "string" || content instanceof Uint8Array) {
    const bytes = typeof content === "string" ? Buffer.from(content) : content;
    const etag = etags.get(bytes) ?? `"${createHash("sha1").update(bytes).digest("hex")}"`;
    etags.set(bytes, etag);
    return { size: bytes.length, etag, read: async (start, end) => bytes.subarray(start, end) };
  }
  const status = await stat(content.path).catch(() => undefined);
  if (!status?.isFile()) return undefined;
  return {
    size: status.size,
    etag: `"${status.ino}-${status.size}-${status.mtimeMs}"`,
    async read(start, end) {
      const file = await open(content.path);
      try {
        const { buffer, bytesRead } = await file.read(Buffer.alloc(end - start), 0, end - start, start);
        return buffer.subarray(0, bytesRead);
      } finally {
        await file.close();
      }
    },
  };
}

/** Returns the start and the exclusive end of a single range, or undefined if the header asks for no such range. */
function parseRange(header: string | undefined, size: number): [number, number] | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(header ?? "") ?? [];
  if (!first && !last) return undefined;
  if (!first) return [Math.max(0, size - Number(last)), size];
  return [Number(first), last ? Math.min(Number(last) + 1, size) : size];
}

export async function startServer(options: ServerOptions = {}): Promise<StaticServer> {
  let linkFreeAtMs = 0;

  async function send(response: ServerResponse, served: ServedRequest, body: Uint8Array): Promise<void> {
    const link = server.link;
    const step = link ? packetBytes : body.length;
    let readyAtMs = performance.now();
    for (let start = 0; start < body.length && !response.destroyed; start += step) {
      const packet = body.subarray(start, start + step);
      if (link) {
        // The schedule does not depend on when the timers fire, so that late timers do not slow the link.
        readyAtMs = Math.max(linkFreeAtMs, readyAtMs) + (packet.length * 8) / (link.megabitsPerSecond * 1000);
        linkFreeAtMs = readyAtMs;
        const waitMs = readyAtMs - performance.now();
        if (waitMs > 0) await sleep(waitMs);
      }
      response.write(packet);
      served.bytes += packet.length;
    }
  }

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const path = decodeURIComponent(new URL(request.url ?? "/", server.url).pathname);
    const served: ServedRequest = { path, headers: request.headers, status: 0, bytes: 0 };
    server.requests.push(served);
    const writeHead = (status: number, headers: Record<string, string | number> = {}): ServerResponse => {
      served.status = status;
      return response.writeHead(status, { ...options.headers, ...headers });
    };

    const fault = await server.fault?.(served);
    if (server.link) await sleep(server.link.roundTripMs);
    if (fault === "stall") return;
    if (fault === "reset") return void request.socket.resetAndDestroy();
    if (typeof fault === "number") return void writeHead(fault).end();

    const name = path.endsWith("/") ? `${path}index.html` : path;
    const onDisk = options.root && !name.includes("..") ? { path: join(options.root, name) } : undefined;
    const content = server.files.get(name) ?? onDisk;
    const file = content === undefined ? undefined : await openContent(content);
    if (!file) return void writeHead(404).end();

    const textType = textTypes[extname(name)];
    const headers: Record<string, string> = {
      "Content-Type": textType ?? "application/octet-stream",
      "Accept-Ranges": "bytes",
      ETag: file.etag,
    };
    const { "if-match": ifMatch, "if-range": ifRange, "if-none-match": ifNoneMatch } = request.headers;
    if (ifMatch && ifMatch !== file.etag) return void writeHead(412).end();
    if (ifNoneMatch === file.etag) return void writeHead(304, headers).end();
    const ignoresRange = fault === "ignore-range" || (ifRange !== undefined && ifRange !== file.etag);
    const range = ignoresRange ? undefined : parseRange(request.headers.range, file.size);
    const [start, end] = range ?? [0, file.size];
    if (range && start >= end) return void writeHead(416, { "Content-Range": `bytes */${file.size}` }).end();

    let body = await file.read(start, end);
    if (range) {
      headers["Content-Range"] = `bytes ${start}-${end - 1}/${file.size}`;
    } else if (options.gzip && textType && request.headers["accept-encoding"]?.includes("gzip")) {
      body = gzipSync(body);
      headers["Content-Encoding"] = "gzip";
    }
    writeHead(range ? 206 : 200, { ...headers, "Content-Length": body.length });
    if (request.method === "HEAD") return void response.end();
    if (fault === "cut") {
      response.flushHeaders();
      await send(response, served, body.subarray(0, body.length >> 1));
      return request.socket.destroySoon();
    }
    await send(response, served, body);
    response.end();
  }

  const http = createServer((request, response) => {
    answer(request, response).catch((error: Error) => response.destroy(error));
  });
  await new Promise<void>((resolve) => http.listen(0, "127.0.0.1", resolve));

  const matching = (pathSuffix = ""): ServedRequest[] => server.requests.filter((r) => r.path.endsWith(pathSuffix));
  const server: StaticServer = {
    url: `http://127.0.0.1:${(http.address() as AddressInfo).port}`,
    files: new Map(Object.entries(options.files ?? {})),
    requests: [],
    link: options.link,
    fault: undefined,
    bytesSent: (pathSuffix) => matching(pathSuffix).reduce((sum, request) => sum + request.bytes, 0),
    requestCount: (pathSuffix) => matching(pathSuffix).length,
    close: () =>
      new Promise((resolve) => {
        http.close(() => resolve());
        http.closeAllConnections();
      }),
  };
  return server;
}
