import { type Grid, toMetres } from "../format/index.js";
import type { Piece } from "../frame.js";
import type { Atlas, Box, Mesh } from "../mesh.js";
import type { Part } from "./change.js";
import type { Costs } from "./sizes.js";

export const fullCover = [0, 1] as const;

/** The pieces of a tile's levels that have the same image share it. It counts once, until the last has gone. */
export interface SharedAtlas {
  readonly atlas: Atlas;
  readonly cost: number;
  users: number;
}

/** A cross-fade from some pieces to those that point to it. */
export interface Fade {
  from: readonly DrawnPiece[];
  /** It is 1 once the fade has ended. */
  progress: number;
  /** If above 1, it multiplies the next advance, because a refinement waits for the end. */
  speedUp: number;
  /** Null until a frame has shown it. */
  advancedAtMs: number | null;
}

/** A piece, with what the engine tracks it by. It does not refer to its node, which would keep the index alive. */
export class DrawnPiece implements Piece {
  readonly bounds: Box;
  readonly depth: number;
  readonly level: number;
  readonly errorM: number;
  readonly atlas: Atlas | null;
  visible = false;
  cover: readonly [number, number] = fullCover;

  readonly gridBounds: Box;
  readonly withExtras: boolean;
  readonly costs: Costs;
  /** Whether the caller has been given it. */
  reported = false;
  /** The one that brings it in. */
  fade: Fade | null = null;

  constructor(
    readonly id: number,
    readonly mesh: Mesh,
    readonly sharedAtlas: SharedAtlas | null,
    { node, level, withExtras }: Part,
    grid: Grid,
  ) {
    const { min, max, levels } = node.tile;
    const refinedCages = withExtras ? node.levels[level].cages : null;
    this.gridBounds = { min, max };
    this.bounds = { min: toMetres(grid, min), max: toMetres(grid, max) };
    this.depth = node.depth;
    this.level = level;
    this.errorM = refinedCages?.errorM ?? levels[level].errorM + (levels[level].cages?.standInM ?? 0);
    this.atlas = sharedAtlas?.atlas ?? null;
    this.withExtras = withExtras;
    this.costs = node.costs(level, withExtras);
  }

  get isFadingIn(): boolean {
    return this.fade !== null && this.fade.progress < 1;
  }
}
