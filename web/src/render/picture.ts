import { Variant, type Programs } from "./programs.js";
import { bindTexture, createTexture } from "./textures.js";

/** How a picture is held while it is drawn. */
export interface PictureFormat {
  readonly width: number;
  readonly height: number;
  readonly samples: number;
  /** Whether it holds linear light, in which samples and layers mix correctly, or else colours as they are shown. */
  readonly isLinear: boolean;
}

/** The framebuffer that a picture is drawn in. Unlike a canvas's own, it has depths in floats. */
export class Picture {
  private readonly drawn: WebGLFramebuffer;
  /** The same as `drawn`, unless that is multisampled. */
  private readonly resolved: WebGLFramebuffer;
  private readonly colours: WebGLTexture;
  private readonly renderbuffers: WebGLRenderbuffer[] = [];

  constructor(
    private readonly gl: WebGL2RenderingContext,
    readonly format: PictureFormat,
  ) {
    const storage = format.isLinear ? gl.SRGB8_ALPHA8 : gl.RGBA8;
    this.colours = createTexture(gl, "uPicture", storage, format);
    this.resolved = gl.createFramebuffer();
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.resolved);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, this.colours, 0);
    this.drawn = this.resolved;
    if (format.samples > 1) {
      this.drawn = gl.createFramebuffer();
      gl.bindFramebuffer(gl.FRAMEBUFFER, this.drawn);
      this.attach(gl.COLOR_ATTACHMENT0, storage);
    }
    this.attach(gl.DEPTH_ATTACHMENT, gl.DEPTH_COMPONENT32F);
    if (gl.checkFramebufferStatus(gl.FRAMEBUFFER) !== gl.FRAMEBUFFER_COMPLETE) {
      this.dispose();
      const { width, height } = format;
      throw new Error(`this device cannot draw ${width} by ${height} pixels; make the picture smaller`);
    }
  }

  hasFormat({ width, height, samples, isLinear }: PictureFormat): boolean {
    const own = this.format;
    return own.width === width && own.height === height && own.samples === samples && own.isLinear === isLinear;
  }

  /** Starts a picture with reversed depths, in a linear colour. */
  begin(background: readonly number[]): void {
    const { gl, format } = this;
    bindTexture(gl, "uPicture", null);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.drawn);
    gl.viewport(0, 0, format.width, format.height);
    gl.clearBufferfv(gl.COLOR, 0, [...(format.isLinear ? background : background.map(Math.sqrt)), 0]);
    gl.clearBufferfv(gl.DEPTH, 0, [0]);
    gl.depthFunc(gl.GEQUAL);
  }

  /** Copies the picture to the canvas. A linear one can get an outline around the pixels that have alpha. */
  present(programs: Programs, withOutline: boolean): void {
    const { gl, format } = this;
    gl.invalidateFramebuffer(gl.FRAMEBUFFER, [gl.DEPTH_ATTACHMENT]);
    if (format.samples > 1) this.blit(this.drawn, this.resolved);
    if (!format.isLinear) {
      this.blit(this.resolved, null);
      gl.bindFramebuffer(gl.FRAMEBUFFER, null);
      return;
    }
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    gl.disable(gl.DEPTH_TEST);
    programs.use("present", withOutline ? Variant.HIGHLIGHT : 0);
    bindTexture(gl, "uPicture", this.colours);
    drawScreen(gl);
  }

  dispose(): void {
    const { gl } = this;
    gl.deleteFramebuffer(this.drawn);
    gl.deleteFramebuffer(this.resolved);
    gl.deleteTexture(this.colours);
    for (const renderbuffer of this.renderbuffers) gl.deleteRenderbuffer(renderbuffer);
  }

  private attach(attachment: GLenum, storage: GLenum): void {
    const { gl } = this;
    const { width, height, samples } = this.format;
    const renderbuffer = gl.createRenderbuffer();
    this.renderbuffers.push(renderbuffer);
    gl.bindRenderbuffer(gl.RENDERBUFFER, renderbuffer);
    gl.renderbufferStorageMultisample(gl.RENDERBUFFER, samples > 1 ? samples : 0, storage, width, height);
    gl.framebufferRenderbuffer(gl.FRAMEBUFFER, attachment, gl.RENDERBUFFER, renderbuffer);
  }

  private blit(from: WebGLFramebuffer, to: WebGLFramebuffer | null): void {
    const { gl } = this;
    const { width, height } = this.format;
    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, from);
    gl.bindFramebuffer(gl.DRAW_FRAMEBUFFER, to);
    gl.blitFramebuffer(0, 0, width, height, 0, 0, width, height, gl.COLOR_BUFFER_BIT, gl.NEAREST);
  }
}

/** Draws the one triangle of the screen's vertex shader. */
export function drawScreen(gl: WebGL2RenderingContext): void {
  gl.bindVertexArray(null);
  gl.drawArrays(gl.TRIANGLES, 0, 3);
}
