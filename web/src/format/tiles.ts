// The index: the tree of tiles in the head and in index pages. See docs/format.md, "Tiles".

import type { Vec3 } from "../mesh.js";
import { type Chunk, readExtent, verifyChunk } from "./chunk.js";
import { check, decoding } from "./errors.js";
import { maxChunkBytes, WireReader } from "./wire.js";

/** A node of the tree. Its finest level stands in for its children's bases. */
export interface Tile {
  /** The box, on the archive's grid, that holds every level of the tile and of its descendants. */
  readonly min: Vec3;
  readonly max: Vec3;
  /** Coarse first, and adjacent in the file. A leaf's last is full detail. */
  readonly levels: readonly Level[];
  /** The vertex, corner and face arrays that occur in the tile. */
  readonly arrays: readonly TileArray[];
  /** Empty for a leaf, and if the children are in an index page. */
  readonly children: readonly Tile[];
  /** The index page that holds the children; see {@link parseIndexPage}. */
  readonly page: Chunk | null;
}

/** A chunk of a tile's progressive mesh, and the mesh once it is appended. */
export interface Level extends Chunk {
  /** The deviation from full detail. It never rises from a level to the next. */
  readonly errorM: number;
  readonly vertices: number;
  readonly triangles: number;
  /** What the Go decoder holds in memory for this level and those before it. */
  readonly decodedBytes: number;
  readonly texture: Texture | null;
  /** Null but in the finer levels of a leaf that has subdivision surfaces. */
  readonly cages: Cages | null;
}

/** The image on one level. Neighbouring levels often have the same image, but each has its own mapping. */
export interface Texture {
  readonly image: Chunk;
  readonly width: number;
  readonly height: number;
  readonly mapping: Chunk;
}

/** The chunk with a tile's share of a vertex, corner or face array, for all its levels. */
export interface TileArray extends Chunk {
  readonly name: string;
  readonly components: number;
}

/** The chunk with the control cages of a leaf's subdivision surfaces. */
export interface Cages extends Chunk {
  /** How many cages there are, how many charts they are refined from, and how many texels their height maps have. */
  readonly features: number;
  readonly charts: number;
  readonly texels: number;
  /** How many facets it takes to bring every chart within the level's error. */
  readonly facets: number;
  /** What the stand-ins add to that error if they are drawn instead. */
  readonly standInM: number;
}

/** The most generations below the root. */
export const maxDepth = 64;
/** The most texels along an atlas. */
export const maxAtlasSide = 4096;
/** The fewest bytes that a tile takes in the index. */
export const minTileBytes = 20;

const minLevelBytes = 16;
const minArrayBytes = 12;
const minExtensionBytes = 2;
const maxChildren = 64;
const maxLevels = 255;
const maxMeshElements = Math.floor(maxChunkBytes / 12);
const maxArrays = 64;
const maxArrayNameBytes = 255;
const maxComponents = 4;
const maxCageFacets = 1 << 22;
const maxCageTexels = 1 << 26;

const TileFlags = { page: 1, textures: 2, arrays: 4, cages: 8, extensions: 16, heightMaps: 32, all: 63 } as const;
const TextureCode = { none: 0, sameImage: 1, newImage: 2 } as const;

type LevelInProgress = { -readonly [Key in keyof Level]: Level[Key] };

/**
 * Verifies and decodes an index page. It returns the children of the tile that names the page, with the generations
 * below them that the page also holds.
 */
export function parseIndexPage(page: Chunk, data: Uint8Array): Tile[] {
  verifyChunk(page, data);
  return decoding(`the index page at offset ${page.offset}`, () => {
    const reader = new IndexReader(data, page.offset);
    const tiles = reader.tiles(0);
    reader.finish();
    check(tiles.length > 0, "it has no tiles");
    return tiles;
  });
}

/** Whether a tile has no children, in its own page or another. */
export function isLeaf(tile: Tile): boolean {
  return tile.children.length === 0 && tile.page === null;
}

/** Decodes the head or an index page. */
export class IndexReader extends WireReader {
  /** Offsets are stored relative to this one. */
  private readonly base: number;

  constructor(data: Uint8Array, base: number) {
    super(data);
    this.base = base;
  }

  chunk(): Chunk {
    return readExtent(this, this.offset());
  }

