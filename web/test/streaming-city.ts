// The index of an imaginary city, for testing the engine without an archive's bytes.
import type { Chunk, Head, Level, Texture, Tile } from "../src/format/index.js";
import type { Vec3 } from "../src/mesh.js";
import { seededRandom } from "./mutate.js";

export interface FakeCity {
  readonly head: Head;
  readonly sideM: number;
  readonly leafCount: number;
  /** The tiles of each index page. */
  readonly pages: ReadonlyMap<Chunk, Tile[]>;
  /** For each tile's base, the first leaf at or below the tile, and the one after the last. */
  readonly spans: ReadonlyMap<Chunk, readonly [number, number]>;
}

const sideM = 2048;
const generations = 5;
const levelsPerTile = 3;

/** Makes a quadtree with branches of uneven depth, whose every second generation starts an index page. */
export function fakeCity(seed: number, textured = false): FakeCity {
  const random = seededRandom(seed);
  const pages = new Map<Chunk, Tile[]>();
  const spans = new Map<Chunk, [number, number]>();
  let offset = 1000;
  let leafCount = 0;

  function chunk(size: number): Chunk {
    offset += size;
    return { offset: offset - size, size, checksum: BigInt(seed) };
  }

  function levelsOf(depth: number, isLeaf: boolean): Level[] {
    const triangles = Array.from({ length: levelsPerTile }, (_, level) =>
      Math.floor((200 + 150 * random()) * 2 ** level),
    );
    const meshes = triangles.map((count) => chunk(4 * count));
    const images = [64, 128].map((side) => ({ image: chunk(side * 40), width: side, height: side }));
    return meshes.map((mesh, level) => {
      const texture: Texture | null = textured ? { ...images[Math.min(level, 1)], mapping: chunk(500) } : null;
      const isFullDetail = isLeaf && level === levelsPerTile - 1;
      const errorM = isFullDetail ? 0 : 16 * 2 ** -(depth + level / levelsPerTile);
      const counts = { vertices: triangles[level], triangles: triangles[level], decodedBytes: 40 * triangles[level] };
      return { ...mesh, ...counts, errorM, texture, cages: null };
    });
  }

  function tile(x: number, y: number, depth: number): Tile {
    const side = sideM >> depth;
    const min: Vec3 = [x, y, 0];
    const max: Vec3 = [x + side, y + side, 40];
    const isLeaf = depth === generations - 1 || (depth >= 2 && random() < 0.2);
    const levels = levelsOf(depth, isLeaf);
    const firstLeaf = leafCount;
    if (isLeaf) leafCount++;
    const quadrants = isLeaf ? [] : [0, 1, 2, 3];
    const children = quadrants.map((i) => tile(x + ((i & 1) * side) / 2, y + ((i >> 1) * side) / 2, depth + 1));
    spans.set(levels[0], [firstLeaf, leafCount]);
    const page = !isLeaf && depth % 2 === 1 ? chunk(Math.floor(200 + 2000 * random())) : null;
    if (page) pages.set(page, children);
    return { min, max, levels, arrays: [], children: page ? [] : children, page };
  }

  const root = tile(0, 0, 0);
  // The engine reads no more of a head than this.
  const head = { root, info: { origin: [0, 0, 0], grid: 1, bytes: offset, buildId: String(seed) } } as unknown as Head;
  return { head, sideM, leafCount, pages, spans };
}
