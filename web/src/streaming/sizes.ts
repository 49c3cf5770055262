// What things count against the budget, worked out from the index alone.

import { atlasBytes, meshBytes } from "../build/job.js";
import { type CagePlan, planCages } from "../cage/plan.js";
import type { Level, Texture } from "../format/index.js";
import { MIB, type Settings } from "./options.js";

/**
 * The headroom is 1/headroomShare of the budget, up to maxHeadroomBytes. More lets larger tiles be built, and more of
 * them at once, but is taken from what is drawn. Tiles do not grow with the budget, hence the cap.
 */
export const headroomShare = 4;
const maxHeadroomBytes = 64 * MIB;
/** One tile's cages may take 1/cageShare of the headroom. With the GPU's copy, that leaves a third for the rest. */
const cageShare = 3;
/** An allowance for the objects of a piece and its mesh. */
const pieceOverheadBytes = 1024;
/** A mesh is held once in the heap and once on the GPU. */
const meshCopies = 2;
/** An atlas's copy on the GPU has mip levels. */
const atlasCopies = 1 + 4 / 3;

/** The costs of one level, either as a shape alone or with its extras. */
export interface Costs {
  /** Of the piece, without its atlas. */
  readonly piece: number;
  /** Of the piece, its atlas and its chunks, which stay so that it can be coarsened without the network. */
  readonly draw: number;
  /** The room needed to fetch the level, or to decode it and build its piece. */
  readonly build: number;
}

/** What a level has besides its shape, as far as this client draws it. */
export interface Extras {
  readonly texture: Texture | null;
  readonly cages: CagePlan | null;
}

export function atlasCost(texture: Texture): number {
  return Math.ceil(atlasCopies * atlasBytes(texture));
}

/** Returns what a caller uploads of a piece that has this cost. */
export function uploadBytesOf(pieceCost: number): number {
  return pieceCost / meshCopies;
}

export class Sizes {
  /** The part of the budget that the drawn cut leaves free, so that any one change to it can be made. */
  readonly headroom: number;
  /** The rest of the budget. */
  readonly limit: number;
  private readonly textures: boolean;

  constructor({ budgetBytes, textures }: Pick<Settings, "budgetBytes" | "textures">) {
    this.headroom = Math.min(Math.floor(budgetBytes / headroomShare), maxHeadroomBytes);
    this.limit = budgetBytes - this.headroom;
    this.textures = textures;
  }

  extrasOf(level: Level): Extras {
    return { texture: this.textures ? level.texture : null, cages: planCages(level, this.headroom / cageShare) };
  }

  /** Returns a level's costs, given the bytes of the chunks that it rests on. */
  costsOf(level: Level, chunkBytes: number, { texture, cages }: Extras): Costs {
    const bytes = meshBytes({ ...level, texture, cages: null }) + (cages?.meshBytes ?? 0);
    const piece = pieceOverheadBytes + meshCopies * bytes;
    const atlas = texture ? atlasCost(texture) : 0;
    // A worker gets a copy of the chunks. Its images in the making fit where the GPU's copy will be.
    const building = level.decodedBytes + chunkBytes + piece + atlas;
    const fetching = 2 * level.size;
    return { piece, draw: chunkBytes + piece + atlas, build: Math.max(building, fetching) };
  }
}
