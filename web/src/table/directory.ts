// The chunks from which all others of the table are found. See docs/format.md, "Feature table".

import { type Chunk, check, damaged, decoding, readExtent, WireReader } from "../format/index.js";
import { type ArrayInfo, parseCatalogue } from "./catalogue.js";
import { PrecedingChunks } from "./chunks.js";
import { directoryPages, pageRows, segmentPages, TableReader } from "./coding.js";
import { idKey, parentKey, restKey } from "./page.js";
import { fromUtf8 } from "./text.js";
import { attributeName } from "./value.js";

export interface Root {
  readonly directories: readonly Chunk[];
  readonly segments: readonly Chunk[];
  readonly arrays: readonly ArrayInfo[];
}

/** The least that a chunk's distance, size and checksum take in the root. */
const minReferenceBytes = 10;

export function parseRoot(root: Chunk, data: Uint8Array, featureCount: number): Root {
  return decoding(`the feature table at offset ${root.offset}`, () => {
    const reader = new TableReader(data);
    const readList = (pagesEach: number): Chunk[] => {
      const length = reader.count(Infinity, minReferenceBytes);
      check(length === Math.ceil(featureCount / (pagesEach * pageRows)), "it does not suit the number of features");
      return Array.from({ length }, () => readExtent(reader, root.offset - reader.uvar(root.offset)));
    };
    const directories = readList(directoryPages);
    const segments = readList(segmentPages);
    const catalogue = fromUtf8(reader.stream().data);
    reader.finish();
    try {
      return { directories, segments, arrays: parseCatalogue(catalogue) };
    } catch {
      throw damaged("its catalogue is malformed");
    }
  });
}

/** For each column's key, its chunk in each of the directory's pages that has one. */
export type Directory = ReadonlyMap<string, readonly (Chunk | undefined)[]>;

export function parseDirectory(directory: Chunk, data: Uint8Array): Directory {
  return decoding(`the directory of records at offset ${directory.offset}`, () => {
    const reader = new WireReader(data);
    const chunks = new PrecedingChunks();
    const columns = new Map<string, (Chunk | undefined)[]>();
    while (reader.remaining > 0) {
      const key = reader.text();
      const pageBits = reader.uvar(2 ** directoryPages - 1);
      check(!columns.has(key), "a column comes twice");
      const pages: (Chunk | undefined)[] = [];
      for (let bits = pageBits; bits !== 0; bits >>>= 1) {
        pages.push(bits & 1 ? chunks.add(reader) : undefined);
      }
      columns.set(key, pages);
    }
    chunks.finish(directory);
    return columns;
  });
}

/** Returns, by their keys, the chunks that hold some columns of a page, or all of them if `keys` is null. */
export function pageChunks(directory: Directory, page: number, keys: readonly string[] | null): Map<string, Chunk> {
  const chunkOf = (key: string): Chunk | undefined => directory.get(key)?.[page % directoryPages];
  const wanted = [...(keys ?? directory.keys())];
  if (wanted.includes(parentKey)) {
    wanted.push(idKey); // Parents are stored as prefixes of ids.
  }
  const chunks = new Map<string, Chunk>();
  for (const key of wanted) {
    const holder = chunkOf(key) === undefined && attributeName(key) !== null ? restKey : key;
    const chunk = chunkOf(holder);
    if (chunk !== undefined) {
      chunks.set(holder, chunk);
    }
  }
  return chunks;
}
