import type { Piece } from "../frame.js";
import type { Vec3 } from "../mesh.js";
import type { FeatureStyle } from "./feature-style.js";
import type { Effects } from "./options.js";
import type { View } from "./view.js";

/** All that a picture is drawn from. */
export interface Scene {
  /** Those out of view are included, since they cast shadows. */
  readonly pieces: readonly Piece[];
  readonly view: View;
  readonly effects: Effects;
  /** Of unit length. */
  readonly toSun: Vec3;
  /** Above the ground plane. Only haze and ground need it. */
  readonly eyeHeightM: number;
  /** Above the ground near the eye, which on terrain is not the plane. Only shadows need it. */
  readonly localEyeHeightM: number;
  readonly style: FeatureStyle;
  /** The features to highlight. The same features give the same object. */
  readonly selection: ReadonlySet<number>;
  readonly gridM: number;
}

/** Returns one of each two pieces that are fading into each other: that which has most of the pixels. */
export function dominantPieces(pieces: readonly Piece[]): Piece[] {
  return pieces.filter(({ cover }) => cover[0] <= 0.5 && 0.5 < cover[1]);
}
