// One page's values of one attribute. See docs/format.md, "Column".

import { check, type WireReader } from "../format/index.js";
import { BitReader, exactBits, pageRows, type TableReader, unzigzag } from "./coding.js";
import { fromUtf8 } from "./text.js";

export interface Column {
  /** For each row, 0 if it has no value, or else one more than the index of its value. */
  readonly codes: Uint16Array;
  /** How many distinct values there are. */
  readonly valueCount: number;
  /** Spells a value. That is put off until now since a record needs only one of them. */
  readonly value: (index: number) => string;
}

/** A value's text without its longest number. */
interface Template {
  readonly prefix: Uint8Array;
  readonly suffix: Uint8Array;
  /** At least so many digits are written; 0 if there is no number. */
  readonly digits: number;
  /** How many of them come after a point. */
  readonly decimals: number;
  /** The number of the last value that was read with this template. */
  last: Integer;
  /** The prefix and the suffix, once a value has been spelt. */
  text: readonly [string, string] | null;
}

/** A bigint, which is slow, stands only for what a number cannot hold. */
type Integer = number | bigint;

const maxDigits = 18;
const maxNumberBits = 62;
/** About the memory that a column's codes take, and that a value takes besides its text. */
const columnBytes = 2 * pageRows;
const valueBytes = 32;
const noBytes = new Uint8Array(0);

/** The symbols of a row's value. `earlier + i` names the earlier value `i`. */
const RowSymbol = { new: 0, same: 1, earlier: 2 } as const;

export function readColumn(reader: TableReader): Column {
  const count = reader.uvar(pageRows);
  const gaps = reader.stream();
  const symbols = reader.stream();
  const isDense = gaps.remaining === 0;
  const allDistinct = symbols.remaining === 0;
  reader.spend(columnBytes);
  const codes = new Uint16Array(pageRows);
  let row = 0;
  let valueCount = 0;
  let code = 0;
  for (let i = 0; i < count; i++) {
    row += isDense ? 0 : gaps.uvar(pageRows);
    const symbol = allDistinct ? RowSymbol.new : symbols.uvar(RowSymbol.earlier + valueCount - 1);
    if (symbol === RowSymbol.new) {
      valueCount++;
      code = valueCount;
    } else if (symbol !== RowSymbol.same) {
      code = symbol - RowSymbol.earlier + 1;
    }
    check(row < pageRows && code > 0, "a row is out of range");
    codes[row] = code;
    row++;
  }
  return { codes, valueCount, value: readValues(reader, valueCount) };
}

/** Returns a row's value, or null if it has none. */
export function valueAt(column: Column | undefined, row: number): string | null {
  return column === undefined || column.codes[row] === 0 ? null : column.value(column.codes[row] - 1);
}

function readValues(reader: TableReader, count: number): Column["value"] {
  const hasDifferences = reader.uvar(1) === 1;
  const uses = reader.stream();
  const shapes = reader.stream();
  const text = reader.stream();
  const classes = reader.stream();
  const bits = new BitReader(reader.stream().data);
  const templates: Template[] = [];
  const templateOf: Template[] = [];
  const numbers: Integer[] = [];
  for (let i = 0; i < count; i++) {
    const use = uses.uvar(templates.length);
    if (use === 0) {
      templates.push(readTemplate(shapes, text));
    }
    const template = templates[use === 0 ? templates.length - 1 : use - 1];
    if (template.digits > 0) {
      const number = readNumber(classes.uvar(maxNumberBits), bits);
      template.last = hasDifferences ? addZigzag(template.last, number) : number;
      check(template.last >= 0, "a number is negative");
    }
    reader.spend(template.prefix.length + template.suffix.length + valueBytes);
    templateOf.push(template);
    numbers.push(template.last);
  }
  return (index) => spell(templateOf[index], numbers[index]);
}

function readTemplate(shapes: WireReader, text: WireReader): Template {
  const prefix = text.take(shapes.uvar());
  const digits = shapes.uvar(maxDigits);
  const decimals = digits > 0 ? shapes.uvar(digits - 1) : 0;
  const suffix = digits > 0 ? text.take(shapes.uvar()) : noBytes;
  return { prefix, suffix, digits, decimals, last: 0, text: null };
}

/** Reads a number of a known length in bits, of which the highest is not stored. */
function readNumber(length: number, bits: BitReader): Integer {
  if (length === 0) {
    return 0;
  }
  if (length <= exactBits) {
    return 2 ** (length - 1) + bits.read(length - 1);
  }
  const low = bits.read(32);
  const high = 2 ** (length - 33) + bits.read(length - 33);
  return (BigInt(high) << 32n) | BigInt(low);
}

function addZigzag(last: Integer, zigzag: Integer): Integer {
  if (typeof last === "number" && typeof zigzag === "number") {
    const sum = last + unzigzag(zigzag);
    if (Number.isSafeInteger(sum)) {
      return sum;
    }
  }
  const wide = BigInt(zigzag);
  return BigInt.asIntN(64, BigInt(last) + ((wide >> 1n) ^ -(wide & 1n)));
}

function spell(template: Template, number: Integer): string {
  template.text ??= [fromUtf8(template.prefix), fromUtf8(template.suffix)];
  const [prefix, suffix] = template.text;
  if (template.digits === 0) {
    return prefix;
  }
  const digits = number.toString().padStart(template.digits, "0");
  if (template.decimals === 0) {
    return prefix + digits + suffix;
  }
  const point = digits.length - template.decimals;
  return `${prefix}${digits.slice(0, point)}.${digits.slice(point)}${suffix}`;
}
