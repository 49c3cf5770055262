// The engine's slow work, which someone else does. Each call answers exactly once, and never before it has returned.

import type { MeshJob } from "../build/job.js";
import type { Chunk, Head, Texture, Tile } from "../format/index.js";
import type { Atlas, Mesh } from "../mesh.js";
import type { StreamingError } from "./errors.js";

/** What the first read of an archive gives. */
export interface Start {
  readonly head: Head;
  /** The verified bytes of the levels that came with it. */
  readonly levels: ReadonlyMap<Chunk, Uint8Array>;
  /** As the host gave it, if it did. */
  readonly fileSize: number | null;
}

export interface Wanted {
  readonly chunk: Chunk;
  readonly isPage: boolean;
}

export interface Reply {
  /** For each chunk asked for: its verified bytes, the tiles of a page, or null after an error. */
  readonly items: readonly (Uint8Array | Tile[] | null)[];
  readonly fileSize: number | null;
  readonly error: StreamingError | null;
}

export interface PieceJob {
  readonly mesh: MeshJob;
  /** The image to decode, unless the piece has none or shares one. */
  readonly image: { readonly bytes: Uint8Array; readonly texture: Texture } | null;
}

export interface BuiltPiece {
  readonly mesh: Mesh;
  readonly atlas: Atlas | null;
}

export interface Runner {
  fetchStart(answer: (result: Start | StreamingError) => void): void;
  /** Reads neighbouring chunks with one request, and returns a function that cancels it. */
  fetchChunks(wanted: readonly Wanted[], answer: (reply: Reply) => void): () => void;
  build(jobs: readonly PieceJob[], answer: (results: readonly (BuiltPiece | StreamingError)[]) => void): void;
}
