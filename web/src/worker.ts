// The client's worker, citylod-worker.js. It decodes tiles and atlases and verifies large chunks, or else reads.

import { buildMesh, decodeAtlas } from "./build/index.js";
import { transferables } from "./build/job.js";
import { FormatError, verifyChunk } from "./format/index.js";
import type { ReaderCall } from "./streaming/reader-messages.js";
import { answerReaderCall } from "./streaming/reader-service.js";
import type { BuiltPiece } from "./streaming/runner.js";
import type { Answer, Task } from "./streaming/tasks.js";

async function carryOut(task: Task): Promise<BuiltPiece | null> {
  if (task.kind === "verify") {
    verifyChunk(task.chunk, task.data);
    return null;
  }
  const { mesh, image } = task.job;
  return { mesh: buildMesh(mesh), atlas: image && (await decodeAtlas(image.bytes, image.texture)) };
}

async function answer(task: Task): Promise<void> {
  try {
    const piece = await carryOut(task);
    const transfer = piece ? transferables(piece.mesh) : [];
    if (piece?.atlas) transfer.push(piece.atlas.texels.buffer);
    postMessage({ ok: true, piece } satisfies Answer, { transfer });
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    postMessage({ ok: false, isDamage: error instanceof FormatError, message } satisfies Answer);
  }
}

// Decoding an image waits for the browser, and the next task must not overtake it.
let previous = Promise.resolve();
addEventListener("message", ({ data }: MessageEvent<Task | ReaderCall>) => {
  if (data.kind === "build" || data.kind === "verify") previous = previous.then(() => answer(data));
  else answerReaderCall(data);
});
