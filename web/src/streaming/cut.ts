// The drawn cut: puts finished changes into it, cross-fades and retires what they replace, and lists what to draw.

import type { Frame } from "../frame.js";
import type { Change } from "./change.js";
import type { Context } from "./context.js";
import type { TileNode } from "./node.js";
import { type DrawnPiece, type Fade, fullCover } from "./piece.js";
import type { View } from "./screenspace.js";
import { uploadBytesOf } from "./sizes.js";

/** A longer fade is less visible, but both pieces are held and drawn meanwhile, and the next change there waits. */
const fadeMs = 250;
/** A fade's first frame counts as this long, and any other as at least 1 ms, so that it ends on a stopped clock too. */
const firstFadeFrameMs = 16;

interface FinishedChange {
  readonly change: Change;
  /** One for each part. */
  readonly pieces: readonly DrawnPiece[];
}

export class Cut {
  /** Whether the next frame will differ from the last, even for the same camera. */
  hasChanged = false;
  private readonly finished: FinishedChange[] = [];
  private readonly fades = new Set<Fade>();
  /** Those of a replaced archive, which are drawn until the new root is ready. */
  private replacedPieces: DrawnPiece[] = [];
  /** The pieces that the caller has yet to be told of as removed, and the memory that they hold until then. */
  private removed: DrawnPiece[] = [];
  private removedBytes = 0;
  /** What the pieces that the caller has yet to be given will have it upload. */
  private readonly uploads = new Map<DrawnPiece, number>();

  constructor(private readonly context: Context) {}

  /** The changes that are built, and wait to be swapped in. */
  get waiting(): number {
    return this.finished.length;
  }

  get isFading(): boolean {
    return this.fades.size > 0;
  }

  /** Whether it holds memory that coming frames will free. */
  get holdsMemory(): boolean {
    return this.waiting > 0 || this.isFading || this.removedBytes > 0;
  }

  enqueue(change: Change, pieces: readonly DrawnPiece[]): void {
    this.finished.push({ change, pieces });
  }

  /** Swaps finished changes in, as far as the upload limit allows. One change always passes. */
  swapFinished(mayFade: boolean): void {
    const { settings, step } = this.context;
    let bytes = sum(this.uploads.values());
    while (this.finished.length > 0) {
      bytes += sum(this.finished[0].pieces.map(uploadBytes));
      if (this.uploads.size > 0 && bytes > settings.uploadBytes && !step.blocking) break;
      this.swap(this.finished[0], mayFade && !step.blocking);
      this.finished.shift();
    }
    if (step.blocking) {
      // The caller draws nothing meanwhile, and is to free what was removed before it uploads what was added.
      this.endFades();
      this.freeRemoved();
    }
  }

  /** Takes the pieces off a replaced archive's tree, to go on drawing them. */
  keepPiecesOf(root: TileNode): void {
    this.endFades();
    this.detach(root, this.replacedPieces);
  }

  endFades(): void {
    for (const fade of this.fades) this.endFade(fade);
  }

  /** Advances the fades, and returns the pieces with what has changed since the previous frame. */
  publish(root: TileNode | null, view: View | null): Omit<Frame, "settled"> {
    const { stats } = this.context;
    this.advanceFades();
    stats.tiles = 0;
    stats.triangles = 0;
    stats.pixelError = 0;
    const pieces = [...this.replacedPieces];
    for (const piece of pieces) {
      // The view is in the new archive's grid, so it cannot cull these.
      piece.visible = true;
      piece.cover = fullCover;
    }
    if (root) this.list(root, view, pieces);
    for (const fade of this.fades) {
      for (const piece of fade.from) {
        piece.visible = view !== null && view.scaleOf(piece.gridBounds) > 0;
        piece.cover = [fade.progress, 1];
        pieces.push(piece);
      }
    }
    const added = pieces.filter((piece) => !piece.reported);
    for (const piece of added) piece.reported = true;
    const { removed } = this;
    this.removed = [];
    this.freeRemoved();
    this.uploads.clear();
    this.hasChanged = false;
    return { pieces, added, removed };
  }

