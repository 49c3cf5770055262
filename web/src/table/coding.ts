import { check, decompressUnsized, maxChunkBytes, WireReader } from "../format/index.js";

// Features lie in pages, pages in directories, and directories in segments of the id index.
export const pageRows = 4096;
export const directoryPages = 32;
export const segmentPages = 512;

/** Reads a chunk of the feature table, and keeps a small damaged one from expanding without bound. */
export class TableReader extends WireReader {
  private budgetBytes = maxChunkBytes;

  /** Counts memory that decoding the chunk takes. */
  spend(bytes: number): void {
    this.budgetBytes -= bytes;
    check(this.budgetBytes >= 0, "it expands too far");
  }

  /** Reads the next stream, which may be compressed. */
  stream(): WireReader {
    const header = this.uvar(2 * maxChunkBytes + 1);
    const stored = this.take(header >> 1);
    if ((header & 1) === 0) {
      return new WireReader(stored);
    }
    const plain = decompressUnsized(stored, this.budgetBytes);
    this.spend(plain.length);
    return new WireReader(plain);
  }
}

/** The most bits of which a number holds every value exactly. */
export const exactBits = 53;

/** Unpacks bits, lowest first. */
export class BitReader {
  private position = 0;

  constructor(private readonly data: Uint8Array) {}

  /** Reads a number of at most {@link exactBits} bits. */
  read(count: number): number {
    check(this.position + count <= 8 * this.data.length, "its bits are cut short");
    let value = 0;
    let weight = 1;
    for (let left = count; left > 0;) {
      const skipped = this.position & 7;
      const taken = Math.min(left, 8 - skipped);
      value += ((this.data[this.position >>> 3] >> skipped) & ((1 << taken) - 1)) * weight;
      weight *= 1 << taken;
      this.position += taken;
      left -= taken;
    }
    return value;
  }
}

export function unzigzag(zigzag: number): number {
  return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
}
