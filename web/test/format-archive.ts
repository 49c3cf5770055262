// Reads a whole archive from memory, for the tests and the benchmark of the decoders.

import type { MeshJob } from "../src/build/job.js";
import {
  type Chunk,
  firstReadBytes,
  type Head,
  parseHead,
  parseIndexPage,
  type Tile,
  verifyChunk,
} from "../src/format/index.js";

export class MemoryArchive {
  readonly head: Head;
  private readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = new Uint8Array(bytes);
    this.head = parseHead(this.bytes.subarray(0, firstReadBytes));
  }

  read(chunk: Chunk): Uint8Array {
    const data = this.bytes.subarray(chunk.offset, chunk.offset + chunk.size);
    verifyChunk(chunk, data);
    return data;
  }

  children(tile: Tile): readonly Tile[] {
    return tile.page ? parseIndexPage(tile.page, this.read(tile.page)) : tile.children;
  }

  /** Returns a tile and its descendants, depth first. */
  tiles(tile: Tile = this.head.root): Tile[] {
    return [tile, ...this.children(tile).flatMap((child) => this.tiles(child))];
  }

  /** Returns the job for a level, with its mapping and all its arrays. */
  job(tile: Tile, level: number): MeshJob {
    const levels = tile.levels.slice(0, level + 1);
    const { texture } = levels[level];
    return {
      origin: this.head.info.origin,
      grid: this.head.info.grid,
      min: tile.min,
      max: tile.max,
      levels,
      chunks: levels.map((entry) => this.read(entry)),
      mapping: texture ? this.read(texture.mapping) : undefined,
      arrays: tile.arrays.map((array) => ({ array, data: this.read(array) })),
    };
  }
}
