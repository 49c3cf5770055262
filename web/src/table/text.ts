const surrogateFirst = 0xd800;
const surrogateLast = 0xdfff;

/** Orders texts by code point, as Go does. JavaScript's own order puts surrogate pairs before U+E000. */
export function compareText(a: string, b: string): number {
  const common = Math.min(a.length, b.length);
  for (let i = 0; i < common; i++) {
    if (a.charCodeAt(i) !== b.charCodeAt(i)) {
      return Math.sign(rank(a.charCodeAt(i)) - rank(b.charCodeAt(i)));
    }
  }
  return Math.sign(a.length - b.length);
}

function rank(codeUnit: number): number {
  const isSurrogate = codeUnit >= surrogateFirst && codeUnit <= surrogateLast;
  return isSurrogate ? codeUnit + 0x10000 : codeUnit;
}

/** Maps each character to one character, whatever its neighbours, as Go does. JavaScript makes two of "İ". */
export function lowerCase(text: string): string {
  return Array.from(text, (character) => [...character.toLowerCase()][0]).join("");
}

const escapes: Readonly<Record<string, string>> = {
  "\\": "\\\\",
  "\x07": "\\a",
  "\b": "\\b",
  "\f": "\\f",
  "\v": "\\v",
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
};
const printable = /[\p{L}\p{M}\p{N}\p{P}\p{S} ]/u;

/** Puts text in quotes for a message, with escapes for what would not show. */
export function quote(text: string, mark = '"'): string {
  const escape = (character: string): string => {
    if (character === mark) {
      return `\\${mark}`;
    }
    return escapes[character] ?? (printable.test(character) ? character : hexEscape(character.codePointAt(0) ?? 0));
  };
  return mark + Array.from(text, escape).join("") + mark;
}

function hexEscape(codePoint: number): string {
  const hex = codePoint.toString(16);
  if (codePoint < 0x80) {
    return `\\x${hex.padStart(2, "0")}`;
  }
  return codePoint < 0x10000 ? `\\u${hex.padStart(4, "0")}` : `\\U${hex.padStart(8, "0")}`;
}

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export function toUtf8(text: string): Uint8Array {
  return encoder.encode(text);
}

export function fromUtf8(bytes: Uint8Array): string {
  return bytes.length === 0 ? "" : decoder.decode(bytes);
}
