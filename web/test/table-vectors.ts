// The feature tables that internal/filter/web_vectors_test.go describes.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { buildMesh } from "../src/build/index.js";
import { type Chunk, check, firstReadBytes, type Head, parseHead } from "../src/format/index.js";
import { FeatureTable } from "../src/table/index.js";

interface StoredArray {
  readonly name: string;
  readonly association: number;
  readonly categories?: { value: number }[];
}

export interface TableVector {
  readonly file: string;
  readonly root?: { offset: number; size: number; checksum: string; numbers: number };
  readonly arrayCount: number;
  readonly arrays: { index: number; array: StoredArray; values?: string }[];
  readonly records: { feature: number; fields: string[] | null }[];
  readonly ids: { id: string; features?: number[]; bounds?: number[][] }[];
  readonly filters: { expression: string; count?: number; mask?: string; error?: string }[];
}

function readRepositoryFile(path: string): Buffer {
  return readFileSync(new URL(`../../${path}`, import.meta.url));
}

export const tableVectors: TableVector[] = JSON.parse(readRepositoryFile("web/testdata/tables.json").toString());
/** The small table that has every kind of column and value. */
export const oddVector = tableVectors.find(({ file }) => file.endsWith("table-odd.bin"))!;

export function digest(data: Uint8Array | Float32Array): string {
  return createHash("sha256").update(data).digest("hex").slice(0, 12);
}

export function bytesOf(vector: TableVector): Uint8Array {
  return new Uint8Array(readRepositoryFile(vector.file));
}

export interface OpenedTable {
  readonly table: FeatureTable;
  /** The chunks of each request so far. */
  readonly requests: (readonly Chunk[])[];
}

/** Opens a vector's table, or other bytes in its place. Checksums are not looked at, so damage reaches the decoders. */
export function openTable({ root }: TableVector, data: Uint8Array): OpenedTable {
  const head = root
    ? ({ table: { ...root, checksum: BigInt(root.checksum) }, featureNumbers: root.numbers } as unknown as Head)
    : parseHead(data.subarray(0, firstReadBytes));
  const requests: (readonly Chunk[])[] = [];
  const read = async (run: readonly Chunk[]): Promise<Uint8Array[]> => {
    requests.push(run);
    return run.map(({ offset, size }) => {
      check(offset + size <= data.length, "a chunk lies beyond its end");
      return data.subarray(offset, offset + size);
    });
  };
  return { table: new FeatureTable(head, read, async (job) => buildMesh(job)), requests };
}
