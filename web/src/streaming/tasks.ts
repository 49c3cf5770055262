// The messages between the client and its workers.

import type { Chunk } from "../format/index.js";
import type { BuiltPiece, PieceJob } from "./runner.js";

export type Task =
  | { readonly kind: "build"; readonly job: PieceJob }
  | { readonly kind: "verify"; readonly chunk: Chunk; readonly data: Uint8Array };

/** A worker answers its tasks in order. */
export type Answer =
  | { readonly ok: true; readonly piece: BuiltPiece | null }
  | { readonly ok: false; readonly isDamage: boolean; readonly message: string };
