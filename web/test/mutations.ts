// Damage for the tests of decoders. The same seed gives the same damage.

/** Returns a function that gives integers below a limit, from Marsaglia's xorshift. */
export function seededRandom(seed: number): (limit: number) => number {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  return (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
}

/** Yields damaged copies of some bytes: with a bit or some bytes changed, cut short, or with bytes added or removed. */
export function* mutations(bytes: Uint8Array, seed: number, count: number): Generator<Uint8Array> {
  const below = seededRandom(seed);
  // Headers decide what is allocated, so they get a third of the damage.
  const place = (): number => below(below(3) === 0 ? Math.min(bytes.length, 24) : bytes.length);
  const kinds: ((copy: number[]) => unknown)[] = [
    (copy) => (copy[place()] ^= 1 << below(8)),
    (copy) => (copy[place()] = below(256)),
    (copy) => (copy.length = place()),
    (copy) => copy.splice(place(), 1 + below(4)),
    (copy) => copy.splice(place(), 0, below(256)),
    // This makes a varint huge.
    (copy) => copy.splice(place(), 1, ...new Array<number>(1 + below(4)).fill(0xff), below(0x80)),
  ];
  for (let i = 0; i < count; i++) {
    const copy = Array.from(bytes);
    kinds[i % kinds.length](copy);
    yield new Uint8Array(copy);
  }
}
