// Repeatable damage, for the tests that stand in for fuzzing.

/** Returns a generator of numbers from 0 up to 1. It is Marsaglia's 32-bit xorshift. */
export function seededRandom(seed: number): () => number {
  // The multiplication spreads a small seed over all the bits, and the state must not be 0.
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

/** Returns a copy of some bytes with one to three of them changed, added or removed, or with its end cut off. */
export function mutate(data: Uint8Array, random: () => number): Uint8Array {
  const below = (count: number): number => Math.floor(random() * count);
  const bytes = Array.from(data);
  const changes: ((at: number) => unknown)[] = [
    (at) => (bytes[at] ^= 1 << below(8)),
    (at) => (bytes[at] ^= 1 << below(8)),
    (at) => (bytes[at] = below(256)),
    (at) => (bytes[at] = [0, 1, 0x7f, 0x80, 0xff][below(5)]),
    (at) => bytes.splice(at, 0, below(256)),
    (at) => bytes.splice(at, 1),
    (at) => bytes.splice(at),
  ];
  for (let left = 1 + below(3); left > 0; left--) {
    // Counts and sizes come first in most chunks, so the start is changed more often than the rest.
    changes[below(changes.length)](Math.floor(random() ** 2 * bytes.length));
  }
  return Uint8Array.from(bytes);
}

/** Returns so many damaged copies of some bytes. */
export function mutations(data: Uint8Array, seed: number, count: number): Uint8Array[] {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => mutate(data, random));
}
