import { seededRandom as seededIntegers } from "./mutations.js";

/** Returns a generator of numbers from 0 up to 1. The same seed gives the same ones. */
export function seededRandom(seed: number): () => number {
  const below = seededIntegers(seed - 1);
  return () => below(2 ** 32) / 2 ** 32;
}
