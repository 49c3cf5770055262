// Gets an archive's head and chunks from a source. Nothing leaves it unverified.

import { type Chunk, firstReadBytes, parseHead, parseIndexPage, type Tile, verifyChunk } from "../format/index.js";
import { asStreamingError, StreamingError } from "./errors.js";
import type { RangeRead } from "./http.js";
import { compressionError } from "./response.js";
import type { Reply, Start, Wanted } from "./runner.js";

/** A larger chunk is verified by a worker. This size takes the main thread about a quarter of a millisecond. */
const maxInlineChecksumBytes = 128 << 10;

export interface Source {
  read(offset: number, length: number, signal: AbortSignal): Promise<RangeRead>;
}

/** Makes one attempt at each read. */
export class Loader {
  constructor(
    private readonly source: Source,
    private readonly verifyLarge: (chunk: Chunk, data: Uint8Array) => Promise<void> | void,
  ) {}

  async loadStart(signal: AbortSignal): Promise<Start | StreamingError> {
    const { bytes, fileSize, error } = await this.source.read(0, firstReadBytes, signal);
    // Where the file's size is hidden, a small archive is asked for beyond its end. Many hosts refuse that without CORS
    // headers, which a browser reports as a failure of the network.
    if (error && !isWholeArchive(bytes)) return error;
    const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b;
    if (isGzip) return compressionError();
    try {
      const head = parseHead(bytes);
      const size = bytes.length < firstReadBytes ? bytes.length : fileSize;
      if (size !== null && size < head.info.bytes) return truncated(`it has ${size} of its ${head.info.bytes} bytes`);
      return { head, levels: new Map(levelsWithin(bytes, head.root)), fileSize };
    } catch (thrown) {
      return asStreamingError(thrown, "corrupt");
    }
  }

  /** Reads chunks, which are in the file's order, with one request. It keeps those that arrive whole. */
  async loadChunks(wanted: readonly Wanted[], signal: AbortSignal): Promise<Reply> {
    const start = wanted[0].chunk.offset;
    const last = wanted[wanted.length - 1].chunk;
    const {
      bytes,
      fileSize,
      error: readError,
    } = await this.source.read(start, last.offset + last.size - start, signal);
    let error = readError;
    const extract = async ({ chunk, isPage }: Wanted): Promise<Reply["items"][number]> => {
      const end = chunk.offset + chunk.size;
      try {
        if (end - start > bytes.length) throw truncated(`it should reach byte ${end}`);
        // A view would hold on to the whole reply.
        const data = bytes.slice(chunk.offset - start, end - start);
        if (isPage) return parseIndexPage(chunk, data);
        if (data.length > maxInlineChecksumBytes) await this.verifyLarge(chunk, data);
        else verifyChunk(chunk, data);
        return data;
      } catch (thrown) {
        error ??= asStreamingError(thrown, "corrupt");
        return null;
      }
    };
    const items = await Promise.all(wanted.map(extract));
    return { items, fileSize, error };
  }
}

function isWholeArchive(bytes: Uint8Array): boolean {
  try {
    return parseHead(bytes).info.bytes <= bytes.length;
  } catch {
    return false;
  }
}

function truncated(detail: string): StreamingError {
  return new StreamingError("corrupt", `the archive is truncated: ${detail}; upload it again`);
}

/** Yields the sound levels, of a tile and those below it, that the first read holds. */
function* levelsWithin(first: Uint8Array, tile: Tile): Generator<[Chunk, Uint8Array]> {
  for (const level of tile.levels.filter(({ offset, size }) => offset + size <= first.length)) {
    const data = first.slice(level.offset, level.offset + level.size);
    try {
      verifyChunk(level, data);
    } catch {
      // It is asked for again if it is needed, and the error is reported then.
      continue;
    }
    yield [level, data];
  }
  for (const child of tile.children) yield* levelsWithin(first, child);
}
