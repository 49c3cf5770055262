import type { Camera, Frame } from "../frame.js";
import { length, normalize } from "../vector.js";
import { describeDevice, withFirstVertex } from "./device.js";
import type { FeatureStyle } from "./feature-style.js";
import { eyeHeight } from "./ground.js";
import { withHostState } from "./host-state.js";
import { allEffects, defaultSun, noEffects } from "./options.js";
import type { DrawIntoOptions, DrawOptions, Effects, Pick, RendererOptions } from "./options.js";
import { pickAlong } from "./pick.js";
import { dominantPieces, type Scene } from "./scene.js";
import { Session } from "./session.js";
import { View } from "./view.js";
import { warmUpCamera, warmUpFrame } from "./warm-up.js";

const defaultGridM = 0.001;

/** Pictures are drawn in a framebuffer of their own, so the canvas needs only colours. */
const contextAttributes: WebGLContextAttributes = { alpha: false, antialias: false, depth: false, stencil: false };

const softwareEffects: Effects = { ...allEffects, antialiasing: false, shadows: false };

/** Draws a client's frames with WebGL 2. It draws only when it is called, and nothing while its context is lost. */
export class Renderer {
  /** Whether the driver draws on the processor. */
  readonly isSoftware: boolean;
  /** All effects, but for antialiasing and shadows on a software driver. */
  readonly defaultEffects: Effects;

  private readonly gl: WebGL2RenderingContext;
  private readonly listeners = new AbortController();
  /** Made when it is first drawn in, since a context that is lost cannot say what the device can do. */
  private session: Session | null = null;
  private style: FeatureStyle = { colours: null, mask: null };
  private selection: ReadonlySet<number> = new Set();
  private lastScene: Scene | null = null;

  /** Takes a canvas for {@link draw}, or a host's context for {@link drawInto}. It throws if there is no WebGL 2. */
  constructor(target: HTMLCanvasElement | OffscreenCanvas | WebGL2RenderingContext, options: RendererOptions = {}) {
    const gl = "getContext" in target ? (target as OffscreenCanvas).getContext("webgl2", contextAttributes) : target;
    if (!gl) throw new Error("this browser has no WebGL 2, or has turned it off");
    this.gl = gl;
    this.isSoftware = describeDevice(gl).isSoftware;
    this.defaultEffects = this.isSoftware ? softwareEffects : allEffects;

    const { signal } = this.listeners;
    const onLost = (event: Event): void => {
      event.preventDefault(); // This asks the browser to restore the context.
      this.session = null;
    };
    gl.canvas.addEventListener("webglcontextlost", onLost, { signal });
    gl.canvas.addEventListener("webglcontextrestored", () => options.onRestore?.(), { signal });
  }

  /**
   * Compiles the shaders that the first {@link draw} with these options is likely to need. It is optional: call it
   * while the archive's first read is under way, and the first picture comes sooner.
   */
  prepare(options: DrawOptions = {}): void {
    const scene = this.sceneOf(warmUpFrame(), View.ofCamera(warmUpCamera), this.effectsOf(options), options);
    this.withSession((session) => session.drawPicture(scene));
    this.gl.flush();
  }

  /** Draws a whole picture on the canvas, which it gives the camera's size. */
  draw(frame: Frame, camera: Camera, options: DrawOptions = {}): void {
    const { gl } = this;
    const view = View.ofCamera(camera);
    const scene = this.sceneOf(frame, view, this.effectsOf(options), options);
    this.lastScene = scene;
    if (gl.canvas.width !== view.width) gl.canvas.width = view.width;
    if (gl.canvas.height !== view.height) gl.canvas.height = view.height;
    // A browser gives a canvas fewer pixels than it asks for, if the device has no room for them.
    const actual = view.resized(gl.drawingBufferWidth, gl.drawingBufferHeight);
    this.withSession((session) => session.drawPicture({ ...scene, view: actual }));
  }

