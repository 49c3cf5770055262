import { check, damaged } from "./errors.js";
import { maxChunkBytes, type WireReader } from "./wire.js";
import { xxh64 } from "./xxh64.js";

/** A range of an archive. */
export interface Chunk {
  /** From the start of the file. */
  readonly offset: number;
  readonly size: number;
  /** The XXH64 of its bytes. */
  readonly checksum: bigint;
}

/** Throws a FormatError unless the data is the chunk. */
export function verifyChunk(chunk: Chunk, data: Uint8Array): void {
  if (data.length !== chunk.size || xxh64(data) !== chunk.checksum) {
    throw damaged(`the ${chunk.size} bytes at offset ${chunk.offset} fail their checksum`);
  }
}

/** Reads the extent, which is the size and checksum, of a chunk whose offset is known. */
export function readExtent(reader: WireReader, offset: number): Chunk {
  const size = reader.uvar(maxChunkBytes);
  check(size > 0, "a chunk is empty");
  return { offset, size, checksum: reader.u64() };
}
