import type { Camera } from "../frame.js";
import type { Viewpoint } from "./camera/viewpoint.js";

export const defaultFovDeg = 60;
/** In CSS pixels, which subtend about the same angle on every screen. */
export const defaultPixelError = 2;

/** Finer screens are drawn at this many pixels to a CSS pixel. A third costs over twice as much, and hardly shows. */
const maxPixelRatio = 2;

/** Returns the camera with which the client and the renderer fill a canvas. */
export function clientCamera(canvas: HTMLCanvasElement, view: Viewpoint, cssPixelError = defaultPixelError): Camera {
  const pixelRatio = Math.min(devicePixelRatio, maxPixelRatio);
  return {
    ...view,
    width: Math.max(Math.round(canvas.clientWidth * pixelRatio), 1),
    height: Math.max(Math.round(canvas.clientHeight * pixelRatio), 1),
    pixelError: cssPixelError * pixelRatio,
  };
}
