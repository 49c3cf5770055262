import { type Chunk, check, readExtent, type WireReader } from "../format/index.js";

/**
 * Fetches chunks with one request, and returns the verified bytes of each. The chunks are in the order of the file,
 * and there may be short gaps between them.
 */
export type ReadChunks = (run: readonly Chunk[], signal?: AbortSignal) => Promise<Uint8Array[]>;

/** The most unwanted bytes that a request reads between two chunks, to save another request. They are Go's. */
export const MaxGap = { columns: 0, meshes: 2 << 10, records: 16 << 10 } as const;

/** The most that one request asks for, unless a chunk is larger. */
const maxRunBytes = 4 << 20;
/** The cache holds the compressed columns of a few pages, or a few columns of a large city. */
export const cacheBytes = 4 << 20;
/** About what the cache takes for an entry, besides its bytes. */
const entryBytes = 256;

/** Reads chunks, neighbours together, and remembers those that it read last. */
export class ChunkCache {
  /** The bytes by the chunks' checksums, least recently used first. */
  private readonly entries = new Map<bigint, Uint8Array>();
  private heldBytes = 0;

  constructor(private readonly readRun: ReadChunks) {}

  get bytes(): number {
    return this.heldBytes;
  }

  /** Returns the bytes of some chunks, in the order given. The caller must not change them. */
  async read(chunks: readonly Chunk[], maxGap: number, signal?: AbortSignal): Promise<Uint8Array[]> {
    signal?.throwIfAborted();
    const found = chunks.map((chunk) => this.recall(chunk));
    const missing = chunks.filter((_, i) => found[i] === undefined);
    const fetched = new Map<Chunk, Uint8Array>();
    const fetchRun = async (run: readonly Chunk[]): Promise<void> => {
      const data = await this.readRun(run, signal);
      run.forEach((chunk, i) => fetched.set(chunk, this.remember(chunk, data[i])));
    };
    await Promise.all(joinRuns(missing, maxGap).map(fetchRun));
    return chunks.map((chunk, i) => found[i] ?? fetched.get(chunk)!);
  }

  private recall({ checksum }: Chunk): Uint8Array | undefined {
    const data = this.entries.get(checksum);
    if (data !== undefined) {
      this.entries.delete(checksum);
      this.entries.set(checksum, data);
    }
    return data;
  }

  /** Keeps and returns a copy, since a view would hold on to the whole reply. */
  private remember({ checksum }: Chunk, view: Uint8Array): Uint8Array {
    const data = new Uint8Array(view);
    if (!this.entries.has(checksum) && data.length <= cacheBytes / 2) {
      this.entries.set(checksum, data);
      this.heldBytes += data.length + entryBytes;
    }
    for (const [key, oldest] of this.entries) {
      if (this.heldBytes <= cacheBytes) {
        break;
      }
      this.entries.delete(key);
      this.heldBytes -= oldest.length + entryBytes;
    }
    return data;
  }
}

/** Sorts chunks into runs that one request each can serve. */
export function joinRuns(chunks: readonly Chunk[], maxGap: number): Chunk[][] {
  const runs: Chunk[][] = [];
  let start = 0;
  let end = -Infinity;
  for (const chunk of chunks.toSorted((a, b) => a.offset - b.offset)) {
    const gap = chunk.offset - end;
    end = chunk.offset + chunk.size;
    if (gap < 0 || gap > maxGap || end - start > maxRunBytes) {
      runs.push([]);
      start = chunk.offset;
    }
    runs[runs.length - 1].push(chunk);
  }
  return runs;
}

/** Reads the extents of chunks that lie one after another, and end where the chunk that lists them starts. */
export class PrecedingChunks {
  private readonly chunks: { offset: number; size: number; checksum: bigint }[] = [];
  private size = 0;

  /** Reads the next extent. Its offset is right once {@link finish} has been called. */
  add(reader: WireReader): Chunk {
    const chunk = readExtent(reader, this.size);
    this.size += chunk.size;
    this.chunks.push(chunk);
    return chunk;
  }

  finish(holder: Chunk): Chunk[] {
    check(this.size <= holder.offset, "its chunks lie before the start of the file");
    for (const chunk of this.chunks) {
      chunk.offset += holder.offset - this.size;
    }
    return this.chunks;
  }
}
