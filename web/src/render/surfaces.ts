import type { Piece } from "../frame.js";
import { setEnabled } from "./device.js";
import { texturedVariant, type Pass, type PieceDrawer } from "./piece-drawer.js";
import { Variant } from "./programs.js";
import type { Scene } from "./scene.js";
import type { Uploads } from "./uploads.js";
import { distanceToBox } from "./view.js";

/** The alphas from which a fragment is blended, and from which it is drawn opaque. They are the native renderer's. */
const visibleFrom = 1 / 256;
const opaqueFrom = 0.98;

function fadingVariant({ cover }: Piece): number {
  return cover[0] > 0 || cover[1] < 1 ? Variant.PARTIAL : 0;
}

/** Draws the pieces that are in view. Each method expects, and leaves, depth writes on and blending and culling off. */
export class Surfaces {
  /** The nearest first. */
  private readonly inView: { piece: Piece; distanceM: number }[];
  private readonly withTransparency: typeof this.inView;

  constructor(
    private readonly gl: WebGL2RenderingContext,
    private readonly drawer: PieceDrawer,
    private readonly uploads: Uploads,
    private readonly scene: Scene,
  ) {
    const isInView = scene.view.frustumTest();
    this.inView = scene.pieces
      .filter(({ bounds, cover }) => cover[0] < cover[1] && isInView(bounds))
      .map((piece) => ({ piece, distanceM: distanceToBox(scene.view.eye, piece.bounds) }))
      .sort((a, b) => a.distanceM - b.distanceM);
    this.withTransparency = this.inView.filter(
      ({ piece }) => piece.mesh.opaqueTriangleCount < piece.mesh.triangleCount,
    );
  }

  get hasTransparency(): boolean {
    return this.withTransparency.length > 0;
  }

  /** Draws the opaque triangles that have no gaps, and what is as good as opaque in the transparent ones. */
  drawOpaque(pass: Pass): void {
    this.drawBatches(pass, false);
    const solid = this.transparentPass(pass, opaqueFrom, 2);
    for (const { piece } of this.withTransparency) {
      const mesh = this.drawer.bind(solid, piece, texturedVariant(piece) | fadingVariant(piece));
      mesh.drawRange(piece.mesh.opaqueTriangleCount, piece.mesh.triangleCount);
    }
  }

  /** Blends the triangles that have gaps over the rest, and then the transparent ones from back to front. */
  drawBlended(pass: Pass): void {
    const { gl } = this;
    gl.enable(gl.BLEND);
    gl.blendEquation(gl.FUNC_ADD);
    gl.blendFuncSeparate(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA, gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    // Gaps are open only to a steep view, in which one block seldom hides another. So they are not sorted.
    this.drawBatches(pass, true);

    const blended = this.transparentPass(pass, visibleFrom, opaqueFrom);
    gl.depthMask(false);
    for (const { piece, distanceM } of [...this.withTransparency].reverse()) {
      const mesh = this.drawer.bind(blended, piece, texturedVariant(piece) | fadingVariant(piece));
      mesh.drawSorted(this.scene.view.eye, distanceM);
    }
    gl.depthMask(true);
    gl.disable(gl.BLEND);
  }

  /** Draws the selected features over themselves, tinted and with an alpha of 1. */
  drawHighlights(pass: Pass): void {
    const { selection } = this.scene;
    if (selection.size === 0) return;
    const highlight = { ...pass, variant: pass.variant | Variant.HIGHLIGHT };
    for (const { piece } of this.inView) {
      const counts = this.uploads.meshOf(piece).select(selection);
      const variant = texturedVariant(piece) | fadingVariant(piece);
      if (counts.opaque > 0) {
        this.drawer.bind(highlight, piece, variant).drawSelected("opaque");
      }
      if (counts.transparent > 0) {
        this.drawer.bind(highlight, piece, variant | Variant.TRANSPARENT).drawSelected("transparent");
      }
    }
  }

  private drawBatches(pass: Pass, withGaps: boolean): void {
    const { gl } = this;
    const draws = this.inView.flatMap(({ piece }) => {
      const batches = this.uploads.meshOf(piece).batches.filter(({ hasGaps }) => hasGaps === withGaps);
      const coverage = withGaps ? Variant.PARTIAL : fadingVariant(piece);
      return batches.map((batch) => ({
        piece,
        batch,
        variant: coverage | (batch.isMapped ? texturedVariant(piece) : 0),
      }));
    });
    gl.cullFace(gl.BACK);
    // The cheap shaders go first, and hide some of the fragments of the others.
    for (const { piece, batch, variant } of draws.sort((a, b) => a.variant - b.variant)) {
      setEnabled(gl, gl.CULL_FACE, !batch.isTwoSided);
      this.drawer.bind(pass, piece, variant).drawBatch(batch);
    }
    gl.disable(gl.CULL_FACE);
  }

  /** Returns a pass that draws the fragments of transparent triangles whose alpha is in a range. */
  private transparentPass(pass: Pass, fromAlpha: number, toAlpha: number): Pass {
    return {
      ...pass,
      variant: pass.variant | Variant.TRANSPARENT,
      setUniforms: (at) => {
        pass.setUniforms(at);
        this.gl.uniform2f(at("uAlphaRange"), fromAlpha, toAlpha);
      },
    };
  }
}
