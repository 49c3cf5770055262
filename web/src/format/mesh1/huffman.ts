// The bit stream of a level of format 1, which starts with its Huffman codes. See docs/format-1.md, "A level".

import { BitReader } from "../bits.js";
import { check } from "../errors.js";
import { unzigzag } from "../integers.js";

// The codes. Where the splits and the reveal have their own, the reveal's follow.
export const gapCode = 0;
export const splitCode = 1;
export const gateCode = 2;
export const seedCode = 3;
export const planCode = 4;
/** Two for each: after a plan position that is the origin's, and after any other. */
export const heightCode = 6;
export const triangleCode = 10;
export const vertexNormalCode = 12;
export const cornerNormalCode = 13;
export const featureCode = 14;
export const materialCode = 15;

const codeCount = 16;
const symbolBits = 7;
const lengthBits = 4;
const maxLength = 9;

export class HuffmanReader {
  readonly bits: BitReader;
  /** For each code and each value of the next bits under its mask: a symbol, and below that its word's length. */
  private readonly tables = new Uint16Array(codeCount << maxLength);
  private readonly masks = new Uint16Array(codeCount);

  constructor(stream: Uint8Array) {
    this.bits = new BitReader(stream);
    for (let code = 0; code < codeCount; code++) this.readCode(code);
  }

  symbol(code: number): number {
    const entry = this.tables[(code << maxLength) | (this.bits.peek() & this.masks[code])];
    this.bits.skip(entry & ((1 << lengthBits) - 1));
    return entry >> lengthBits;
  }

  /** Reads a number of so many bits, in zigzag order. */
  signed(width: number): number {
    return unzigzag(this.bits.raw(Math.min(width, 32)));
  }

  /** Reads a number of exactly so many bits, of which the highest is not stored, in zigzag order. */
  single(width: number): number {
    if (width === 0) return 0;
    const stored = Math.min(width, 32) - 1;
    return unzigzag((1 << stored) | this.bits.raw(stored));
  }

  private readCode(code: number): void {
    const { bits } = this;
    const table = this.tables.subarray(code << maxLength);
    const hasSeveral = bits.raw(1) === 1;
    const highest = bits.raw(symbolBits);
    if (!hasSeveral) {
      table[0] = highest << lengthBits;
      return;
    }
    const lengths: number[] = [];
    while (lengths.length <= highest) lengths.push(bits.raw(lengthBits * bits.raw(1)));
    const longest = Math.max(...lengths);
    check(longest <= maxLength, "a Huffman code has too long a word");
    this.masks[code] = (1 << longest) - 1;

    // The words are numbered by length, then by symbol, as in DEFLATE.
    let word = 0;
    for (let length = 1; length <= longest; length++) {
      word <<= 1;
      for (let symbol = 0; symbol <= highest; symbol++) {
        if (lengths[symbol] !== length) continue;
        for (let at = reversed(word, length); at < 1 << longest; at += 1 << length) {
          table[at] = (symbol << lengthBits) | length;
        }
        word++;
      }
    }
    check(word === 1 << longest, "a Huffman code is not complete");
  }
}

function reversed(word: number, length: number): number {
  let result = 0;
  for (let i = 0; i < length; i++) result = (result << 1) | ((word >> i) & 1);
  return result;
}
