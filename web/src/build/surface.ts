// How a material of the archive appears in the attributes of a Mesh.

import { colourMask, cutOutBit, gapsOf, opacityOf, textureMeanBit, twoSidedBit } from "../format/material.js";
import { SurfaceFlags } from "../mesh.js";

const gapsShift = 4;

/** Returns the four bytes of a material's entry in `Mesh.colours`, with red the lowest. */
export function surfaceColour(material: number): number {
  return (material & colourMask) | (Math.round(255 * opacityOf(material)) << 24);
}

/** Returns the {@link SurfaceFlags} that follow from a material. */
export function surfaceFlags(material: number): number {
  return (
    (material & twoSidedBit ? SurfaceFlags.twoSided : 0) |
    (material & cutOutBit ? SurfaceFlags.cutOut : 0) |
    (material & textureMeanBit ? SurfaceFlags.textureMean : 0) |
    (gapsOf(material) << gapsShift)
  );
}
