import type { Vec3 } from "../mesh.js";
import { normalize } from "../vector.js";
import { levelBiasUnits } from "./depth-bias.js";
import { describeDevice, setDepthFromZero, type Device } from "./device.js";
import { StyleTextures, styleVariant } from "./feature-style.js";
import type { HostTarget } from "./host-state.js";
import { defaultSun } from "./options.js";
import { drawScreen, Picture, type PictureFormat } from "./picture.js";
import { PieceDrawer, type Pass } from "./piece-drawer.js";
import { Programs, Variant, type Uniforms } from "./programs.js";
import type { Scene } from "./scene.js";
import { backdrop } from "./shaders/sky.js";
import { ShadowMap } from "./shadow-map.js";
import { Surfaces } from "./surfaces.js";
import { Uploads } from "./uploads.js";

/** The samples of a pixel with antialiasing. Every WebGL 2 device allows so many. */
const antialiasingSamples = 4;
/** A larger picture gets half as many, since its pixels are small and a sample takes 8 bytes. */
const maxFullySampledPixels = 2560 * 1440;
/** The most trilinear samples that a pixel takes along its footprint in a texture, as in the native renderer. */
const textureTaps = 16;
const softwareTextureTaps = 4;
/** A host's depths have 24 bits, so the highest rank brings a surface nearer by 16 of their steps as well. */
const hostRoundingBias = -16 * 2 ** -23;

/** All that is on the GPU, and is lost with the context. */
export class Session {
  readonly device: Device;
  private readonly programs: Programs;
  private readonly uploads: Uploads;
  private readonly drawer: PieceDrawer;
  private readonly style: StyleTextures;
  private readonly shadowMap: ShadowMap;
  private picture: Picture | null = null;

  constructor(private readonly gl: WebGL2RenderingContext) {
    this.device = describeDevice(gl);
    this.programs = new Programs(gl);
    this.uploads = new Uploads(gl);
    this.drawer = new PieceDrawer(gl, this.programs, this.uploads);
    this.style = new StyleTextures(gl);
    this.shadowMap = new ShadowMap(gl, this.drawer, this.style);
  }

  /** Draws a whole picture on the canvas. */
  drawPicture(scene: Scene): void {
    const { gl, device } = this;
    const surfaces = this.begin(scene);
    const hasOutline = scene.selection.size > 0;
    const samples = samplesOf(scene);
    const isLinear = samples > 1 || hasOutline || surfaces.hasTransparency || !device.hasPlainCanvas;
    const picture = this.pictureOf({ width: scene.view.width, height: scene.view.height, samples, isLinear });
    const output = isLinear ? 0 : Variant.GAMMA_OUTPUT;
    const pass = this.surfacePass(scene, output | (device.clipControl ? 0 : Variant.FRAGMENT_DEPTH), 0);

    picture.begin(backdrop);
    setDepthFromZero(device, true);
    // The picture's alpha is kept for marking what is highlighted.
    gl.colorMask(true, true, true, !hasOutline);
    surfaces.drawOpaque(pass);
    this.drawBackground(scene, output);
    surfaces.drawBlended(pass);
    gl.colorMask(true, true, true, true);
    surfaces.drawHighlights(pass);
    setDepthFromZero(device, false);
    picture.present(this.programs, hasOutline);
  }

  /** Draws the city alone, among what a host has drawn. */
  drawInto(scene: Scene, host: HostTarget): void {
    const surfaces = this.begin(scene);
    const pass = this.surfacePass(scene, Variant.GAMMA_OUTPUT, hostRoundingBias);
    host.bind();
    this.gl.depthFunc(this.gl.LEQUAL);
    surfaces.drawOpaque(pass);
    surfaces.drawBlended(pass);
    surfaces.drawHighlights(pass);
  }

  dispose(): void {
    this.uploads.keepOnly([]);
    this.programs.dispose();
    this.style.dispose();
    this.shadowMap.release();
    this.picture?.dispose();
  }

