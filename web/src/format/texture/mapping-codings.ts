// The two codings of a mapping's names, charts and places. See docs/format.md, "Textures" and "Dense mappings".

import { type CodedNumbers, streamOpener } from "../ans.js";
import { check } from "../errors.js";
import { bit, bitLength } from "../integers.js";
import {
  contexts,
  cornerContexts,
  families,
  nameContexts,
  offsetContexts,
  parityContexts,
  placeContexts,
  sizeContexts,
  trained,
} from "../tables/mapping.js";
import { WireReader } from "../wire.js";
import { decompress } from "../zstd.js";

/** The precision of a corner's place. */
export const stepsPerTexel = 8;

/** A rectangle of an atlas, in texels. */
export interface Chart {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
  /** Whether it tiles the plane. Otherwise its edge extends outward. */
  readonly repeats: boolean;
}

export interface MappingCoding {
  /** Reads the name of a triangle's chart, given how many of its vertices have a wedge. */
  name(wedgeCount: number): number;
  chart(): Chart;
  /** Turns the guess for corner k, across and down, into its place. `isKnown` says that the guess is a wedge's. */
  corner(k: number, chart: Chart, isKnown: boolean, place: Int32Array): void;
  /** Reads one of the numbers that lay the ground's chart on the grid. */
  groundNumber(): number;
  /** Throws unless all has been read. */
  finish(): void;
}

/** This stands where a mapping would otherwise have its Zstandard frame. */
const denseMark = 3;
/** These are more than a triangle and a chart of its own take, in each of the codings. */
const bytesPerTriangle = 64;
const numbersPerTriangle = 16;

const openStream = streamOpener({ contexts, families, trained });

export function openMapping(data: Uint8Array, triangleCount: number): MappingCoding {
  if (data[0] === denseMark) return new DenseCoding(openStream(data.subarray(1), numbersPerTriangle * triangleCount));
  return new FrameCoding(decompress(data, bytesPerTriangle * (triangleCount + 1)));
}

function newChart(left: number, top: number, width: number, heightAndRepeat: number): Chart {
  return { left, top, width, height: heightAndRepeat >> 1, repeats: (heightAndRepeat & 1) === 1 };
}

class FrameCoding implements MappingCoding {
  private readonly names: WireReader;
  private readonly numbers: WireReader;

  constructor(content: Uint8Array) {
    this.numbers = new WireReader(content);
    this.names = new WireReader(this.numbers.bytes());
  }

  name(): number {
    return this.names.uvar();
  }

  chart(): Chart {
    return newChart(this.number(), this.number(), this.number(), this.number());
  }

  corner(_k: number, _chart: Chart, _isKnown: boolean, place: Int32Array): void {
    place[0] += this.number();
    place[1] += this.number();
  }

  groundNumber(): number {
    return this.number();
  }

  finish(): void {
    this.names.finish();
    this.numbers.finish();
  }

  private number(): number {
    const value = this.numbers.svar();
    check(value === (value | 0), "a number has more than 32 bits");
    return value | 0;
  }
}

// Each coordinate of a corner is an offset from one of these, or with 0 from the chart's low edge.
const fromHighEdge = 1;
const fromGuess = 2;
/** A corner's symbol is 3 times the way across plus the way down, or this, which has no offsets. */
const asGuessed = 9;
const cornerSymbols = 10;
/** How far within its chart's edge a corner is expected, in steps. That is where patterns have them. */
const edgeInset = 10;

class DenseCoding implements MappingCoding {
  private readonly numbers: CodedNumbers;
  private lastName = 0;
  private lastSymbol = asGuessed;
  private chartIsNew = false;
  /** By height, half the top of the last chart. Packing puts charts of one height side by side. */
  private readonly halfTops = new Int32Array(64);

  constructor(numbers: CodedNumbers) {
    this.numbers = numbers;
  }

  name(wedgeCount: number): number {
    this.lastName = this.numbers.number(nameContexts + 4 * wedgeCount + Math.min(this.lastName, 3));
    this.chartIsNew = false;
    this.lastSymbol = asGuessed;
    return this.lastName;
  }

  chart(): Chart {
    const { numbers, halfTops } = this;
    const width = numbers.number(sizeContexts);
    const heightAndRepeat = numbers.number(sizeContexts + 1 + Math.min(bitLength(width), 7));
    const parities = numbers.number(parityContexts);
    const left = 2 * numbers.number(placeContexts) + (parities & 1);
    const row = (heightAndRepeat >> 1) % halfTops.length;
    halfTops[row] += numbers.signed(placeContexts + 1);
    this.chartIsNew = true;
    return newChart(left, 2 * halfTops[row] + (parities >> 1), width, heightAndRepeat);
  }

  corner(k: number, chart: Chart, isKnown: boolean, place: Int32Array): void {
    const situation = bit(!this.chartIsNew) + bit(isKnown);
    const context = cornerContexts + (situation * 3 + k) * cornerSymbols + this.lastSymbol;
    const symbol = Math.min(this.numbers.number(context), asGuessed);
    this.lastSymbol = symbol;
    if (symbol === asGuessed) return;
    place[0] = this.coordinate(0, (symbol / 3) | 0, stepsPerTexel * chart.width, place[0]);
    place[1] = this.coordinate(1, symbol % 3, stepsPerTexel * chart.height, place[1]);
  }

  groundNumber(): number {
    return this.numbers.bits.raw(32);
  }

  finish(): void {
    this.numbers.finish();
  }

  private coordinate(axis: number, way: number, side: number, guess: number): number {
    const scale = Math.min(bitLength(side >> 6) >> 1, 3);
    const offset = this.numbers.signed(offsetContexts + (2 * bit(way === fromGuess) + axis) * 4 + scale);
    if (way === fromGuess) return guess + offset;
    return way === fromHighEdge ? side - edgeInset - offset : edgeInset + offset;
  }
}
