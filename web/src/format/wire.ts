// The values of docs/format.md, "Values".

import { check, damaged } from "./errors.js";

/** The most bytes in a chunk, stored or decoded. */
export const maxChunkBytes = 256 << 20;

const maxVarintBytes = 10;
const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });

/** Reads values from the front of some bytes. A read that fails throws a FormatError. */
export class WireReader {
  readonly data: Uint8Array;
  /** How many bytes have been read. */
  position = 0;

  constructor(data: Uint8Array) {
    this.data = data;
  }

  get remaining(): number {
    return this.data.length - this.position;
  }

  /** Throws unless every byte has been read. */
  finish(): void {
    check(this.remaining === 0, "bytes are left over");
  }

  byte(): number {
    check(this.position < this.data.length, "it is cut short");
    return this.data[this.position++];
  }

  /** Reads a uvar of at most `limit`. One above 2^53, which takes an infinite limit, is rounded. */
  uvar(limit: number = Number.MAX_SAFE_INTEGER): number {
    let byte = this.byte();
    let value = byte & 0x7f;
    let weight = 0x80;
    for (let length = 1; byte >= 0x80; length++) {
      byte = this.byte();
      check(length < maxVarintBytes - 1 || byte <= 1, "a number has more than 64 bits");
      value += (byte & 0x7f) * weight;
      weight *= 0x80;
    }
    if (value > limit) throw damaged(`a number is ${value}, and may be at most ${limit}`);
    return value;
  }

  /** Reads a uvar of up to 64 bits exactly. It is slow. */
  uvar64(): bigint {
    const start = this.position;
    this.uvar(Infinity);
    let value = 0n;
    for (let i = this.position - 1; i >= start; i--) value = (value << 7n) | BigInt(this.data[i] & 0x7f);
    return value;
  }

  /** Reads an svar within ±2^52. */
  svar(): number {
    const zigzag = this.uvar();
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }

  /** Reads the length of a list of at most `limit` entries, which take at least `entryBytes` each. */
  count(limit: number, entryBytes: number): number {
    return this.uvar(Math.min(limit, Math.floor(this.remaining / entryBytes)));
  }

  /** Returns the next bytes, without copying them. */
  take(length: number): Uint8Array {
    check(length >= 0 && length <= this.remaining, "it is cut short");
    this.position += length;
    return this.data.subarray(this.position - length, this.position);
  }

  /** Returns all the bytes that are left, without copying them. */
  rest(): Uint8Array {
    return this.take(this.remaining);
  }

  /** Reads a length and that many bytes, without copying them. */
  bytes(): Uint8Array {
    return this.take(this.uvar());
  }

  /** Reads a bytes value as UTF-8. */
  text(): string {
    return utf8.decode(this.bytes());
  }

  u32(): number {
    return this.view(4).getUint32(0, true);
  }

  u64(): bigint {
    return this.view(8).getBigUint64(0, true);
  }

  f32(): number {
    return this.view(4).getFloat32(0, true);
  }

  f64(): number {
    return this.view(8).getFloat64(0, true);
  }

  private view(length: number): DataView {
    const bytes = this.take(length);
    return new DataView(bytes.buffer, bytes.byteOffset, length);
  }
}