  /** Reads a list of siblings, with their descendants. */
  tiles(depth: number): Tile[] {
    const count = this.count(maxChildren, minTileBytes);
    check(count === 0 || depth <= maxDepth, "the tree is too deep");
    return Array.from({ length: count }, () => this.tile(depth));
  }

  /** Reads a list of extensions, by kind. */
  extensions(): Map<number, Uint8Array> {
    const extensions = new Map<number, Uint8Array>();
    for (let left = this.count(Infinity, minExtensionBytes); left > 0; left--) {
      const kind = this.uvar(Infinity);
      extensions.set(kind, this.bytes());
    }
    return extensions;
  }

  private offset(): number {
    const offset = this.base + this.svar();
    check(offset >= 0, "a chunk lies before the start of the file");
    return offset;
  }

  private tile(depth: number): Tile {
    const min: [number, number, number] = [0, 0, 0];
    const max: [number, number, number] = [0, 0, 0];
    for (let axis = 0; axis < 3; axis++) {
      min[axis] = this.svar() | 0;
      max[axis] = (min[axis] + this.uvar(0xffffffff)) | 0;
      check(max[axis] >= min[axis], "a tile reaches beyond the grid");
    }
    const levels = this.levels();
    const flags = this.uvar(TileFlags.all);
    if (flags & TileFlags.textures) this.textures(levels);
    const arrays = flags & TileFlags.arrays ? this.arrays() : [];
    if (flags & TileFlags.cages) this.cages(levels, (flags & TileFlags.heightMaps) !== 0);
    if (flags & TileFlags.extensions) this.extensions();
    const page = flags & TileFlags.page ? this.chunk() : null;
    const children = page ? [] : this.tiles(depth + 1);
    return { min, max, levels, arrays, children, page };
  }

  private levels(): LevelInProgress[] {
    const count = this.count(maxLevels, minLevelBytes);
    check(count > 0, "a tile has no levels");
    const levels: LevelInProgress[] = [];
    let offset = this.offset();
    let coarserErrorM = Number.MAX_VALUE;
    while (levels.length < count) {
      const { size, checksum } = readExtent(this, offset);
      const errorM = this.f32();
      check(errorM >= 0 && errorM <= coarserErrorM, "a level's error is out of order");
      const vertices = this.uvar(maxMeshElements);
      const triangles = this.uvar(maxMeshElements);
      const decodedBytes = this.uvar(maxChunkBytes);
      levels.push({ offset, size, checksum, errorM, vertices, triangles, decodedBytes, texture: null, cages: null });
      offset += size;
      coarserErrorM = errorM;
    }
    return levels;
  }

  private textures(levels: LevelInProgress[]): void {
    let image: Chunk | null = null;
    let width = 0;
    let height = 0;
    for (const level of levels) {
      const code = this.uvar(TextureCode.newImage);
      if (code === TextureCode.none) continue;
      if (code === TextureCode.newImage) {
        image = this.chunk();
        width = this.uvar(maxAtlasSide);
        height = this.uvar(maxAtlasSide);
      }
      check(image !== null && width > 0 && height > 0, "a texture has no image");
      level.texture = { image, width, height, mapping: this.chunk() };
    }
  }

  private arrays(): TileArray[] {
    return Array.from({ length: this.count(maxArrays, minArrayBytes) }, () => {
      const name = new TextDecoder().decode(this.take(this.uvar(maxArrayNameBytes)));
      const components = this.uvar(maxComponents);
      check(components > 0, "an array has no components");
      return { name, components, ...this.chunk() };
    });
  }

  private cages(levels: LevelInProgress[], hasHeightMaps: boolean): void {
    const chunk = this.chunk();
    const features = this.uvar(maxCageFacets);
    const charts = this.uvar(maxCageFacets);
    const texels = hasHeightMaps ? this.uvar(maxCageTexels) : 0;
    const standInM = this.f32();
    check(features > 0 && charts >= features, "the counts of a tile's cages disagree");
    check(standInM >= 0 && standInM < Infinity, "the error of a tile's stand-ins is no length");
    const firstLevel = this.uvar(levels.length - 1);
    for (const level of levels.slice(firstLevel)) {
      level.cages = { ...chunk, features, charts, texels, standInM, facets: this.uvar(maxCageFacets) };
    }
  }
}
