import type { Camera } from "../frame.js";
import type { Viewpoint } from "./camera/viewpoint.js";

export const defaultFovDeg = 60;

/** Finer screens are drawn at this many pixels to a CSS pixel. A third costs over twice as much, and hardly shows. */
const maxPixelRatio = 2;
/** The command's default. */
const usualPixelError = 2;
/** A picture with more pixels than this gets no more detail by default, since its GPU is seldom faster to match. */
const mostDetailedPixels = 1920 * 1080;

/** Returns the camera with which the client and the renderer fill a canvas. */
export function clientCamera(canvas: HTMLCanvasElement, view: Viewpoint, pixelError: number | undefined): Camera {
  const pixelRatio = Math.min(devicePixelRatio, maxPixelRatio);
  const width = Math.max(Math.round(canvas.clientWidth * pixelRatio), 1);
  const height = Math.max(Math.round(canvas.clientHeight * pixelRatio), 1);
  pixelError ??= usualPixelError * Math.max(Math.sqrt((width * height) / mostDetailedPixels), 1);
  return { ...view, width, height, pixelError };
}