  /** Lists the pieces at and below a node. The view is null where a parent is known to be out of it. */
  private list(node: TileNode, view: View | null, pieces: DrawnPiece[]): void {
    const { stats } = this.context;
    const { piece } = node;
    const scale = view?.scaleOf(node.tile) ?? 0;
    if (node.open) {
      for (const child of node.children) this.list(child, scale > 0 ? view : null, pieces);
    }
    if (!piece) return;
    pieces.push(piece);
    piece.visible = scale > 0;
    piece.cover = piece.fade && piece.isFadingIn ? [0, piece.fade.progress] : fullCover;
    if (view && piece.visible) {
      stats.tiles++;
      stats.triangles += piece.mesh.triangleCount;
      stats.pixelError = Math.max(stats.pixelError, piece.errorM * scale * view.tolerancePx);
    }
  }

  private swap({ change, pieces }: FinishedChange, mayFade: boolean): void {
    const { node } = change;
    const isReload = this.replacedPieces.length > 0;
    const old = this.detach(node, this.replacedPieces);
    this.replacedPieces = [];
    node.open = change.isSplit;
    node.change = null;

    // If the caller has never seen the one piece that is replaced, the new ones take over the fade that brings it in.
    const takesOver = old.length === 1 && !old[0].reported;
    let fade = takesOver ? old[0].fade : null;
    if (!takesOver) {
      for (const piece of old) this.endFade(piece.fade);
    }
    const isSeen = old.some((piece) => piece.visible);
    const fadesOut = mayFade && isSeen && !isReload;
    if (fadesOut) {
      fade = { from: old, progress: 0, speedUp: 1, advancedAtMs: null };
      this.fades.add(fade);
    }
    pieces.forEach((piece, i) => {
      this.uploads.set(piece, uploadBytes(piece));
      if (piece.sharedAtlas) piece.sharedAtlas.users++;
      piece.fade = fade;
      change.parts[i].node.piece = piece;
    });
    if (!fadesOut) {
      for (const piece of old) this.retire(piece);
    }
    this.hasChanged = true;
  }

  /** Takes the pieces at and below a node out of the cut, and appends them to `old`. */
  private detach(node: TileNode, old: DrawnPiece[]): DrawnPiece[] {
    const { memory } = this.context;
    if (node.piece) {
      memory.pinPiece(node, node.piece.level, node.piece.withExtras, -1);
      old.push(node.piece);
      node.piece = null;
    } else if (node.open) {
      for (const child of node.children) this.detach(child, old);
      memory.pinOpen(node, -1);
      node.open = false;
    }
    return old;
  }

  private advanceFades(): void {
    const { nowMs } = this.context.step;
    for (const fade of this.fades) {
      const elapsedMs = fade.advancedAtMs === null ? firstFadeFrameMs : Math.max(nowMs - fade.advancedAtMs, 1);
      fade.progress += (fade.speedUp * elapsedMs) / fadeMs;
      fade.speedUp = 1;
      fade.advancedAtMs = nowMs;
      if (fade.progress >= 1) this.endFade(fade);
    }
  }

  private endFade(fade: Fade | null): void {
    if (!fade || !this.fades.delete(fade)) return;
    for (const piece of fade.from) this.retire(piece);
    fade.from = [];
    fade.progress = 1;
    this.hasChanged = true;
  }

  /** Frees a piece's memory: at once if the caller never had it, and else when the caller is told. */
  private retire(piece: DrawnPiece): void {
    const { sharedAtlas } = piece;
    if (sharedAtlas) sharedAtlas.users--;
    // An earlier piece may have brought the atlas to the caller, so it is counted until the next frame in either case.
    if (sharedAtlas?.users === 0) this.removedBytes += sharedAtlas.cost;
    if (piece.reported) {
      this.removed.push(piece);
      this.removedBytes += piece.costs.piece;
    } else {
      this.uploads.delete(piece);
      this.context.memory.free(piece.costs.piece);
    }
  }

  private freeRemoved(): void {
    this.context.memory.free(this.removedBytes);
    this.removedBytes = 0;
  }
}

/** Returns what the caller must upload of a piece that is about to be swapped in. */
function uploadBytes({ costs, sharedAtlas }: DrawnPiece): number {
  const bringsAtlas = sharedAtlas !== null && sharedAtlas.users === 0;
  return uploadBytesOf(costs.piece + (bringsAtlas ? sharedAtlas.cost : 0));
}

function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}
