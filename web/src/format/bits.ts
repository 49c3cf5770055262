import { damaged } from "./errors.js";
import { bitLength } from "./integers.js";

/** The bits that one load is sure to give: 32, less the 7 of its first byte that may have been read already. */
export const peekBits = 25;

/** Reads bits, lowest first. Reading beyond the end throws a FormatError. */
export class BitReader {
  /** How many bits have been read. */
  position = 0;
  private readonly size: number;
  /** A copy of the data, and then enough zeros that a whole word can be loaded at its end. */
  private readonly view: DataView;

  constructor(data: Uint8Array) {
    const padded = new Uint8Array(data.length + 4);
    padded.set(data);
    this.view = new DataView(padded.buffer);
    this.size = 8 * data.length;
  }

  /** Returns a word whose lowest {@link peekBits} come next. */
  peek(): number {
    return this.view.getInt32(this.position >>> 3, true) >> (this.position & 7);
  }

  skip(count: number): void {
    this.position += count;
    if (this.position > this.size) throw damaged("it is cut short");
  }

  /** Reads up to 32 bits. The last of 32 is the sign. */
  raw(count: number): number {
    if (count <= peekBits) return this.few(count);
    const low = this.few(16);
    return low | (this.few(count - 16) << 16);
  }

  /** Reads one of so many equally likely values, in truncated binary. */
  uniform(count: number): number {
    const width = bitLength(count) - 1;
    const short = (2 << width) - count;
    const value = this.raw(width);
    return value >= short && this.few(1) === 1 ? value + (1 << width) - short : value;
  }

  /** Reads up to and including a 1, and returns how many zeros came first. */
  unary(): number {
    const word = this.peek() & ((1 << peekBits) - 1);
    if (word === 0) throw damaged("its coded numbers are malformed");
    const zeros = bitLength(word & -word) - 1;
    this.skip(zeros + 1);
    return zeros;
  }

  /** Reads a number in Elias's gamma code, less 1. */
  gamma(): number {
    const width = this.unary();
    return (1 << width) + this.few(width) - 1;
  }

  private few(count: number): number {
    const value = this.peek() & ((1 << count) - 1);
    this.skip(count);
    return value;
  }
}
