// Reads the container of an archive: its head, its index and its chunks. docs/format.md is the specification.
// The decoders of meshes and textures are not exported here, so that only the worker's bundle holds them.

export { type Chunk, readExtent, verifyChunk } from "./chunk.js";
export { check, damaged, decoding, FormatError, type FormatErrorKind } from "./errors.js";
export { firstReadBytes, type Head, parseHead } from "./head.js";
export { type Grid, type Info, toMetres } from "./info.js";
export { isLeaf, maxDepth, parseIndexPage } from "./tiles.js";
export type { Cages, Level, Texture, Tile, TileArray } from "./tiles.js";
export { maxChunkBytes, WireReader } from "./wire.js";
export { hashToHex, xxh64 } from "./xxh64.js";
export { decompress, decompressUnsized } from "./zstd.js";
