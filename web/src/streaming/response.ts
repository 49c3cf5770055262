// Reads what a host's reply says. Across origins a browser hides most headers, so none of them is relied on.

import { type ErrorKind, StreamingError } from "./errors.js";

/** Returns the error that a status other than 200, 206 and 416 stands for. */
export function statusError({ status, headers }: Response, nowMs: number): StreamingError {
  const error = (kind: ErrorKind, message: string, retryAfterMs = 0): StreamingError =>
    new StreamingError(kind, `${message} (HTTP ${status})`, status, retryAfterMs);
  if (status === 404 || status === 410) return error("not-found", "there is no archive at this address");
  if (status === 401 || status === 403) {
    return error("unauthorized", "the host wants a valid token or signed address for this archive");
  }
  if (status === 408 || status === 429 || status >= 500) {
    return error("network", "the host is busy or failing", parseRetryAfter(headers.get("Retry-After"), nowMs));
  }
  return error("host", "the host refuses the request");
}

/** Returns the pause that a Retry-After header asks for, as seconds or as a date, or 0. */
export function parseRetryAfter(value: string | null, nowMs: number): number {
  if (value === null) return 0;
  const pauseMs = /^\d+$/.test(value) ? 1000 * Number(value) : Date.parse(value) - nowMs;
  return pauseMs > 0 ? pauseMs : 0;
}

/** Checks a 206 reply to a request for the bytes from an offset, and returns the file's size if the reply shows it. */
export function checkPartial({ headers }: Response, offset: number): number | null {
  if ((headers.get("Content-Encoding") ?? "identity").toLowerCase() !== "identity") throw compressionError();
  const range = headers.get("Content-Range");
  if (range === null) return null;
  const [, first, size] = /^bytes (\d+)-\d+\/(\d+|\*)$/.exec(range) ?? [];
  if (Number(first) !== offset) {
    throw new StreamingError("host", `the host, or a proxy, mishandles Range requests: it did not send byte ${offset}`);
  }
  return size === "*" ? null : Number(size);
}

/** A 200 reply holds the whole file, unless it is a login, error or index page. */
export function checkWhole({ headers }: Response): void {
  if (headers.get("Content-Type")?.startsWith("text/html")) {
    throw new StreamingError("host", "the host sent a web page, not an archive; check the address and the credentials");
  }
}

export function compressionError(): StreamingError {
  return new StreamingError(
    "host",
    "the archive is compressed, by its host or before upload, which breaks Range requests; serve it uncompressed",
  );
}
