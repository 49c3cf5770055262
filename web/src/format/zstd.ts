// Zstandard frames (RFC 8878). fzstd decodes them, but trusts them: it allocates whatever a header asks for, and a few
// bytes can make it copy gigabytes past the end of its output. So each frame is measured first.

import { decompress as decompressTrusted } from "fzstd";
import { check, damaged } from "./errors.js";
import { maxChunkBytes, WireReader } from "./wire.js";
import { BlockMeasurer, littleEndian, malformedFrame } from "./zstd-block.js";

const frameMagic = 0xfd2fb528;
const maxBlockBytes = 128 << 10;

// The types of blocks. Type 0 is stored as it is.
const runBlock = 1;
const compressedBlock = 2;

interface FrameHeader {
  /** The size of the content, if the frame states it. */
  readonly size: number | null;
  readonly windowBytes: number;
  readonly checksumBytes: number;
}

/** Expands one frame, which must state a size of at most `limit` bytes. */
export function decompress(data: Uint8Array, limit: number): Uint8Array {
  check(readHeader(new WireReader(data)).size !== null, "a Zstandard frame does not state its size");
  return decompressUnsized(data, limit);
}

/** Expands one frame, which need not state its size, to at most `limit` bytes. */
export function decompressUnsized(data: Uint8Array, limit: number = maxChunkBytes): Uint8Array {
  const reader = new WireReader(data);
  const header = readHeader(reader);
  const size = measureBlocks(reader, Math.min(header.windowBytes, maxBlockBytes), Math.min(limit, maxChunkBytes));
  reader.take(header.checksumBytes);
  reader.finish();
  check(size === (header.size ?? size), "a Zstandard frame has another size than it states");
  if (size === 0) return new Uint8Array();
  try {
    // fzstd is slow to take a large buffer, but without one or a stated size it would allocate the whole window.
    return decompressTrusted(data, header.size === null ? new Uint8Array(size) : undefined);
  } catch {
    throw damaged(malformedFrame);
  }
}

function readHeader(reader: WireReader): FrameHeader {
  check(reader.u32() === frameMagic, "a Zstandard frame is missing");
  const descriptor = reader.byte();
  check((descriptor & 3) === 0, "a Zstandard frame needs a dictionary");
  const singleSegment = (descriptor & 0x20) !== 0;
  const window = singleSegment ? 0 : reader.byte();
  const sizeBytes = [singleSegment ? 1 : 0, 2, 4, 8][descriptor >> 6];
  const size = littleEndian(reader, sizeBytes) + (sizeBytes === 2 ? 256 : 0);
  return {
    size: sizeBytes > 0 ? size : null,
    windowBytes: singleSegment ? size : 2 ** (7 + (window >> 3)) * (8 + (window & 7)),
    checksumBytes: descriptor & 4,
  };
}

/** Reads a frame's blocks, and returns the bytes that they expand to. */
function measureBlocks(reader: WireReader, blockLimit: number, limit: number): number {
  const measurer = new BlockMeasurer();
  let size = 0;
  for (let isLast = false; !isLast;) {
    const header = littleEndian(reader, 3);
    const type = (header >> 1) & 3;
    const length = header >> 3;
    const block = reader.take(type === runBlock ? 1 : length);
    const blockSize = type === compressedBlock ? measurer.measure(block) : length;
    check(type <= compressedBlock && blockSize <= blockLimit, malformedFrame);
    size += blockSize;
    check(size <= limit, "a Zstandard frame is larger than its contents can be");
    isLast = (header & 1) !== 0;
  }
  return size;
}
