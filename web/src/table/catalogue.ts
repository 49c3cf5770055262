import { type Kind, maxComponents, type Value } from "./value.js";

const associations = ["vertex", "corner", "face", "feature"] as const;
const kinds: readonly Kind[] = ["number", "boolean", "date", "text"];

/** A named array of an archive. */
export interface ArrayInfo {
  /** An attribute's own name, unless that is "id", "type", "parent" or taken: then "attributes." comes before it. */
  readonly name: string;
  readonly association: (typeof associations)[number];
  /** The key of a feature array's column in the table, and otherwise "". */
  readonly column: string;
  readonly kind: Kind;
  readonly components: number;
  /** How many features have a value, in a feature array. */
  readonly count: number;
  /** The bounds of each component. */
  readonly min: readonly number[];
  readonly max: readonly number[];
  /** The ends of a colour ramp. They leave out the outer 2%, and stand-ins such as the year 9999. */
  readonly low: readonly number[];
  readonly high: readonly number[];
  /** The 64 commonest texts, or all the numbers if there are 16 at most. The commonest comes first. */
  readonly categories: readonly Category[];
  /** How many features have any other text. Their value is the number of categories. */
  readonly others: number;
}

/** A value that many features share. */
export interface Category {
  readonly name: string;
  /** What those features have in the array. */
  readonly value: number;
  /** This may be too low where an attribute has over a thousand distinct texts. */
  readonly count: number;
}

/** Parses the catalogue's JSON. It throws a SyntaxError if that is malformed. */
export function parseCatalogue(json: string): ArrayInfo[] {
  return asList(JSON.parse(json)).map(parseArray);
}

function parseArray(entry: unknown): ArrayInfo {
  const fields = asObject(entry);
  const array: ArrayInfo = {
    name: asText(fields.name),
    association: associations[asNumber(fields.association)],
    column: asText(fields.column),
    kind: asText(fields.kind) as Kind,
    components: asNumber(fields.components),
    count: asNumber(fields.count),
    min: asList(fields.min).map(asNumber),
    max: asList(fields.max).map(asNumber),
    low: asList(fields.low).map(asNumber),
    high: asList(fields.high).map(asNumber),
    categories: asList(fields.categories).map(parseCategory),
    others: asNumber(fields.others),
  };
  check(associations.includes(array.association) && kinds.includes(array.kind));
  check((array.association === "feature") === (array.column !== ""));
  check(array.components >= 1 && array.components <= (array.kind === "number" ? maxComponents : 1));
  check([array.min, array.max, array.low, array.high].every((bounds) => bounds.length === array.components));
  return array;
}

function parseCategory(entry: unknown): Category {
  const fields = asObject(entry);
  return { name: asText(fields.name), value: Math.fround(asNumber(fields.value)), count: asNumber(fields.count) };
}

function check(condition: boolean): asserts condition {
  if (!condition) {
    throw new SyntaxError("the catalogue is malformed");
  }
}

function asObject(json: unknown): Record<string, unknown> {
  check(typeof json === "object" && json !== null);
  return json as Record<string, unknown>;
}

// The writer leaves out a list, a text or a number that is empty or zero.

function asList(json: unknown): unknown[] {
  const list = json ?? [];
  check(Array.isArray(list));
  return list;
}

function asText(json: unknown): string {
  const text = json ?? "";
  check(typeof text === "string");
  return text;
}

function asNumber(json: unknown): number {
  const number = json ?? 0;
  check(typeof number === "number");
  return number;
}

/** Returns a function that gives a value's components in an array, or NaNs if the value does not suit the array. */
export function valueEncoder(array: ArrayInfo): (value: Value) => readonly number[] {
  const none = new Array<number>(array.components).fill(NaN);
  if (array.kind !== "text") {
    return (value) => {
      // A code such as "007" is text, but counts as a number in an attribute that is numeric.
      const kind = value.kind === "text" ? "number" : value.kind;
      return kind === array.kind && value.numbers.length === array.components ? value.numbers : none;
    };
  }
  // Release 0.1.0 kept the source's spelling of accents. An exact match comes first, and then the commonest.
  const rarestFirst = array.categories.toReversed();
  const categories = new Map([
    ...rarestFirst.map(({ name, value }) => [name.normalize("NFC"), [value]] as const),
    ...rarestFirst.map(({ name, value }) => [name, [value]] as const),
  ]);
  const other = [array.categories.length];
  return (value) => (value.kind === null || value.nested ? none : (categories.get(value.text) ?? other));
}
