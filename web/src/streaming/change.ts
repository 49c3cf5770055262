import type { Grid } from "../format/index.js";
import type { TileNode } from "./node.js";
import type { SharedAtlas } from "./piece.js";
import type { PieceJob } from "./runner.js";
import { atlasCost } from "./sizes.js";

/** One piece to be built. */
export interface Part {
  readonly node: TileNode;
  readonly level: number;
  /** It is set only if the level has any. */
  readonly withExtras: boolean;
}

/**
 * Replaces whatever is drawn at or below a node, in one step, by one piece of that node or by a piece of each child.
 * So the cut is always whole.
 */
export class Change {
  /** Of what will be drawn there. */
  readonly cost: number;
  /** What building it takes. */
  readonly room: number;

  constructor(
    readonly node: TileNode,
    readonly isSplit: boolean,
    readonly parts: readonly Part[],
  ) {
    this.cost = isSplit ? node.openCost : 0;
    this.room = 0;
    for (const part of parts) {
      const costs = part.node.costs(part.level, part.withExtras);
      this.cost += costs.draw;
      this.room += costs.build - (inheritedAtlas(part)?.cost ?? 0);
    }
  }

  /** Whether all the chunks that it needs are at hand. Some may have been evicted since it was planned. */
  get isBuildable(): boolean {
    const hasChunks = ({ node, level, withExtras }: Part): boolean =>
      node.finestUsable(level) === level && (!withExtras || node.levels[level].extras.every((slot) => slot.usable));
    return this.parts.length > 0 && this.parts.every(hasChunks);
  }
}

/** Returns the atlas that a part can take over from its tile's piece. */
export function inheritedAtlas({ node, level, withExtras }: Part): SharedAtlas | null {
  const { piece } = node;
  if (!withExtras || !piece) return null;
  return node.levels[piece.level].texture?.image === node.levels[level].texture?.image ? piece.sharedAtlas : null;
}

/** Returns the cost of the atlas that a part must decode, or 0. */
export function newAtlasCost(part: Part): number {
  const { texture } = part.node.levels[part.level];
  return part.withExtras && texture && !inheritedAtlas(part) ? atlasCost(texture) : 0;
}

/** Returns what a worker needs to build a part, whose chunks are all resident. */
export function jobOf(part: Part, { origin, grid }: Grid): PieceJob {
  const { node, level, withExtras } = part;
  const levels = node.tile.levels.slice(0, level + 1);
  const chunks = node.levels.slice(0, level + 1).map(({ slot }) => slot.data!);
  const texture = withExtras ? node.levels[level].texture : null;
  const cagePlan = withExtras ? node.levels[level].cages : null;
  const cageChunk = levels[level].cages;
  const mapping = texture ? node.extra(texture.mapping).data! : undefined;
  const cages =
    cagePlan && cageChunk ? { bytes: node.extra(cageChunk).data!, subdivisions: cagePlan.subdivisions } : undefined;
  const { min, max } = node.tile;
  return {
    mesh: { origin, grid, min, max, levels, chunks, mapping, cages },
    image: texture && !inheritedAtlas(part) ? { bytes: node.extra(texture.image).data!, texture } : null,
  };
}
