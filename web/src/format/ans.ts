// Numbers coded by context with tabled ANS (Duda, "Asymmetric Numeral Systems", 2013).
// See docs/format.md, "Coded numbers".

import { BitReader, peekBits } from "./bits.js";
import { check, damaged } from "./errors.js";
import { bitLength, unzigzag } from "./integers.js";

const stateBits = 9;
const stateCount = 1 << stateBits;
/** It is odd, so stepping by it visits every state. */
const spreadStep = 323;
const tableChoiceBits = 3;
const explicitTable = 7;
/** In a family of at most so many bits each value has a token. In any other, only those below `directValues` have. */
const maxSymbolBits = 7;
const directValues = 8;
const maxQueueLengthBits = 30;
const malformed = "its coded numbers are malformed";

/** A generated module in ./tables. */
export interface SchemeSource {
  readonly contexts: number;
  readonly families: readonly { readonly first: number; readonly bits: number }[];
  readonly trained: readonly string[];
}

/** The tokens of a family. A value is its token's base, plus so many extra bits from the stream. */
interface Alphabet {
  readonly bases: Int32Array;
  readonly extraBits: Uint8Array;
}

function newAlphabet(valueBits: number): Alphabet {
  // Token 0 is the escape, which all the value's bits follow.
  const bases = [0];
  const extraBits = [valueBits];
  for (let value = 0; value < 2 ** valueBits;) {
    const extra = valueBits <= maxSymbolBits || value < directValues ? 0 : bitLength(value) - 2;
    bases.push(value);
    extraBits.push(extra);
    value += 2 ** extra;
  }
  return { bases: new Int32Array(bases), extraBits: new Uint8Array(extraBits) };
}

// A decoding table has an entry for each state. From its lowest byte up, that has the token, how many bits to add to
// the next state, and that state without them.
const entryBitsShift = 8;
const entryNextShift = 16;

/** The frequency of each token of the table that was read last, and the token of each of its states. */
const frequencies = new Uint16Array(1 + (1 << maxSymbolBits));
const spread = new Uint8Array(stateCount);

function readFrequencies(bits: BitReader, alphabet: Alphabet): void {
  frequencies.fill(0);
  for (let token = 0, left = stateCount; left > 0; token++) {
    token += bits.gamma();
    const frequency = bits.gamma() + 1;
    check(token < alphabet.bases.length && frequency <= left, malformed);
    frequencies[token] = frequency;
    left -= frequency;
  }
}

function readTable(bits: BitReader, alphabet: Alphabet, table: Int32Array): Int32Array {
  readFrequencies(bits, alphabet);
  for (let token = 0, state = 0; token < alphabet.bases.length; token++) {
    for (let left = frequencies[token]; left > 0; left--) {
      spread[state] = token;
      state = (state + spreadStep) % stateCount;
    }
  }
  for (let state = 0; state < stateCount; state++) {
    const token = spread[state];
    const x = frequencies[token]++;
    const width = stateBits + 1 - bitLength(x);
    table[state] = token | (width << entryBitsShift) | (((x << width) - stateCount) << entryNextShift);
  }
  return table;
}

/** The queues of one kind of stream, and their trained tables. Each table is expanded when it is first used. */
class Scheme {
  readonly queueOf: Uint8Array;
  /** That of each queue. */
  readonly alphabets: Alphabet[];
  private readonly trained: BitReader;
  /** By queue and choice: where the table starts in `trained`, and the table. */
  private readonly starts: number[][];
  private readonly tables: (Int32Array | null)[][];

  constructor({ contexts, families, trained }: SchemeSource) {
    const text = atob(trained.join(""));
    const bytes = new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
    this.queueOf = bytes.subarray(1, 1 + contexts);
    this.alphabets = new Array<Alphabet>(bytes[0]);
    families.forEach(({ first, bits }, i) => {
      const alphabet = newAlphabet(bits);
      for (const queue of this.queueOf.subarray(first, families.at(i + 1)?.first)) this.alphabets[queue] = alphabet;
    });
    this.trained = new BitReader(bytes.subarray(1 + contexts));
    this.starts = this.alphabets.map((alphabet) => this.findTables(alphabet));
    this.tables = this.starts.map((starts) => starts.map(() => null));
  }

  table(queue: number, choice: number): Int32Array {
    const tables = this.tables[queue];
    check(choice < tables.length, malformed);
    this.trained.position = this.starts[queue][choice];
    return (tables[choice] ??= readTable(this.trained, this.alphabets[queue], new Int32Array(stateCount)));
  }

