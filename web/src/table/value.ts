/** The way in which values become numbers: a boolean is 0 or 1, a date is in years, and text is its category. */
export type Kind = "number" | "boolean" | "date" | "text";

/** An attribute's value, interpreted. */
export interface Value {
  /** This is null for a missing value, and also for JSON's null and for empty text. */
  readonly kind: Kind | null;
  /** There are none in what is nested, nor in text other than a code such as "007". */
  readonly numbers: readonly number[];
  /** A string's content in Unicode's composed form (NFC), or anything else as JSON. */
  readonly text: string;
  /** Whether it is an object, or a list that is not 1 to 4 numbers. */
  readonly nested: boolean;
}

export const maxComponents = 4;
export const missingValue: Value = { kind: null, numbers: [], text: "", nested: false };

const maxFloat32 = 3.4028234663852886e38;
const decimalNumber = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const isoDate = /^(\d{4})-(\d\d)-(\d\d)(?:$|[T Z+-])/;
const daysBeforeMonth = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];

/** The key of an attribute's column is this and its name. */
const attributePrefix = "=";

/** Returns the name of the attribute that a column holds, or null if it is one of the table's own. */
export function attributeName(key: string): string | null {
  return key.startsWith(attributePrefix) ? key.slice(attributePrefix.length) : null;
}

/** Interprets what a column stores: JSON for an attribute, and otherwise plain text. */
export function parseStored(key: string, stored: string): Value {
  if (!key.startsWith(attributePrefix)) {
    return plainText(stored);
  }
  if (stored === "null") {
    return missingValue;
  }
  if (stored.startsWith('"')) {
    return parseText(unquote(stored));
  }
  return stored.startsWith("[") || stored.startsWith("{") ? parseList(stored) : parseText(stored);
}

/** Interprets text, which may spell a number, a date or a truth value. */
export function parseText(text: string): Value {
  const trimmed = trim(text);
  if (trimmed === "") {
    return missingValue;
  }
  const number = parseNumber(trimmed);
  if (number !== null) {
    const hasLeadingZero = /^0\d/.test(trimmed);
    return scalar(hasLeadingZero ? "text" : "number", number, text);
  }
  const years = parseDate(trimmed);
  if (years !== null) {
    return scalar("date", years, text);
  }
  if (/^(?:true|false)$/iu.test(trimmed)) {
    return scalar("boolean", trimmed.toLowerCase() === "true" ? 1 : 0, text);
  }
  return plainText(text);
}

function scalar(kind: Kind, number: number, text: string): Value {
  return { kind, numbers: [number], text, nested: false };
}

function plainText(text: string): Value {
  return { kind: "text", numbers: [], text: text.normalize("NFC"), nested: false };
}

function parseList(json: string): Value {
  const inside = json.slice(1, json.endsWith("]") ? -1 : undefined);
  const numbers = inside.split(",", maxComponents + 1).map((part) => parseNumber(trim(part)));
  if (numbers.length <= maxComponents && numbers.every((number) => number !== null)) {
    return { kind: "number", numbers, text: json, nested: false };
  }
  return { kind: "text", numbers: [], text: json, nested: true };
}

/** Returns the content of a JSON string, or "" if it is malformed. */
function unquote(json: string): string {
  if (!json.includes("\\")) {
    return json.slice(1, -1);
  }
  try {
    // Go reads half a surrogate pair as the replacement character.
    return (JSON.parse(json) as string).replace(/\p{Surrogate}/gu, "\ufffd");
  } catch {
    return "";
  }
}

/** Removes JSON's white space, which is less than JavaScript's, from both ends. */
function trim(text: string): string {
  const isSpace = (at: number): boolean => " \t\r\n".includes(text[at]);
  let from = 0;
  let to = text.length;
  while (from < to && isSpace(from)) {
    from++;
  }
  while (from < to && isSpace(to - 1)) {
    to--;
  }
  return text.slice(from, to);
}

function parseNumber(text: string): number | null {
  const number = decimalNumber.test(text) ? Number(text) : NaN;
  return Math.abs(number) <= maxFloat32 ? number : null;
}

/** Reads an ISO 8601 date as years and their fractions. It ignores a time or a zone after it. */
function parseDate(text: string): number | null {
  const match = isoDate.exec(text);
  if (match === null) {
    return null;
  }
  const [year, month, day] = match.slice(1).map(Number);
  const isLeapYear = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const daysBefore = (first: number): number => daysBeforeMonth[first - 1] + (isLeapYear && first > 2 ? 1 : 0);
  if (month < 1 || month > 12 || day < 1 || day > daysBefore(month + 1) - daysBefore(month)) {
    return null;
  }
  return year + (daysBefore(month) + day - 1) / daysBefore(13);
}
