import { lowerCase, quote } from "../table/text.js";

/** A mistake in a filter. The message gives its place, and the cure where that is known. */
export class FilterError extends Error {
  override readonly name = "FilterError";

  constructor(
    expression: string,
    /** The index in the expression at which the mistake starts. */
    readonly at: number,
    /** The message without the expression and the place. */
    readonly reason: string,
  ) {
    const place = at < expression.length ? `at character ${[...expression.slice(0, at)].length + 1}` : "at its end";
    super(`the filter ${quote(expression)}, ${place}: ${reason}`);
  }
}

export interface Token {
  /** A symbol is an operator, a bracket or a keyword. A literal is a number, a date or a truth value. */
  readonly type: "end" | "symbol" | "name" | "literal" | "quoted";
  /** A symbol has its usual spelling, and quotes are taken off. */
  readonly text: string;
  readonly at: number;
  readonly length: number;
}

export const quotingAdvice = 'put text in "quotes", and an odd name in `backquotes`';

const usualSpellings: ReadonlyMap<string, string> = new Map([
  ..."== != < <= > >= && || ! in null ( ) [ ] ,".split(" ").map((symbol) => [symbol, symbol] as const),
  ...Object.entries({ "=": "==", "<>": "!=", and: "&&", or: "||", not: "!" }),
]);

const spacePattern = /\p{White_Space}*/uy;
const wordPattern = /[\p{L}_][\p{L}\p{Nd}\p{M}_.:]*/uy;
const literalPattern = /[\p{Nd}.+-][\p{L}\p{Nd}\p{M}_.:+-]*/uy;

function matchAt(pattern: RegExp, text: string, at: number): string {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0] ?? "";
}

/** Splits an expression into tokens, the last of which is its end. */
export function tokenize(expression: string): Token[] {
  const tokens: Token[] = [];
  let at = matchAt(spacePattern, expression, 0).length;
  while (at < expression.length) {
    const token = tokenAt(expression, at);
    tokens.push(token);
    at += token.length;
    at += matchAt(spacePattern, expression, at).length;
  }
  tokens.push({ type: "end", text: "", at, length: 0 });
  return tokens;
}

function tokenAt(expression: string, at: number): Token {
  if ("\"'`".includes(expression[at])) {
    return quotedToken(expression, at);
  }
  const word = matchAt(wordPattern, expression, at);
  if (word !== "") {
    return wordToken(word, at);
  }
  const literal = matchAt(literalPattern, expression, at);
  if (literal !== "") {
    return { type: "literal", text: literal, at, length: literal.length };
  }
  for (const symbol of [expression.slice(at, at + 2), expression[at]]) {
    const text = usualSpellings.get(symbol);
    if (text !== undefined) {
      return { type: "symbol", text, at, length: symbol.length };
    }
  }
  const [character] = expression.slice(at);
  if (character === "&" || character === "|") {
    throw new FilterError(expression, at, `write ${character}${character} for ${character}`);
  }
  throw new FilterError(expression, at, `${quote(character, "'")} means nothing here; ${quotingAdvice}`);
}

function wordToken(word: string, at: number): Token {
  const lower = lowerCase(word);
  const keyword = usualSpellings.get(lower);
  const length = word.length;
  if (keyword !== undefined) {
    return { type: "symbol", text: keyword, at, length };
  }
  if (lower === "true" || lower === "false") {
    return { type: "literal", text: lower, at, length };
  }
  return { type: "name", text: word, at, length };
}

/** Reads text or, in backquotes, a name. A backslash protects the next character. */
function quotedToken(expression: string, at: number): Token {
  const mark = expression[at];
  let text = "";
  for (let i = at + 1; i < expression.length; i++) {
    if (expression[i] === mark) {
      return { type: mark === "`" ? "name" : "quoted", text, at, length: i + 1 - at };
    }
    if (expression[i] === "\\" && i + 1 < expression.length) {
      i++;
    }
    text += expression[i];
  }
  throw new FilterError(expression, at, `this ${mark} is never closed`);
}

/** Returns the name of an array as a filter must have it. */
export function spellName(name: string): string {
  const isPlain = name !== "" && matchAt(wordPattern, name, 0) === name && wordToken(name, 0).type === "name";
  return isPlain ? name : `\`${name.replace(/[\\`]/g, "\\$&")}\``;
}
