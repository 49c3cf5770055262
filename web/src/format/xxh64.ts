// XXH64 (Yann Collet, "xxHash fast digest algorithm"), with seed 0.

const prime1 = 0x9e3779b185ebca87n;
const prime2 = 0xc2b2ae3d27d4eb4fn;
const prime3 = 0x165667b19e3779f9n;
const prime4 = 0x85ebca77c2b2ae63n;
const prime5 = 0x27d4eb2f165667c5n;

// BigInt is too slow for the main loop, which works on the halves of each 64-bit number.
const prime1High = Number(prime1 >> 32n) | 0;
const prime1Low = Number(BigInt.asIntN(32, prime1));
const prime2High = Number(prime2 >> 32n) | 0;
const prime2Low = Number(BigInt.asIntN(32, prime2));

const stripeBytes = 32;

/** Returns the XXH64 of some bytes. */
export function xxh64(data: Uint8Array): bigint {
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  let at = data.length - (data.length % stripeBytes);
  let hash = wrap((at > 0 ? hashStripes(view, at) : prime5) + BigInt(data.length));
  for (; at + 8 <= data.length; at += 8) {
    hash ^= round(view.getBigUint64(at, true));
    hash = wrap(rotate(hash, 27n) * prime1 + prime4);
  }
  if (at + 4 <= data.length) {
    hash ^= wrap(BigInt(view.getUint32(at, true)) * prime1);
    hash = wrap(rotate(hash, 23n) * prime2 + prime3);
    at += 4;
  }
  for (; at < data.length; at++) {
    hash ^= wrap(BigInt(data[at]) * prime5);
    hash = wrap(rotate(hash, 11n) * prime1);
  }
  hash = wrap((hash ^ (hash >> 33n)) * prime2);
  hash = wrap((hash ^ (hash >> 29n)) * prime3);
  return hash ^ (hash >> 32n);
}

/** Returns a hash as 16 hexadecimal digits. */
export function hashToHex(hash: bigint): string {
  return hash.toString(16).padStart(16, "0");
}

/** Accumulates the four lanes of the whole stripes before `end`, and merges them. */
function hashStripes(view: DataView, end: number): bigint {
  const seeds = [prime1 + prime2, prime2, 0n, -prime1];
  const lanes = seeds.map((seed, lane) => accumulate(view, 8 * lane, end, wrap(seed)));
  let hash = wrap(rotate(lanes[0], 1n) + rotate(lanes[1], 7n) + rotate(lanes[2], 12n) + rotate(lanes[3], 18n));
  for (const lane of lanes) hash = wrap((hash ^ round(lane)) * prime1 + prime4);
  return hash;
}

/** For each word of a lane, sets the accumulator to `rotate(accumulator + word × prime2, 31) × prime1`. */
function accumulate(view: DataView, start: number, end: number, seed: bigint): bigint {
  let high = Number(seed >> 32n) | 0;
  let low = Number(BigInt.asIntN(32, seed));
  for (let at = start; at < end; at += stripeBytes) {
    const wordLow = view.getInt32(at, true);
    const wordHigh = view.getInt32(at + 4, true);
    const productLow = Math.imul(wordLow, prime2Low);
    const sumLow = (low + productLow) | 0;
    const carry = ((low & productLow) | ((low | productLow) & ~sumLow)) >>> 31;
    const sumHigh = (high + productHigh(wordHigh, wordLow, prime2High, prime2Low) + carry) | 0;
    const rotatedHigh = (sumHigh << 31) | (sumLow >>> 1);
    const rotatedLow = (sumLow << 31) | (sumHigh >>> 1);
    high = productHigh(rotatedHigh, rotatedLow, prime1High, prime1Low);
    low = Math.imul(rotatedLow, prime1Low);
  }
  return (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
}

/** Returns bits 32 to 63 of the product of two 64-bit numbers. */
function productHigh(aHigh: number, aLow: number, bHigh: number, bLow: number): number {
  const a0 = aLow & 0xffff;
  const a1 = aLow >>> 16;
  const b0 = bLow & 0xffff;
  const b1 = bLow >>> 16;
  const middle = (Math.imul(a1, b0) + (Math.imul(a0, b0) >>> 16)) | 0;
  const otherMiddle = (Math.imul(a0, b1) + (middle & 0xffff)) | 0;
  const carried = Math.imul(a1, b1) + (middle >>> 16) + (otherMiddle >>> 16);
  return (carried + Math.imul(aHigh, bLow) + Math.imul(aLow, bHigh)) | 0;
}

function round(word: bigint): bigint {
  return wrap(rotate(wrap(word * prime2), 31n) * prime1);
}

function rotate(x: bigint, bits: bigint): bigint {
  return wrap(x << bits) | (x >> (64n - bits));
}

function wrap(x: bigint): bigint {
  return BigInt.asUintN(64, x);
}
