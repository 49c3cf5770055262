export { FilterError, spellName } from "./lexer.js";
export { filterFeatures, type FilterResult } from "./mask.js";
export { type Filter, parseFilter } from "./parser.js";