  private begin(scene: Scene): Surfaces {
    this.gl.enable(this.gl.DEPTH_TEST);
    this.uploads.keepOnly(scene.pieces);
    this.style.bind(scene.style);
    if (scene.effects.shadows) {
      this.shadowMap.update(scene);
    } else {
      this.shadowMap.release();
    }
    return new Surfaces(this.gl, this.drawer, this.uploads, scene);
  }

  private pictureOf(format: PictureFormat): Picture {
    if (!this.picture?.hasFormat(format)) {
      this.picture?.dispose();
      this.picture = null; // in case the next cannot be made
      this.picture = new Picture(this.gl, format);
    }
    return this.picture;
  }

  private surfacePass(scene: Scene, variant: number, roundingBias: number): Pass {
    const { gl } = this;
    const { view, effects } = scene;
    const { subpixels, isSoftware } = this.device;
    // The sky shows on a surface only as the colour of haze.
    const lighting = lightingVariant({ ...scene, effects: { ...effects, sky: effects.sky && effects.haze } });
    return {
      program: "surface",
      variant: variant | lighting | styleVariant(scene.style),
      origin: view.eye,
      setUniforms: (at) => {
        this.setLighting(scene, at);
        this.style.apply(at);
        gl.uniformMatrix4fv(at("uToClip"), false, view.toClip);
        gl.uniformMatrix3fv(at("uClipToRay"), false, view.clipToRay);
        gl.uniform2f(at("uSubpixels"), (subpixels * view.width) / 2, (subpixels * view.height) / 2);
        gl.uniform1f(at("uLevelBiasM"), levelBiasUnits * scene.gridM);
        gl.uniform1f(at("uRoundingBias"), roundingBias);
        gl.uniform1f(at("uMaxTaps"), isSoftware ? softwareTextureTaps : textureTaps);
      },
    };
  }

  /** Draws the sky and the ground wherever no surface has been drawn. */
  private drawBackground(scene: Scene, output: number): void {
    const { gl } = this;
    const { view, effects } = scene;
    if (!effects.sky && !effects.ground) return;
    const at = this.programs.use("background", output | lightingVariant(scene) | (effects.ground ? Variant.GROUND : 0));
    this.setLighting(scene, at);
    gl.uniformMatrix3fv(at("uClipToRay"), false, view.clipToRay);
    gl.uniform2f(at("uEyeOnGround"), view.eye[0], view.eye[1]);
    gl.uniform1f(at("uDepth"), this.device.clipControl ? 0 : -1);
    drawScreen(gl);
  }

  private setLighting(scene: Scene, at: Uniforms): void {
    const { gl } = this;
    gl.uniform3f(at("uToSun"), ...scene.toSun);
    gl.uniform2f(at("uBrighterSky"), ...brighterSky(scene.toSun));
    gl.uniform1f(at("uPixelAngle"), scene.view.pixelAngle);
    gl.uniform1f(at("uEyeHeight"), scene.eyeHeightM);
    if (scene.effects.shadows) this.shadowMap.apply(scene, at);
  }
}

function samplesOf({ effects, view }: Scene): number {
  if (!effects.antialiasing) return 1;
  return view.width * view.height > maxFullySampledPixels ? antialiasingSamples / 2 : antialiasingSamples;
}

function lightingVariant({ effects, style }: Scene): number {
  return (
    (effects.sky ? Variant.SKY : 0) |
    (effects.haze ? Variant.HAZE : 0) |
    (effects.shadows ? Variant.SHADOWS : 0) |
    (styleVariant(style) & Variant.WHITE_LIGHT)
  );
}

/**
 * Returns the side of the sky that gives more light, which tells apart two walls that are both in shade. It is the
 * native renderer's for the default sun, and turns with the sun.
 */
function brighterSky(toSun: Vec3): [number, number] {
  const [x, y] = [0.1, -0.3];
  const [fromX, fromY] = normalize([defaultSun[0], defaultSun[1], 0]);
  const [toX, toY] = normalize([toSun[0], toSun[1], 0]);
  const cos = fromX * toX + fromY * toY;
  const sin = fromX * toY - fromY * toX;
  return [cos * x - sin * y, sin * x + cos * y];
}
