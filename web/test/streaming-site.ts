// The host's side of the streaming tests and benchmarks in a browser.
import { isLeaf, parseIndexPage, type Tile, toMetres, WireReader, xxh64 } from "../src/format/index.js";
import { MemoryArchive } from "./format-archive.js";
import type { Fault } from "./harness.js";
import { seededRandom } from "./mutate.js";
import { type Spans, tileKey } from "./streaming-page.js";

export const streamingEntry = "test/streaming-page.ts";

/** Reads an archive's whole tree, as a reference for what pieces must cover. */
export function spansOf(bytes: Uint8Array): Spans {
  const archive = new MemoryArchive(bytes);
  const { info, root } = archive.head;
  const spans: Spans = {};
  let leaves = 0;
  function visit(tile: Tile, depth: number): void {
    const first = leaves;
    if (isLeaf(tile)) leaves++;
    const children = tile.page ? parseIndexPage(tile.page, archive.read(tile.page)) : tile.children;
    for (const child of children) visit(child, depth + 1);
    spans[tileKey(depth, { min: toMetres(info, tile.min), max: toMetres(info, tile.max) })] = [first, leaves];
  }
  visit(root, 0);
  return spans;
}

/**
 * Returns another archive of the same city. Spaces before the head's JSON change its build id, and move every chunk,
 * since offsets count from the end of the head.
 */
export function rebuilt(bytes: Uint8Array): Uint8Array {
  const preambleBytes = 24;
  const spaces = 100;
  const reader = new WireReader(bytes.subarray(preambleBytes));
  const length = reader.uvar() + spaces;
  const paddedLength = [(length & 127) | 128, ((length >> 7) & 127) | 128, length >> 14];
  const rest = bytes.subarray(bytes.length - reader.remaining);
  const file = Buffer.concat([
    bytes.subarray(0, preambleBytes),
    Buffer.from(paddedLength),
    Buffer.alloc(spaces, " "),
    rest,
  ]);
  const headBytes = file.readUInt32LE(12) + file.length - bytes.length;
  file.writeUInt32LE(headBytes, 12);
  file.writeBigUInt64LE(xxh64(file.subarray(preambleBytes, headBytes)), 16);
  return file;
}

/** Returns a server's `fault` that resets, cuts or refuses a share of the requests for archives. */
export function flakyHost(share: number): (request: { path: string }) => Fault | undefined {
  const random = seededRandom(1);
  const faults = ["reset", 503, "cut"] as const;
  let count = 0;
  return ({ path }) => (path.endsWith(".clod") && random() < share ? faults[count++ % faults.length] : undefined);
}
