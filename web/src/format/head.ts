// The start of an archive. See docs/format.md, "Head".

import type { Chunk } from "./chunk.js";
import { check, decoding, FormatError } from "./errors.js";
import { type Info, parseInfo } from "./info.js";
import { IndexReader, minTileBytes, type Tile } from "./tiles.js";
import { WireReader } from "./wire.js";
import { hashToHex, xxh64 } from "./xxh64.js";

/** This many bytes at an archive's start are sure to hold its head. The root tile's levels follow the head at once. */
export const firstReadBytes = 64 << 10;

const magic = [0x89, 0x43, 0x4c, 0x4f, 0x44, 0x0d, 0x0a, 0x1a];
const newestVersion = 2;
/** The magic, the version, the head's size and its checksum. */
const preambleBytes = 24;
const tablePageRows = 4096;

export interface Head {
  /** The version of the format. */
  readonly version: number;
  /** The bytes that the head takes. */
  readonly size: number;
  readonly info: Info;
  readonly root: Tile;
  /** The root of the feature table. */
  readonly table: Chunk;
  /** One more than the highest number that a feature has had. It exceeds `info.features` once some are removed. */
  readonly featureNumbers: number;
  /** The values of the head's extensions, by kind. */
  readonly extensions: ReadonlyMap<number, Uint8Array>;
}

/** Verifies and decodes an archive's first {@link firstReadBytes}, or the whole of a shorter one. */
export function parseHead(first: Uint8Array): Head {
  checkMagic(first);
  const cutShort = `it is cut short inside its head, at byte ${first.length}`;
  check(first.length >= preambleBytes, cutShort);
  const preamble = new WireReader(first.subarray(magic.length));
  const version = preamble.u32();
  const size = preamble.u32();
  const checksum = preamble.u64();
  if (version < 1 || version > newestVersion) {
    throw new FormatError(
      `the archive has format version ${version}, and this client reads versions 1 to ${newestVersion}; ` +
        "publish it with a newer citylod",
      "version",
    );
  }
  check(size >= preambleBytes && size <= firstReadBytes, `its head cannot take ${size} bytes`);
  check(size <= first.length, cutShort);
  // The copy keeps the extensions from holding on to the whole first read.
  const body = new Uint8Array(first.subarray(preambleBytes, size));
  check(xxh64(body) === checksum, `its head, the first ${size} bytes, fails its checksum`);
  return decoding("its head", () => parseBody(body, version, size, hashToHex(checksum)));
}

function checkMagic(first: Uint8Array): void {
  const start = first.subarray(0, magic.length);
  if (start.length > 0 && start.every((byte, i) => byte === magic[i])) return;
  const text = new TextDecoder().decode(first.subarray(0, 256));
  let message = "this is not a citylod archive; make one with `citylod import`";
  if (first.length === 0) {
    message = "this is an empty file, not a citylod archive; upload it again";
  } else if (/^\s*<(!doctype\s+html|html|head|body|!--)/i.test(text)) {
    message = "this is a web page, not a citylod archive; check that the address leads to the .clod file itself";
  }
  throw new FormatError(message, "not-archive");
}

function parseBody(body: Uint8Array, version: number, size: number, buildId: string): Head {
  const reader = new IndexReader(body, size);
  const info = parseInfo(reader.text(), size, buildId);
  const table = reader.chunk();
  const featureNumbers = reader.uvar(0xffffffff);
  reader.chunk(); // Only `citylod update` needs the update metadata.
  const roots = reader.tiles(0);
  const extensions = version >= 2 ? reader.extensions() : new Map<number, Uint8Array>();
  reader.finish();
  check(roots.length === 1, "it does not have one root tile");
  check(info.grid > 0, "its grid has no size");

  const bytesAfterHead = info.bytes - size;
  const tilesFit = info.tiles > 0 && info.tiles <= bytesAfterHead / minTileBytes + 1;
  const featuresFit = info.features <= featureNumbers && Math.floor(featureNumbers / tablePageRows) <= bytesAfterHead;
  check(tilesFit && featuresFit, "its counts do not fit the size of the file");
  return { version, size, info, root: roots[0], table, featureNumbers, extensions };
}
