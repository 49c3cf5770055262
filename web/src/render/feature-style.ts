import { Variant, type Uniforms } from "./programs.js";
import { bindTexture, createTexture, maxTextureSide } from "./textures.js";

/** How features differ from what the archive says. Any change makes a new object. */
export interface FeatureStyle {
  /** Red, green, blue and alpha for each feature. */
  readonly colours: Uint8Array | null;
  /** A byte for each feature, which is zero if it is hidden. */
  readonly mask: Uint8Array | null;
}

export function styleVariant({ colours, mask }: FeatureStyle): number {
  return (colours || mask ? Variant.FEATURE_STYLE : 0) | (colours ? Variant.WHITE_LIGHT : 0);
}

/** A texel for each feature. */
class FeatureTexture {
  count = 0;
  private values: Uint8Array | null = null;
  private texture: WebGLTexture | null = null;

  constructor(
    private readonly gl: WebGL2RenderingContext,
    private readonly sampler: "uFeatureColours" | "uFeatureMask",
    private readonly channels: 1 | 4,
  ) {}

  bind(values: Uint8Array | null): void {
    if (values !== this.values || !this.texture) this.upload(values);
    bindTexture(this.gl, this.sampler, this.texture);
  }

  dispose(): void {
    this.gl.deleteTexture(this.texture);
  }

  private upload(values: Uint8Array | null): void {
    const { gl, channels } = this;
    const count = (values?.length ?? 0) / channels;
    const width = maxTextureSide(gl);
    const height = Math.max(Math.ceil(count / width), 1);
    const [storage, format] = channels === 4 ? [gl.RGBA8, gl.RGBA] : [gl.R8, gl.RED];
    const texture = createTexture(gl, this.sampler, storage, { width, height });
    const padded = new Uint8Array(channels * width * height);
    padded.set(values ?? []);
    gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, width, height, format, gl.UNSIGNED_BYTE, padded);
    this.dispose();
    this.texture = texture;
    this.values = values;
    this.count = count;
  }
}

/** A style's copy on the GPU. */
export class StyleTextures {
  private readonly colours: FeatureTexture;
  private readonly mask: FeatureTexture;

  constructor(private readonly gl: WebGL2RenderingContext) {
    this.colours = new FeatureTexture(gl, "uFeatureColours", 4);
    this.mask = new FeatureTexture(gl, "uFeatureMask", 1);
  }

  /** Uploads what has changed, and binds the textures. */
  bind(style: FeatureStyle): void {
    if (styleVariant(style) === 0) return;
    this.colours.bind(style.colours);
    this.mask.bind(style.mask);
  }

  /** Tells the current program of the bound style. */
  apply(at: Uniforms): void {
    this.gl.uniform2i(at("uFeatureCounts"), this.colours.count, this.mask.count);
  }

  dispose(): void {
    this.colours.dispose();
    this.mask.dispose();
  }
}
