import type { Camera } from "../frame.js";

/** New credentials for an archive. What is left out stays as it is. */
export interface Credentials {
  readonly url?: string | URL;
  readonly headers?: HeadersInit;
}

/** Configures a client. */
export interface ClientOptions {
  /**
   * The most that the client holds: the index, chunks, requests and builds under way, and pieces and atlases with their
   * copies on the GPU. It is 256 MiB by default.
   */
  readonly budgetBytes?: number;
  /** Bounds the meshes and atlases that one update adds, except that one change always passes; 8 MiB by default. */
  readonly uploadBytes?: number;
  /** Turns on cross-fading, once the first view has loaded or moved. The caller must apply each piece's `cover`. */
  readonly transitions?: boolean;
  /** If false, no atlas is fetched, and mean colours stand in. */
  readonly textures?: boolean;
  /** Is called after an update, once, when the next would give another frame or error for the same camera. */
  readonly onChange?: () => void;
  /** The first camera, if it is known. Its requests then start as soon as the head has been read. */
  readonly camera?: Camera;
  /** Closes the client, whether or not it has finished opening. */
  readonly signal?: AbortSignal;

  /** Are sent with every request. Any header makes a browser ask another origin for permission first. */
  readonly headers?: HeadersInit;
  /** Whether cookies are sent, as for `fetch`. */
  readonly credentials?: RequestCredentials;
  /** Is called once after a 400, 401 or 403, for a new token or signed URL. The request is then repeated. */
  readonly refresh?: () => Promise<Credentials>;
  /** The most requests at a time; 6 by default, which is what browsers allow over HTTP/1.1. */
  readonly connections?: number;
  /** How long a request may go without progress; 15 seconds by default, and a day at most. */
  readonly timeoutMs?: number;

  /** Where citylod-worker.js is; by default beside the library. Another origin must allow this one (CORS). */
  readonly workerUrl?: string | URL;
  /** How many workers decode; by default the cores less one, from 1 to 4. One more reads, once the camera moves. */
  readonly workers?: number;
}

/** The options that are not left to the caller, with their defaults filled in. */
export type Settings = Required<
  Pick<
    ClientOptions,
    "budgetBytes" | "uploadBytes" | "transitions" | "textures" | "connections" | "timeoutMs" | "workers"
  >
>;

export const MIB = 1 << 20;

/** A timer fires at once if it is set to 2^31 ms (25 days) or more, and some are set to a multiple of the time-out. */
const maxTimeoutMs = 24 * 3600_000;

export function withDefaults(options: ClientOptions, cores: number): Settings {
  const settings = {
    budgetBytes: options.budgetBytes ?? 256 * MIB,
    uploadBytes: options.uploadBytes ?? 8 * MIB,
    transitions: options.transitions ?? false,
    textures: options.textures ?? true,
    connections: options.connections ?? 6,
    timeoutMs: options.timeoutMs ?? 15_000,
    workers: options.workers ?? Math.min(Math.max(cores - 1, 1), 4),
  };
  for (const name of ["budgetBytes", "uploadBytes", "connections", "timeoutMs", "workers"] as const) {
    if (!Number.isFinite(settings[name]) || settings[name] < 1) {
      throw new RangeError(`the option ${name} must be a finite number of at least 1`);
    }
  }
  return { ...settings, timeoutMs: Math.min(settings.timeoutMs, maxTimeoutMs) };
}
