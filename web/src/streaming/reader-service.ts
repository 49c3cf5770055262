// The worker's side of reader.ts.

import { verifyChunk } from "../format/index.js";
import { HttpSource } from "./http.js";
import { Loader } from "./loader.js";
import type { Read, ReaderAnswer, ReaderCall } from "./reader-messages.js";

const underWay = new Map<number, AbortController>();

export function answerReaderCall(call: ReaderCall): void {
  if (call.kind === "read") void read(call);
  else if (call.kind === "cancel") underWay.get(call.id)?.abort();
  else postMessage("ready" satisfies ReaderAnswer);
}

async function read({ id, address, wanted }: Read): Promise<void> {
  const controller = new AbortController();
  const source = new HttpSource(address.url, { ...address, refusesDownload: true }, address.timeoutMs);
  underWay.set(id, controller);
  const { items, fileSize, error } = await new Loader(source, verifyChunk).loadChunks(wanted, controller.signal);
  underWay.delete(id);
  const answer: ReaderAnswer = {
    id,
    items,
    fileSize,
    // A copied error would lose its own properties.
    error: error && {
      kind: error.kind,
      message: error.message,
      status: error.status,
      retryAfterMs: error.retryAfterMs,
    },
    requests: source.requests,
    bytesFetched: source.bytesFetched,
  };
  postMessage(answer, { transfer: items.flatMap((item) => (item instanceof Uint8Array ? item.buffer : [])) });
}
