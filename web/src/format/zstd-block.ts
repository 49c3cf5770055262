// Finds what the compressed blocks of a Zstandard frame expand to, without expanding them.
// See RFC 8878, sections 3.1.1.3 and 4.1.

import { BitReader } from "./bits.js";
import { check } from "./errors.js";
import { bitLength } from "./integers.js";
import { WireReader } from "./wire.js";

export const malformedFrame = "a Zstandard frame is malformed";

/** For each state of a Finite State Entropy table: its symbol, and the next state as a base and some bits to add. */
interface Table {
  readonly stateBits: number;
  readonly symbols: Uint8Array;
  readonly widths: Uint8Array;
  readonly bases: Uint16Array;
}

/** One of the three fields of a sequence. A symbol stands for its base, plus so many extra bits. */
interface Field {
  readonly bases: readonly number[];
  readonly extraBits: readonly number[];
  readonly maxStateBits: number;
  readonly predefined: Table;
}

/** This probability is less than one state's worth. */
const rare = -1;

function newTable(probabilities: readonly number[]): Table {
  const size = probabilities.reduce((sum, probability) => sum + Math.abs(probability), 0);
  const stateBits = bitLength(size) - 1;
  const symbols = new Uint8Array(size);
  let end = size;
  probabilities.forEach((probability, symbol) => {
    if (probability === rare) symbols[--end] = symbol;
  });
  let state = 0;
  probabilities.forEach((probability, symbol) => {
    for (let left = probability; left > 0; left--) {
      symbols[state] = symbol;
      do state = (state + (size >> 1) + (size >> 3) + 3) % size;
      while (state >= end);
    }
  });
  const next = probabilities.map(Math.abs);
  const widths = new Uint8Array(size);
  const bases = new Uint16Array(size);
  symbols.forEach((symbol, at) => {
    widths[at] = stateBits + 1 - bitLength(next[symbol]);
    bases[at] = (next[symbol]++ << widths[at]) - size;
  });
  return { stateBits, symbols, widths, bases };
}

function newField(least: number, extraBits: number[], maxStateBits: number, probabilities: number[]): Field {
  const bases = [least];
  for (const width of extraBits) bases.push(bases[bases.length - 1] + 2 ** width);
  return { bases, extraBits, maxStateBits, predefined: newTable(probabilities) };
}

const repeat = (value: number, count: number): number[] => new Array<number>(count).fill(value);
const range = (first: number, last: number): number[] => Array.from({ length: last - first + 1 }, (_, i) => first + i);

const literalLength = newField(0, [...repeat(0, 16), 1, 1, 1, 1, 2, 2, 3, 3, 4, ...range(6, 16)], 9, [
  4,
  3,
  ...repeat(2, 11),
  1,
  1,
  1,
  ...repeat(2, 9),
  3,
  2,
  ...repeat(1, 5),
  ...repeat(rare, 4),
]);
const offset = newField(1, range(0, 31), 8, [...repeat(1, 6), 2, 2, 2, ...repeat(1, 15), ...repeat(rare, 5)]);
const matchLength = newField(3, [...repeat(0, 32), 1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, ...range(7, 16)], 9, [
  1,
  4,
  3,
  ...repeat(2, 6),
  ...repeat(1, 37),
  ...repeat(rare, 7),
]);

// How a block gives a field's table. The fourth way is to keep the one before.
const predefinedTable = 0;
const oneSymbol = 1;
const describedTable = 2;

/** Reads a number of so many bytes, the lowest first. */
export function littleEndian(reader: WireReader, length: number): number {
  return reader.take(length).reduceRight((value, byte) => 256 * value + byte, 0);
}

/** Skips a block's literals, and returns how many there are. */
function skipLiterals(reader: WireReader): number {
  const first = reader.byte();
  const type = first & 3;
  const sizeFormat = (first >> 2) & 3;
  const sizes = (moreBytes: number): number => (first >> 4) + 16 * littleEndian(reader, moreBytes);
  const isHuffman = type >= 2;
  if (isHuffman) {
    const countLimit = 1 << [10, 10, 14, 18][sizeFormat];
    const both = sizes([2, 2, 3, 4][sizeFormat]);
    reader.take(Math.floor(both / countLimit));
    return both % countLimit;
  }
  const count = sizeFormat % 2 === 0 ? first >> 3 : sizes((sizeFormat + 1) / 2);
  const isRun = type === 1;
  reader.take(isRun ? 1 : count);
  return count;
}

