// Zstandard frames (RFC 8878). fzstd decodes them, but allocates whatever a header asks for, so that is checked here.

import { Decompress, decompress as decompressInto } from "fzstd";
import { check, damaged, FormatError } from "./errors.js";
import { maxChunkBytes, WireReader } from "./wire.js";

const frameMagic = 0xfd2fb528;
const maxBlockBytes = 128 << 10;
/** The window that RFC 8878 asks every decoder to support. */
const usualWindowBytes = 8 << 20;

interface Frame {
  /** The size of the content, if the frame states it. */
  readonly size: number | null;
  readonly windowBytes: number;
}

/** Expands one frame, which must state a size of at most `limit` bytes. */
export function decompress(data: Uint8Array, limit: number): Uint8Array {
  const frame = inspect(data);
  check(frame.size !== null, "a Zstandard frame does not state its size");
  return expand(data, frame, limit);
}

/** Expands one frame, which need not state its size, to at most `limit` bytes. */
export function decompressUnsized(data: Uint8Array, limit: number = maxChunkBytes): Uint8Array {
  return expand(data, inspect(data), limit);
}

/** Reads a frame's header, and checks that its blocks fill the data and can hold the size that it states. */
function inspect(data: Uint8Array): Frame {
  const reader = new WireReader(data);
  check(reader.u32() === frameMagic, "a Zstandard frame is missing");
  const descriptor = reader.byte();
  check((descriptor & 3) === 0, "a Zstandard frame needs a dictionary");
  const singleSegment = (descriptor & 0x20) !== 0;
  const window = singleSegment ? 0 : reader.byte();
  const sizeBytes = [singleSegment ? 1 : 0, 2, 4, 8][descriptor >> 6];
  const size = littleEndian(reader.take(sizeBytes)) + (sizeBytes === 2 ? 256 : 0);

  let capacity = 0;
  for (let isLast = false; !isLast;) {
    const header = littleEndian(reader.take(3));
    const isRun = (header & 6) === 2;
    const isCompressed = (header & 6) === 4;
    const blockBytes = header >> 3;
    check(blockBytes <= maxBlockBytes, "a Zstandard block is too large");
    reader.take(isRun ? 1 : blockBytes);
    capacity += isCompressed ? maxBlockBytes : blockBytes;
    isLast = (header & 1) !== 0;
  }
  const checksumBytes = descriptor & 4;
  reader.take(checksumBytes);
  reader.finish();
  check(size <= capacity, "a Zstandard frame is shorter than it states");
  return {
    size: sizeBytes > 0 ? size : null,
    windowBytes: singleSegment ? size : 2 ** (7 + (window >> 3)) * (8 + (window & 7)),
  };
}

function littleEndian(bytes: Uint8Array): number {
  return bytes.reduceRight((value, byte) => 256 * value + byte, 0);
}

function expand(data: Uint8Array, frame: Frame, limit: number): Uint8Array {
  const allowed = Math.min(limit, maxChunkBytes);
  check((frame.size ?? 0) <= allowed, "a Zstandard frame is larger than its contents can be");
  try {
    if (frame.size !== null) return decompressInto(data, new Uint8Array(frame.size));
    check(frame.windowBytes <= usualWindowBytes, "a Zstandard frame has too large a window");
    return expandByBlocks(data, allowed);
  } catch (error) {
    throw error instanceof FormatError ? error : damaged("a Zstandard frame is malformed");
  }
}

function expandByBlocks(data: Uint8Array, limit: number): Uint8Array {
  const blocks: Uint8Array[] = [];
  let size = 0;
  const stream = new Decompress((block) => {
    size += block.length;
    check(size <= limit, "a Zstandard frame is larger than its contents can be");
    blocks.push(block);
  });
  stream.push(data, true);
  const content = new Uint8Array(size);
  let at = 0;
  for (const block of blocks) {
    content.set(block, at);
    at += block.length;
  }
  return content;
}
