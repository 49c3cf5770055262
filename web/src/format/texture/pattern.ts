// An opaque image of flat colours. A texel that repeats no neighbour is predicted as in Weinberger, Seroussi and
// Sapiro, "The LOCO-I Lossless Image Compression Algorithm" (2000). See docs/format.md, "Patterns".
//
// Here a texel has red, green and blue in its three low bytes, in steps.

import { bit, clamp, moveToFront } from "../integers.js";
import { RangeDecoder, signedModels } from "./range-coder.js";

/** The sRGB units in a step. */
const step = 5;
const maxChannel = 51;
const recentBits = 5;
const followerBits = 12;

// The first model of each kind.
const isAboveModels = 0;
const isLeftModels = isAboveModels + 256;
const isFollowerModels = isLeftModels + 256;
const isRecentModels = isFollowerModels + 4;
const rankModels = isRecentModels + 4;
const residualModels = rankModels + (1 << recentBits);
const modelCount = residualModels + 3 * 2 * signedModels;

// The ways in which a texel is coded.
const asAbove = 0;
const asLeft = 1;
const otherwise = 2;

const red = 0;
const green = 1;
const blue = 2;

/** Decodes the bytes that follow a pattern's mark, and returns red, green, blue and alpha of each texel. */
export function decodePattern(data: Uint8Array, width: number, height: number): Uint8Array<ArrayBuffer> {
  const reader = new PatternReader(data, width);
  const texels = new Uint8Array(4 * width * height);
  const view = new DataView(texels.buffer);
  // The rows have a texel of black at each end, as has all the row above the first.
  const rows = [new Int32Array(width + 2), new Int32Array(width + 2)];
  for (let y = 0; y < height; y++) {
    const row = rows[y & 1];
    reader.readRow(row, rows[~y & 1]);
    for (let x = 0; x < width; x++) view.setInt32(4 * (y * width + x), (row[x + 1] * step) | (255 << 24), true);
  }
  reader.decoder.finish();
  return texels;
}

function channelOf(texel: number, channel: number): number {
  return (texel >> (8 * channel)) & 0xff;
}

class PatternReader {
  readonly decoder: RangeDecoder;
  /** By a hash of the texels to the left and above: what last came after them and was neither. */
  private readonly followers = new Int32Array(1 << followerBits);
  /** The last texels that nothing else guessed, the latest first. */
  private readonly recent = new Int32Array(1 << recentBits);
  /** The way of each column's latest texel, and a 0 beyond the last. */
  private readonly ways: Uint8Array;
  private lastWay = asAbove;
  /** How far the green of the texel that is being read was from its guess. */
  private greenResidual = 0;

  constructor(data: Uint8Array, width: number) {
    this.decoder = new RangeDecoder(data, modelCount);
    this.ways = new Uint8Array(width + 1);
  }

  readRow(row: Int32Array, rowAbove: Int32Array): void {
    const { decoder, ways } = this;
    let way = this.lastWay;
    for (let x = 0; x < ways.length - 1; x++) {
      const left = row[x];
      const aboveLeft = rowAbove[x];
      const above = rowAbove[x + 1];
      const agreement = bit(left === aboveLeft) | (bit(above === aboveLeft) << 1);
      const history = way | (ways[x] << 2) | (bit(ways[x + 1] !== asAbove) << 4);
      const context = agreement | (bit(above === rowAbove[x + 2]) << 2) | (history << 3);
      if (decoder.bit(isAboveModels + context)) {
        way = asAbove;
        row[x + 1] = above;
      } else if (left !== above && decoder.bit(isLeftModels + context)) {
        way = asLeft;
        row[x + 1] = left;
      } else {
        way = otherwise;
        row[x + 1] = this.readOther(agreement, left, aboveLeft, above);
      }
      ways[x] = way;
    }
    this.lastWay = way;
  }

  /** Reads a texel that is neither the one above nor the one to its left. */
  private readOther(agreement: number, left: number, aboveLeft: number, above: number): number {
    const { decoder, followers, recent } = this;
    const hash = (Math.imul(left, 0x9e3779b1) + Math.imul(above, 0x85ebca6b)) >>> (32 - followerBits);
    if (decoder.bit(isFollowerModels + agreement)) return followers[hash];
    if (decoder.bit(isRecentModels + agreement)) {
      const rank = decoder.tree(rankModels, recentBits);
      moveToFront(recent, rank, recent[rank]);
    } else {
      this.greenResidual = 0;
      let texel = this.readChannel(green, left, aboveLeft, above);
      texel |= this.readChannel(red, left, aboveLeft, above);
      texel |= this.readChannel(blue, left, aboveLeft, above);
      moveToFront(recent, recent.length - 1, texel);
    }
    followers[hash] = recent[0];
    return recent[0];
  }

  /** Reads one channel, and returns it in its byte. */
  private readChannel(channel: number, left: number, aboveLeft: number, above: number): number {
    const a = channelOf(left, channel);
    const b = channelOf(above, channel);
    const median = clamp(a + b - channelOf(aboveLeft, channel), Math.min(a, b), Math.max(a, b));
    const guess = clamp(median + this.greenResidual, 0, maxChannel);
    const models = residualModels + (2 * channel + bit(Math.abs(this.greenResidual) > 2)) * signedModels;
    const residual = this.decoder.signed(models, maxChannel);
    if (channel === green) this.greenResidual = residual;
    return clamp(guess + residual, 0, maxChannel) << (8 * channel);
  }
}