function readSequenceCount(reader: WireReader): number {
  const first = reader.byte();
  if (first < 128) return first;
  return first < 255 ? 256 * (first - 128) + reader.byte() : 0x7f00 + littleEndian(reader, 2);
}

function readDescribedTable(reader: WireReader, field: Field): Table {
  // No description is as long as this.
  const maxBytes = 128;
  const bits = new BitReader(reader.data.subarray(reader.position, reader.position + maxBytes));
  const stateBits = 5 + bits.raw(4);
  check(stateBits <= field.maxStateBits, malformedFrame);
  const probabilities: number[] = [];
  for (let left = 1 << stateBits; left > 0;) {
    const probability = bits.uniform(left + 2) - 1;
    probabilities.push(probability);
    left -= Math.abs(probability);
    for (let zeros = 3; probability === 0 && zeros === 3;) {
      zeros = bits.raw(2);
      probabilities.push(...repeat(0, zeros));
    }
  }
  check(probabilities.length <= field.extraBits.length, malformedFrame);
  reader.take(Math.ceil(bits.position / 8));
  return newTable(probabilities);
}

/** Reads bits from the end of a stream toward its start. */
class BackwardReader {
  private readonly bits: BitReader;
  left: number;

  constructor(data: Uint8Array) {
    this.bits = new BitReader(data);
    const last = data.at(-1) ?? 0;
    check(last !== 0, malformedFrame);
    this.left = 8 * (data.length - 1) + bitLength(last) - 1;
  }

  raw(count: number): number {
    this.left -= count;
    check(this.left >= 0, malformedFrame);
    this.bits.position = this.left;
    return this.bits.raw(count);
  }
}

/** Decodes one field of the sequences of a frame. */
class FieldReader {
  private readonly field: Field;
  private table: Table | null = null;
  private state = 0;

  constructor(field: Field) {
    this.field = field;
  }

  readTable(reader: WireReader, mode: number): void {
    if (mode === predefinedTable) {
      this.table = this.field.predefined;
    } else if (mode === oneSymbol) {
      const symbol = reader.byte();
      check(symbol < this.field.extraBits.length, malformedFrame);
      this.table = newTable([...repeat(0, symbol), 1]);
    } else if (mode === describedTable) {
      this.table = readDescribedTable(reader, this.field);
    }
    check(this.table !== null, malformedFrame);
  }

  start(bits: BackwardReader): void {
    this.state = bits.raw(this.table!.stateBits);
  }

  value(bits: BackwardReader): number {
    const symbol = this.table!.symbols[this.state];
    return this.field.bases[symbol] + bits.raw(this.field.extraBits[symbol]);
  }

  advance(bits: BackwardReader): void {
    this.state = this.table!.bases[this.state] + bits.raw(this.table!.widths[this.state]);
  }
}

/** Measures the compressed blocks of one frame, in their order. */
export class BlockMeasurer {
  private readonly literalLengths = new FieldReader(literalLength);
  private readonly offsets = new FieldReader(offset);
  private readonly matchLengths = new FieldReader(matchLength);

  /** Returns the bytes that a block expands to. */
  measure(block: Uint8Array): number {
    const { literalLengths, offsets, matchLengths } = this;
    const reader = new WireReader(block);
    const literals = skipLiterals(reader);
    const sequences = readSequenceCount(reader);
    if (sequences === 0) return literals;
    const modes = reader.byte();
    const fields = [literalLengths, offsets, matchLengths];
    fields.forEach((field, i) => field.readTable(reader, (modes >> (6 - 2 * i)) & 3));
    const bits = new BackwardReader(reader.rest());
    fields.forEach((field) => field.start(bits));

    let matched = 0;
    let literalsUsed = 0;
    for (let left = sequences - 1; ; left--) {
      offsets.value(bits);
      matched += matchLengths.value(bits);
      literalsUsed += literalLengths.value(bits);
      if (left === 0) break;
      literalLengths.advance(bits);
      matchLengths.advance(bits);
      offsets.advance(bits);
    }
    check(bits.left === 0 && literalsUsed <= literals, malformedFrame);
    return literals + matched;
  }
}
