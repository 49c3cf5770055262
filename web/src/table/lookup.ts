import type { ArrayInfo } from "./catalogue.js";
import { lowerCase, quote, toUtf8 } from "./text.js";

/** The archive has no array of the name asked for. The message suggests others. */
export class NoArrayError extends Error {
  override readonly name = "NoArrayError";
}

// These limits keep the message to about a line.
const maxSuggestions = 3;
const maxListedNames = 8;
/** This bounds the time of an edit distance, which is quadratic in the length. */
const maxComparedBytes = 200;

type Spell = (name: string) => string;

/** Returns the array of a name, however its accents are spelt. */
export function findArray(arrays: readonly ArrayInfo[], name: string): ArrayInfo | undefined {
  const composed = name.normalize("NFC");
  const exact = arrays.find((array) => array.name === name);
  return exact ?? arrays.find((array) => array.name.normalize("NFC") === composed);
}

/** Says that a name is none of the arrays', and suggests some, written by `spell`. */
export function noArrayMessage(arrays: readonly ArrayInfo[], name: string, spell: Spell): string {
  const known = arrays.map((array) => array.name);
  const similar = similarNames(name, known).map((similarName) => spell(similarName));
  const listed = known
    .slice(0, maxListedNames)
    .map((knownName) => spell(knownName))
    .join(", ");
  let cure = `it has ${listed === "" ? "none" : listed}`;
  if (similar.length > 0) {
    cure = `did you mean ${similar.join(" or ")}?`;
  } else if (known.length > maxListedNames) {
    cure += " and more, which `citylod info` lists";
  }
  return `the archive has no array ${quote(name)}; ${cure}`;
}

/** Returns the known names that are nearest to a name or contain it, ignoring case. */
function similarNames(name: string, known: readonly string[]): string[] {
  const wanted = lowerCase(name);
  const length = toUtf8(wanted).length;
  const matches: { candidate: string; distance: number; contains: boolean }[] = [];
  for (const candidate of known) {
    const other = lowerCase(candidate);
    if (Math.max(length, toUtf8(other).length) > maxComparedBytes) {
      continue;
    }
    const distance = editDistance([...wanted], [...other]);
    const contains = other.includes(wanted);
    const mistyped = distance <= Math.max(2, length / 3) && distance < length;
    const abbreviated = length > 2 && contains;
    if (mistyped || abbreviated) {
      matches.push({ candidate, distance, contains });
    }
  }
  matches.sort((a, b) => a.distance - b.distance);
  return matches
    .slice(0, maxSuggestions)
    .filter((match) => match.distance === matches[0].distance || match.contains)
    .map((match) => match.candidate);
}

/** Returns the Levenshtein distance. */
function editDistance(a: readonly string[], b: readonly string[]): number {
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const substitution = above[j] + (a[i] === b[j] ? 0 : 1);
      row.push(Math.min(substitution, above[j + 1] + 1, row[j] + 1));
    }
    above = row;
  }
  return above[b.length];
}
