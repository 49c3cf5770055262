export type { ArrayInfo, Category } from "./catalogue.js";
export type { ReadChunks } from "./chunks.js";
export { type BuildMesh, districts } from "./locate.js";
export { findArray, NoArrayError } from "./lookup.js";
export type { Attribute, FeatureRecord } from "./page.js";
export { FeatureTable, type Found, NoFeatureError } from "./table.js";
export type { Kind } from "./value.js";