  /**
   * Draws the city alone into the context's current framebuffer and viewport, and tests and writes the depths there,
   * which must grow with distance. It leaves the context's state as it found it.
   */
  drawInto(frame: Frame, options: DrawIntoOptions): void {
    const effects = { ...noEffects, shadows: options.shadows ?? this.defaultEffects.shadows };
    this.withSession((session) => {
      withHostState(this.gl, (host) => {
        if (host.width === 0 || host.height === 0) return;
        const view = View.ofMatrix(options.viewProjection, host.width, host.height);
        this.lastScene = this.sceneOf(frame, view, effects, options);
        session.drawInto(this.lastScene, host);
      });
    });
  }

  /**
   * Gives each feature number an sRGB red, green and blue, and an alpha by which they replace its own colour. The light
   * is then white, so that a level roof in the sun has the colour that it was given. The values are copied.
   */
  setFeatureColours(rgba: Uint8Array | null): void {
    if (rgba && rgba.length % 4 !== 0) throw new RangeError("feature colours must have four bytes for each feature");
    this.style = { ...this.style, colours: rgba && new Uint8Array(rgba) };
  }

  /** Hides each feature whose byte is zero, with its shadow, and from picking too. The values are copied. */
  setFeatureMask(visible: Uint8Array | null): void {
    this.style = { ...this.style, mask: visible && new Uint8Array(visible) };
  }

  /** Returns what the last picture shows at a point, in its pixels from the top left. */
  pick(x: number, y: number): Pick | null {
    if (!this.lastScene) return null;
    const { pieces, view, style, gridM } = this.lastScene;
    if (!(x >= 0 && x <= view.width && y >= 0 && y <= view.height)) return null;
    const query = { eye: view.eye, direction: view.rayThrough(x, y), mask: style.mask, gridM };
    return pickAlong(dominantPieces(pieces), query);
  }

  /** Frees all that is on the GPU. The renderer cannot draw afterwards. */
  dispose(): void {
    this.listeners.abort();
    this.session?.dispose();
    this.session = null;
    this.lastScene = null;
  }

  private withSession(draw: (session: Session) => void): void {
    const { gl } = this;
    if (this.listeners.signal.aborted) throw new Error("the renderer has been disposed of");
    if (gl.isContextLost()) return;
    const session = (this.session ??= new Session(gl));
    try {
      withFirstVertex(gl, session.device, () => draw(session));
    } catch (error) {
      // A context that is lost in the middle of a picture answers null to every question.
      if (!gl.isContextLost()) throw error;
    }
  }

  private effectsOf(options: DrawOptions): Effects {
    const { defaultEffects } = this;
    return {
      sky: options.sky ?? defaultEffects.sky,
      haze: options.haze ?? defaultEffects.haze,
      ground: options.ground ?? defaultEffects.ground,
      antialiasing: options.antialiasing ?? defaultEffects.antialiasing,
      shadows: options.shadows ?? defaultEffects.shadows,
    };
  }

  private sceneOf(frame: Frame, view: View, effects: Effects, options: DrawOptions): Scene {
    const { sun = defaultSun, selectedFeatures = [], gridM = defaultGridM, lowlandZ } = options;
    if (!(length(sun) > 0 && length(sun) < Infinity)) throw new RangeError("the sun must be a finite direction");
    const selection = new Set(selectedFeatures);
    if (selection.size !== this.selection.size || !selectedFeatures.every((feature) => this.selection.has(feature))) {
      this.selection = selection;
    }
    const needsGround = effects.haze || effects.ground || effects.shadows;
    const localEyeHeightM = needsGround ? eyeHeight(frame.pieces, view.eye) : 1;
    return {
      // The client changes its pieces at its next update, and picking may come after that.
      pieces: frame.pieces.map((piece) => ({ ...piece })),
      view,
      effects,
      toSun: normalize(sun),
      eyeHeightM: lowlandZ === undefined ? localEyeHeightM : Math.max(view.eye[2] - lowlandZ, 1),
      localEyeHeightM,
      style: this.style,
      selection: this.selection,
      gridM,
    };
  }
}
