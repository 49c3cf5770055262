import type { Cells } from "../table/page.js";
import { compareText } from "../table/text.js";
import { type Kind, missingValue, type Value } from "../table/value.js";
import type { Token } from "./lexer.js";

/** Says whether a row of a page passes. The columns are those of the filter's keys. */
export type Predicate = (columns: readonly Cells[], row: number) => boolean;

/** A column, one component of it, or a constant. */
export interface Operand {
  readonly token: Token;
  readonly kind: Kind | null;
  /** This is null for a column. */
  readonly constant: Value | null;
  /** Whether it has several components. */
  readonly isList: boolean;
  readonly value: (columns: readonly Cells[], row: number) => Value;
}

export function constantOperand(token: Token, constant: Value): Operand {
  return { token, kind: constant.kind, constant, isList: false, value: () => constant };
}

export function columnOperand(token: Token, kind: Kind, column: number, isList: boolean): Operand {
  const value: Operand["value"] = (columns, row) => columns[column].values[columns[column].indices[row]];
  return { token, kind, constant: null, isList, value };
}

export function componentOperand(whole: Operand, component: number): Operand {
  const value: Operand["value"] = (columns, row) => {
    const { kind, numbers, text, nested } = whole.value(columns, row);
    return component < numbers.length ? { kind, numbers: [numbers[component]], text, nested } : missingValue;
  };
  return { ...whole, isList: false, value };
}

/** Returns the sign of a less b, or null if neither can come before the other. */
function order(a: Value, b: Value): number | null {
  if (a.kind === "text" && b.kind === "text") {
    return compareText(a.text, b.text);
  }
  if (a.numbers.length !== 1 || b.numbers.length !== 1) {
    return null;
  }
  const sign = Math.sign(a.numbers[0] - b.numbers[0]);
  // Long ids differ in digits that a 64-bit float lacks.
  const isRounded = Math.abs(a.numbers[0]) > Number.MAX_SAFE_INTEGER;
  return sign === 0 && isRounded && a.text.length === b.text.length ? compareText(a.text, b.text) : sign;
}

export function comparison(left: Operand, operator: string, right: Operand): Predicate {
  if (operator === "!=") {
    return not(comparison(left, "==", right));
  }
  // This says what passes when the left is less, equal or greater.
  const passes = [operator.startsWith("<"), operator.endsWith("="), operator.startsWith(">")];
  const isEquality = operator === "==";
  const columnsOnly = left.constant === null && right.constant === null;
  return (columns, row) => {
    const a = left.value(columns, row);
    const b = right.value(columns, row);
    const sign = order(a, b);
    if (sign !== null) {
      return passes[sign + 1];
    }
    // Values with no order can still be equal. A missing one equals only a constant, not another column's.
    const missingInColumn = a.kind === null && columnsOnly;
    return isEquality && !missingInColumn && a.text === b.text;
  };
}

/** Tests for a value that is neither false nor 0. */
export function isTruthy(operand: Operand): Predicate {
  return (columns, row) => {
    const { kind, numbers } = operand.value(columns, row);
    return kind !== null && (numbers.length !== 1 || numbers[0] !== 0);
  };
}

export function not(test: Predicate): Predicate {
  return (columns, row) => !test(columns, row);
}

export function anyOf(tests: readonly Predicate[]): Predicate {
  return tests.length === 1 ? tests[0] : (columns, row) => tests.some((test) => test(columns, row));
}

export function allOf(tests: readonly Predicate[]): Predicate {
  return tests.length === 1 ? tests[0] : (columns, row) => tests.every((test) => test(columns, row));
}
