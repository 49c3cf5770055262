// An adaptive binary range decoder, with the arithmetic of Pavlov's LZMA. See docs/format.md, "Range coder".

import { check } from "../errors.js";

const probabilityBits = 12;
/** When the range falls below this, a byte is shifted in. */
const minRange = 1 << 24;
/** The learning rate after so many uses of a model: about 1 / (uses + 2), as for a mean, until it is 1 / 32. */
const shifts = Uint8Array.of(1, 2, 2, 2, 3, 3, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 5);
const mostUses = shifts.length - 1;

/** The magnitudes of a signed number that have models of their own. The last serves all larger ones too. */
const modelledMagnitudes = 8;
/** The models that {@link RangeDecoder.signed} takes. */
export const signedModels = 2 + 2 * modelledMagnitudes;

/** Reads bits by models, which are known by their numbers. */
export class RangeDecoder {
  private readonly data: Uint8Array;
  private position = 0;
  /** These two have 32 bits without sign, but are held with one, which spares the engine doubles. */
  private range = -1;
  private code = 0;
  /** For each model: the probability of a 0 less one half, in 16 bits, and how often it has been used. */
  private readonly biases: Int16Array;
  private readonly uses: Uint8Array;

  constructor(data: Uint8Array, models: number) {
    this.data = data;
    this.biases = new Int16Array(models);
    this.uses = new Uint8Array(models);
    for (let i = 0; i < 4; i++) this.shiftIn();
  }

  /** Throws unless every byte has been read. */
  finish(): void {
    check(this.position === this.data.length, "bytes are left over");
  }

  bit(model: number): boolean {
    const bias = this.biases[model];
    const zeroShare = ((bias + 0x8000) >> (16 - probabilityBits)) | 1;
    const zeroWidth = Math.imul(this.range >>> probabilityBits, zeroShare);
    const isOne = this.code >>> 0 >= zeroWidth >>> 0;
    if (isOne) this.code = (this.code - zeroWidth) | 0;
    this.range = isOne ? (this.range - zeroWidth) | 0 : zeroWidth;
    const uses = this.uses[model];
    this.biases[model] = bias + (((isOne ? -0x8000 : 0x7fff) - bias) >> shifts[uses]);
    if (uses < mostUses) this.uses[model] = uses + 1;
    while (this.range >>> 0 < minRange) {
      this.range <<= 8;
      this.shiftIn();
    }
    return isOne;
  }

  /** Reads a value of so many bits, highest first. It takes 2 to that power of models. */
  tree(firstModel: number, width: number): number {
    let node = 1;
    for (let i = 0; i < width; i++) node = 2 * node + (this.bit(firstModel + node) ? 1 : 0);
    return node - (1 << width);
  }

  /** Reads a number of at most the limit either way: whether it is 0, its sign, and its magnitude in unary. */
  signed(firstModel: number, limit: number): number {
    if (!this.bit(firstModel)) return 0;
    const isNegative = this.bit(firstModel + 1);
    const models = firstModel + 1 + (isNegative ? modelledMagnitudes : 0);
    let magnitude = 1;
    while (magnitude < limit && this.bit(models + Math.min(magnitude, modelledMagnitudes))) magnitude++;
    return isNegative ? -magnitude : magnitude;
  }

  private shiftIn(): void {
    check(this.position < this.data.length, "it is cut short");
    this.code = (this.code << 8) | this.data[this.position++];
  }
}
