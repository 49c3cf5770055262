import type { StreamingError } from "./errors.js";

/** Describes a client at present. The figures of the picture are those of the latest frame. */
export interface Stats {
  /** Totals since the client was opened. */
  bytesFetched: number;
  requests: number;
  /** Requests given up because the camera had left. */
  cancelled: number;
  /** Requests that repeated a failed one. */
  retries: number;
  /** Chunks and index pages dropped to make room. */
  evictions: number;
  /** Pieces built, and their triangles. */
  builds: number;
  trianglesBuilt: number;
  /** How often the archive was found replaced. */
  reloads: number;

  /** All that counts against the budget. */
  residentBytes: number;
  peakResidentBytes: number;

  /** The visible pieces, their triangles, and the largest of their projected errors. */
  tiles: number;
  triangles: number;
  pixelError: number;
  /** The chunks and builds that the view still waits for, and the bytes of those chunks. */
  pending: number;
  pendingBytes: number;
  /** Whether the budget keeps the view coarser than was asked. */
  budgetLimited: boolean;
  /** A failure that the view is still waiting on. Unless it is `permanent`, a retry may soon cure it. */
  error: StreamingError | null;
}

export function newStats(): Stats {
  return {
    bytesFetched: 0,
    requests: 0,
    cancelled: 0,
    retries: 0,
    evictions: 0,
    builds: 0,
    trianglesBuilt: 0,
    reloads: 0,
    residentBytes: 0,
    peakResidentBytes: 0,
    tiles: 0,
    triangles: 0,
    pixelError: 0,
    pending: 0,
    pendingBytes: 0,
    budgetLimited: false,
    error: null,
  };
}
