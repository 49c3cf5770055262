// Integer arithmetic that the decoders share.

/** Returns the length in binary of a number that is taken as 32 bits without sign, and 0 for 0. */
export function bitLength(x: number): number {
  return 32 - Math.clz32(x);
}

/** Is {@link bitLength} for a number from 0 to 2^53. */
export function wideBitLength(x: number): number {
  return x < 2 ** 32 ? bitLength(x) : 32 + bitLength(x / 2 ** 32);
}

/** Returns the integer that has a number of 32 bits in the order 0, -1, 1, -2 and so on. */
export function unzigzag(x: number): number {
  return (x >>> 1) ^ -(x & 1);
}

export function clamp(x: number, least: number, most: number): number {
  return Math.min(Math.max(x, least), most);
}

/** Returns 1 if a condition holds, or else 0. Unlike `?:` it takes no branch, which here would be hard to predict. */
export function bit(condition: boolean): number {
  return +condition;
}

/** Moves an entry to the front of a list, with a new value. */
export function moveToFront(list: Int32Array, rank: number, value: number): void {
  for (let i = rank; i > 0; i--) list[i] = list[i - 1];
  list[0] = value;
}

/** A list or a stack of 32-bit integers, which keeps its memory when it is emptied. */
export class IntList {
  items = new Int32Array(16);
  length = 0;

  push(item: number): void {
    if (this.length === this.items.length) this.grow();
    this.items[this.length++] = item;
  }

  pop(): number {
    return this.items[--this.length];
  }

  private grow(): void {
    const items = new Int32Array(4 * this.length);
    items.set(this.items);
    this.items = items;
  }
}
