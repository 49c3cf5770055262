import type { ArrayInfo } from "../table/catalogue.js";
import { findArray, noArrayMessage } from "../table/lookup.js";
import { idKey, parentKey, typeKey } from "../table/page.js";
import { quote } from "../table/text.js";
import { missingValue, parseText } from "../table/value.js";
import { FilterError, quotingAdvice, spellName, type Token, tokenize } from "./lexer.js";
import {
  allOf,
  anyOf,
  columnOperand,
  comparison,
  componentOperand,
  constantOperand,
  isTruthy,
  not,
  type Operand,
  type Predicate,
} from "./predicate.js";

/** A compiled expression. */
export interface Filter {
  /** The columns that it looks at. */
  readonly keys: readonly string[];
  readonly passes: Predicate;
}

/** This bounds the parser's stack. */
const maxNesting = 100;
const comparisonOperators = ["==", "!=", "<", "<=", ">", ">="];

/** Parses an expression of docs/attributes.md, and checks it against a catalogue. It throws a {@link FilterError}. */
export function parseFilter(expression: string, arrays: readonly ArrayInfo[]): Filter {
  return new Parser(expression, arrays).filter();
}

/**
 * A recursive-descent parser of this grammar:
 *
 *     disjunction = conjunction {"||" conjunction}
 *     conjunction = condition {"&&" condition}
 *     condition   = "!" condition | "(" disjunction ")" | operand {comparison operand} | operand ["!"] "in" list
 *     operand     = name ["[" component "]"] | literal | quoted | "null"
 */
class Parser {
  private readonly tokens: readonly Token[];
  private readonly keys: string[] = [];
  private position = 0;

  constructor(
    private readonly expression: string,
    private readonly arrays: readonly ArrayInfo[],
  ) {
    this.tokens = tokenize(expression);
  }

