import type { Camera, Frame } from "../frame.js";
import { allEffects } from "./options.js";
import type { DrawIntoOptions, DrawOptions, Effects, Pick, RendererOptions } from "./options.js";

/** Draws a client's frames with WebGL 2. */
export declare class Renderer {
  constructor(target: HTMLCanvasElement | OffscreenCanvas | WebGL2RenderingContext, options?: RendererOptions);
  readonly isSoftware: boolean;
  readonly defaultEffects: Effects & typeof allEffects;
  draw(frame: Frame, camera: Camera, options?: DrawOptions): void;
  drawInto(frame: Frame, options: DrawIntoOptions): void;
  setFeatureColours(rgba: Uint8Array | null): void;
  setFeatureMask(visible: Uint8Array | null): void;
  pick(x: number, y: number): Pick | null;
  dispose(): void;
}
