// The id index is a Golomb-coded set for each segment of the table. See docs/format.md, "Id index".

import { type Chunk, check, decoding, WireReader, xxh64 } from "../format/index.js";
import { PrecedingChunks } from "./chunks.js";
import { BitReader, pageRows, segmentPages } from "./coding.js";
import { toUtf8 } from "./text.js";

/** The bits of the hash that a bucket spans. */
const bucketBits = 15;
/** The code's remainder has so many more bits than a page's number. */
const spareBits = 2;
const maxHashBits = 32;
const maxPageBits = 9;

/** Where to look for an id in one segment. */
export interface Query {
  readonly firstPage: number;
  /** This is null for a segment of one page, which needs no index. */
  readonly bucket: Chunk | null;
  readonly pageBits: number;
  /** The entry that the id would have if it were in the segment's first page. */
  readonly firstEntry: number;
}

/** Decodes a segment, and finds the bucket of an id in it. */
export function querySegment(segment: Chunk, data: Uint8Array, segmentNumber: number, id: string): Query {
  return decoding(`the index of ids at offset ${segment.offset}`, () => {
    const reader = new WireReader(data);
    const hashBits = reader.uvar(maxHashBits);
    const pageBits = reader.uvar(maxPageBits);
    const preceding = new PrecedingChunks();
    const bucketCount = pageBits === 0 ? 0 : 1 << Math.max(hashBits - bucketBits, 0);
    for (let i = 0; i < bucketCount; i++) {
      preceding.add(reader);
    }
    reader.finish();
    const buckets = preceding.finish(segment);
    const hash = Number(xxh64(toUtf8(id)) >> BigInt(64 - hashBits));
    return {
      firstPage: segmentNumber * segmentPages,
      bucket: pageBits === 0 ? null : buckets[hash >>> bucketBits],
      pageBits,
      firstEntry: (hash % (1 << bucketBits)) << pageBits,
    };
  });
}

/** Returns, in order, the pages that a bucket names for an id. Other ids may match its entries too. */
export function candidatePages(query: Query, data: Uint8Array, featureCount: number): number[] {
  return decoding(`the index of ids at offset ${query.bucket?.offset}`, () => {
    const reader = new WireReader(data);
    const count = reader.uvar(2 * segmentPages * pageRows);
    const bits = new BitReader(reader.rest());
    const remainderBits = query.pageBits + spareBits;
    const endEntry = query.firstEntry + (1 << query.pageBits);
    const pages = new Set<number>();
    let entry = 0;
    for (let i = 0; i < count && entry < endEntry; i++) {
      while (bits.read(1) === 1) {
        entry += 1 << remainderBits;
      }
      entry += bits.read(remainderBits);
      if (entry >= query.firstEntry && entry < endEntry) {
        const page = query.firstPage + entry - query.firstEntry;
        check(page * pageRows < featureCount, "it names a page that does not exist");
        pages.add(page);
      }
    }
    return [...pages];
  });
}