  filter(): Filter {
    const passes = this.disjunction(1);
    if (this.next.type !== "end") {
      throw this.expected("an operator, such as == or &&");
    }
    return { keys: this.keys, passes };
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private error(token: Token, reason: string): FilterError {
    return new FilterError(this.expression, token.at, reason);
  }

  private expected(what: string): FilterError {
    return this.error(this.next, `expected ${what}`);
  }

  /** Takes the next token if it is one of the symbols, and returns that. */
  private accept(...symbols: readonly string[]): string | null {
    const { type, text } = this.next;
    if (type !== "symbol" || !symbols.includes(text)) {
      return null;
    }
    this.position++;
    return text;
  }

  private expect(symbol: string, description = symbol): void {
    if (!this.accept(symbol)) {
      throw this.expected(description);
    }
  }

  /** Parses one or more parts with a separator between them. */
  private separated(separator: string, part: () => Predicate): Predicate[] {
    const parts = [part()];
    while (this.accept(separator)) {
      parts.push(part());
    }
    return parts;
  }

  private disjunction(depth: number): Predicate {
    return anyOf(this.separated("||", () => this.conjunction(depth)));
  }

  private conjunction(depth: number): Predicate {
    return allOf(this.separated("&&", () => this.condition(depth)));
  }

  private condition(depth: number): Predicate {
    if (depth > maxNesting) {
      throw this.error(this.next, `it nests over ${maxNesting} deep`);
    }
    if (this.accept("!")) {
      return not(this.condition(depth + 1));
    }
    if (this.accept("(")) {
      const inner = this.disjunction(depth + 1);
      this.expect(")");
      return inner;
    }
    const left = this.operand();
    if (this.accept("!")) {
      this.expect("in");
      return not(this.list(left));
    }
    return this.accept("in") ? this.list(left) : this.comparisons(left);
  }

  /** Parses what follows an operand: a chain such as 1 < x <= 2, or nothing, which tests the operand itself. */
  private comparisons(first: Operand): Predicate {
    const chain: Predicate[] = [];
    let left = first;
    for (
      let operator = this.accept(...comparisonOperators);
      operator !== null;
      operator = this.accept(...comparisonOperators)
    ) {
      const right = this.operand();
      chain.push(this.checkedComparison(left, operator, right));
      left = right;
    }
    if (chain.length > 0) {
      return allOf(chain);
    }
    if (first.constant !== null) {
      throw this.expected("a comparison, such as < or ==");
    }
    return isTruthy(first);
  }

  private list(left: Operand): Predicate {
    const opening = this.accept("(", "[");
    if (opening === null) {
      throw this.expected("a list, such as (1, 2)");
    }
    const closing = opening === "(" ? ")" : "]";
    const members = this.separated(",", () => this.checkedComparison(left, "==", this.operand()));
    this.expect(closing, `a comma or ${closing}`);
    return anyOf(members);
  }

  private operand(): Operand {
    const token = this.next;
    if (this.accept("null")) {
      return constantOperand(token, missingValue);
    }
    if (token.type === "end" || token.type === "symbol") {
      throw this.expected('a name, a number or "text"');
    }
    this.position++;
    if (token.type === "name") {
      return this.namedOperand(token);
    }
    const constant = parseText(token.text);
    if (token.type === "literal" && constant.numbers.length === 0) {
      throw this.error(token, `${token.text} is no number or date; ${quotingAdvice}`);
    }
    return constantOperand(token, constant);
  }

  private namedOperand(token: Token): Operand {
    const { column, kind, components } = this.featureArray(token);
    if (!this.keys.includes(column)) {
      this.keys.push(column);
    }
    const whole = columnOperand(token, kind, this.keys.indexOf(column), components > 1);
    if (!this.accept("[")) {
      return whole;
    }
    const component = /^[+-]?\d+$/.test(this.next.text) ? Number(this.next.text) : -1;
    if (component < 0 || component >= components) {
      throw this.expected(`a component from 0 to ${components - 1}`);
    }
    this.position++;
    this.expect("]");
    return componentOperand(whole, component);
  }

  private featureArray(token: Token): Pick<ArrayInfo, "column" | "kind" | "components"> {
    const name = token.text;
    if (name === idKey || name === parentKey || name === typeKey) {
      return { column: name, kind: "text", components: 1 };
    }
    const array = findArray(this.arrays, name);
    if (array === undefined) {
      const isCategory = this.arrays.some(({ categories }) => categories.some((category) => category.name === name));
      const reason = isCategory ? `text needs quotes: ${quote(name)}` : noArrayMessage(this.arrays, name, spellName);
      throw this.error(token, reason);
    }
    if (array.association !== "feature") {
      const spelled = spellName(array.name);
      throw this.error(token, `${spelled} is a ${array.association} array, and a filter tests whole features`);
    }
    return array;
  }

  /** Refuses a comparison that cannot be what was meant. */
  private checkedComparison(left: Operand, operator: string, right: Operand): Predicate {
    if (left.constant !== null && right.constant !== null) {
      throw this.error(left.token, "this compares two constants; an odd name goes in `backquotes`");
    }
    const isOrdering = operator !== "==" && operator !== "!=";
    if (left.constant === null) {
      this.checkColumn(left, right, isOrdering);
    }
    if (right.constant === null) {
      this.checkColumn(right, left, isOrdering);
    }
    return comparison(left, operator, right);
  }

  private checkColumn(column: Operand, other: Operand, isOrdering: boolean): void {
    const name = spellName(column.token.text);
    if (column.isList && other.kind !== null) {
      throw this.error(column.token, `${name} is a list; name a component, as in ${name}[0]`);
    }
    if (isOrdering && other.kind === null) {
      throw this.error(other.token, "nothing is before or after a missing value; use == or !=");
    }
    const otherIsText = other.constant?.numbers.length === 0;
    if (isOrdering && column.kind !== "text" && otherIsText) {
      throw this.error(other.token, `${name} is a ${column.kind}, and ${quote(other.token.text)} is not`);
    }
  }
}
