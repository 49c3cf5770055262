// Roughly where each feature lies. See docs/format.md, "Boxes".

import { check } from "../format/index.js";
import { pageRows, type TableReader, unzigzag } from "./coding.js";

/** A rectangle on the map, in metres. It holds its feature, to within a step of the grid. */
export interface MapBox {
  readonly min: readonly [number, number];
  readonly max: readonly [number, number];
}

const minCellExponent = -4;
const maxCellExponent = 16;
const maxCellNumber = 2 ** 48;
/** The two-bit number which says that the real one follows in another stream. */
const escapeCode = 3;

/** Reads the boxes of a page's rows, up to the last that is no hole. */
export function readBoxes(reader: TableReader): MapBox[] {
  const exponent = reader.svar();
  const symbols = reader.stream().data;
  const escaped = reader.stream();
  check(exponent >= minCellExponent && exponent <= maxCellExponent, "its cells' size is out of range");
  check(symbols.length <= pageRows, "it has too many boxes");
  const cellM = 2 ** exponent;
  const field = (symbol: number, index: number): number => {
    const number = (symbol >> (2 * index)) & 3;
    return number === escapeCode ? escaped.uvar(maxCellNumber) : number;
  };
  let x = 0;
  let y = 0;
  return Array.from(symbols, (symbol) => {
    x += unzigzag(field(symbol, 0));
    y += unzigzag(field(symbol, 1));
    const cellsAcross = field(symbol, 2) + 1;
    const cellsUp = field(symbol, 3) + 1;
    return { min: [x * cellM, y * cellM], max: [(x + cellsAcross) * cellM, (y + cellsUp) * cellM] };
  });
}
