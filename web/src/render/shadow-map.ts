import type { Piece } from "../frame.js";
import { clamp, subtract } from "../vector.js";
import { alongAxes, cascadeCount, fitCascades, sunViewOf, type Cascades, type SunView } from "./cascades.js";
import { styleVariant, type StyleTextures } from "./feature-style.js";
import { texturedVariant, type Pass, type PieceDrawer } from "./piece-drawer.js";
import { Variant, type Uniforms } from "./programs.js";
import { dominantPieces, type Scene } from "./scene.js";
import { bindTexture } from "./textures.js";

/** A cascade's side follows the picture's, within these. The largest makes a map of 64 MiB. */
const minTexels = 512;
const maxTexels = 2048;
/** Moves a sloping caster away from the sun by about the reach of the shadows' filter. */
const slopeBias = 1.5;

/** What a layer of the map was drawn from. */
interface Contents {
  /** The cascade's place, and the sun's. */
  readonly placement: string;
  readonly mask: Uint8Array | null;
  /** Held weakly, so that a map that is no longer drawn keeps no mesh alive. */
  readonly casters: WeakSet<Piece["mesh"]>;
  readonly casterCount: number;
}

/** The sun's depths, with a layer for each cascade. A layer is drawn again only if what it shows has changed. */
export class ShadowMap {
  private texels = 0;
  private texture: WebGLTexture | null = null;
  private framebuffer: WebGLFramebuffer | null = null;
  private contents: (Contents | undefined)[] = [];
  private fitted: Cascades | null = null;

  constructor(
    private readonly gl: WebGL2RenderingContext,
    private readonly drawer: PieceDrawer,
    private readonly style: StyleTextures,
  ) {}

  /** Brings the map up to date. It changes the framebuffer, the viewport and the depth test. */
  update(scene: Scene): void {
    const { view } = scene;
    this.resize(clamp(2 ** Math.ceil(Math.log2(Math.max(view.width, view.height))), minTexels, maxTexels));
    this.fitted = fitCascades(view, scene.localEyeHeightM, scene.toSun, this.texels);
    const pieces = dominantPieces(scene.pieces);
    for (const cascade of this.fitted.cascades) {
      // A cascade keeps its layer as the eye rises and others come and go.
      const layer = cascade.term % cascadeCount;
      const sunView = sunViewOf(cascade, this.fitted.axes);
      const casters = pieces.filter((piece) => sunView.sees(piece.bounds));
      const placement = [cascade.centre, cascade.radiusM, scene.toSun].join();
      const { mask } = scene.style;
      const old = this.contents[layer];
      const isCurrent =
        old?.placement === placement &&
        old.mask === mask &&
        old.casterCount === casters.length &&
        casters.every(({ mesh }) => old.casters.has(mesh));
      if (isCurrent) continue;
      this.drawLayer(layer, sunView, casters, mask);
      const meshes = new WeakSet(casters.map(({ mesh }) => mesh));
      this.contents[layer] = { placement, mask, casters: meshes, casterCount: casters.length };
    }
  }

  /** Gives the map to the current program. */
  apply(scene: Scene, at: Uniforms): void {
    const { gl } = this;
    if (!this.fitted) return;
    const { axes, cascades, rangeM } = this.fitted;
    const eye = alongAxes(scene.view.eye, axes);
    const spheres = cascades.flatMap(({ centre, radiusM }) => [...subtract(centre, eye), radiusM]);
    bindTexture(gl, "uShadowMap", this.texture);
    gl.uniformMatrix3fv(at("uSunAxes"), false, axes.flat());
    gl.uniform4fv(at("uCascades"), spheres);
    gl.uniform1i(at("uFirstLayer"), cascades[0].term);
    gl.uniform1f(at("uFirstRangeM"), cascades[0].rangeM);
    gl.uniform1f(at("uShadowRangeM"), rangeM);
    gl.uniform1f(at("uCascadeTexels"), this.texels);
  }

  /** Frees the map. The next update makes another. */
  release(): void {
    if (this.texels === 0) return;
    this.gl.deleteTexture(this.texture);
    this.gl.deleteFramebuffer(this.framebuffer);
    this.texels = 0;
  }

  private resize(texels: number): void {
    const { gl } = this;
    if (texels === this.texels) return;
    this.release();
    this.texels = texels;
    this.contents = [];
    this.framebuffer = gl.createFramebuffer();
    this.texture = gl.createTexture();
    bindTexture(gl, "uShadowMap", this.texture);
    gl.texStorage3D(gl.TEXTURE_2D_ARRAY, 1, gl.DEPTH_COMPONENT32F, texels, texels, cascadeCount);
    gl.texParameteri(gl.TEXTURE_2D_ARRAY, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
    gl.texParameteri(gl.TEXTURE_2D_ARRAY, gl.TEXTURE_COMPARE_MODE, gl.COMPARE_REF_TO_TEXTURE);
  }

  private drawLayer(layer: number, sunView: SunView, casters: readonly Piece[], mask: Uint8Array | null): void {
    const { gl } = this;
    gl.bindFramebuffer(gl.DRAW_FRAMEBUFFER, this.framebuffer);
    gl.framebufferTextureLayer(gl.DRAW_FRAMEBUFFER, gl.DEPTH_ATTACHMENT, this.texture, 0, layer);
    gl.drawBuffers([gl.NONE]);
    gl.viewport(0, 0, this.texels, this.texels);
    gl.depthFunc(gl.LESS);
    gl.clearBufferfv(gl.DEPTH, 0, [1]);
    gl.enable(gl.POLYGON_OFFSET_FILL);
    gl.polygonOffset(slopeBias, 0);
    const pass: Pass = {
      program: "caster",
      variant: Variant.SHADOW_CASTER | styleVariant({ colours: null, mask }),
      origin: sunView.origin,
      setUniforms: (at) => {
        gl.uniformMatrix4fv(at("uToClip"), false, sunView.toClip);
        gl.uniform1f(at("uMaxTaps"), 1);
        this.style.apply(at);
      },
    };
    for (const piece of casters) {
      this.drawer.bind(pass, piece, 0).drawRange(0, piece.mesh.opaqueTriangleCount);
    }
    for (const piece of casters) {
      const { opaqueTriangleCount, triangleCount } = piece.mesh;
      if (opaqueTriangleCount === triangleCount) continue;
      const variant = Variant.TRANSPARENT | texturedVariant(piece);
      this.drawer.bind(pass, piece, variant).drawRange(opaqueTriangleCount, triangleCount);
    }
    gl.disable(gl.POLYGON_OFFSET_FILL);
  }
}