  private findTables(alphabet: Alphabet): number[] {
    return Array.from({ length: this.trained.raw(tableChoiceBits) }, () => {
      const start = this.trained.position;
      readFrequencies(this.trained, alphabet);
      return start;
    });
  }
}

/** Reads streams of one kind, one at a time, and keeps its buffers from each to the next. */
export class CodedNumbers {
  /** After {@link open} this is at the stream's raw bits. */
  bits = new BitReader(new Uint8Array());
  private readonly scheme: Scheme;
  private readonly queueOf: Uint8Array;
  /** The values of all the queues, one queue after another. Each queue's next is at `next`, and before `ends`. */
  private values = new Int32Array(0);
  private readonly next: Int32Array;
  private readonly ends: Int32Array;
  /** The two states, which take turns. */
  private state = 0;
  private otherState = 0;
  private readonly explicit = new Int32Array(stateCount);

  constructor(source: SchemeSource) {
    this.scheme = new Scheme(source);
    this.queueOf = this.scheme.queueOf;
    this.next = new Int32Array(this.scheme.alphabets.length);
    this.ends = new Int32Array(this.scheme.alphabets.length);
  }

  /** Decodes the queues of a stream that has at most so many numbers. */
  open(stream: Uint8Array, maxNumbers: number): void {
    const bits = new BitReader(stream);
    this.bits = bits;
    bits.unary();
    this.state = bits.raw(stateBits);
    this.otherState = bits.raw(stateBits);
    let lengthBits = 0;
    let end = 0;
    for (let queue = 0; queue < this.ends.length; queue++) {
      this.next[queue] = end;
      if (bits.raw(1) === 1) {
        lengthBits += unzigzag(bits.gamma());
        check(lengthBits >= 0 && lengthBits <= maxQueueLengthBits, malformed);
        end += (1 << lengthBits) + bits.raw(lengthBits);
        check(end <= maxNumbers, malformed);
        this.reserve(end);
        const alphabet = this.scheme.alphabets[queue];
        const choice = bits.raw(tableChoiceBits);
        const isExplicit = choice === explicitTable;
        const table = isExplicit ? readTable(bits, alphabet, this.explicit) : this.scheme.table(queue, choice);
        this.decodeQueue(table, alphabet, this.next[queue], end);
      }
      this.ends[queue] = end;
    }
    check(this.state === 0 && this.otherState === 0 && bits.position % 8 === 0, malformed);
  }

  /** Returns the next number in a context. It fits the bits of its family; the last of 32 is the sign. */
  number(context: number): number {
    const queue = this.queueOf[context];
    const at = this.next[queue];
    if (at === this.ends[queue]) throw damaged("its coded numbers are too few");
    this.next[queue] = at + 1;
    return this.values[at];
  }

  /** Returns the next number in a context, which is in zigzag order. */
  signed(context: number): number {
    return unzigzag(this.number(context));
  }

  /** Throws unless every number has been used. */
  finish(): void {
    for (let queue = 0; queue < this.ends.length; queue++) {
      check(this.next[queue] === this.ends[queue], "coded numbers are left over");
    }
  }

  private reserve(count: number): void {
    if (count <= this.values.length) return;
    const values = new Int32Array(Math.max(count, 2 * this.values.length));
    values.set(this.values);
    this.values = values;
  }

  private decodeQueue(table: Int32Array, { bases, extraBits }: Alphabet, start: number, end: number): void {
    const { bits, values } = this;
    for (let at = start; at < end; at++) {
      const entry = table[this.state];
      const token = entry & 0xff;
      const width = (entry >> entryBitsShift) & 0xff;
      const extra = extraBits[token];
      const word = bits.peek();
      this.state = this.otherState;
      this.otherState = (entry >> entryNextShift) + (word & ((1 << width) - 1));
      if (extra <= peekBits - stateBits) {
        values[at] = bases[token] + ((word >> width) & ((1 << extra) - 1));
        bits.skip(width + extra);
      } else {
        bits.skip(width);
        values[at] = bases[token] + bits.raw(extra);
      }
    }
  }
}

/** Returns a function that opens streams of one kind. They share one reader, which is made at the first call. */
export function streamOpener(source: SchemeSource): (stream: Uint8Array, maxNumbers: number) => CodedNumbers {
  let numbers: CodedNumbers | undefined;
  return (stream, maxNumbers) => {
    numbers ??= new CodedNumbers(source);
    numbers.open(stream, maxNumbers);
    return numbers;
  };
}
