// A material is 32 bits: sRGB red, green and blue from the lowest byte up, and then these.
// See docs/format.md, "Meshes".

export const colourMask = 0xffffff;
export const twoSidedBit = 1 << 24;
export const textureMeanBit = 1 << 25;
/** An archive stores this bit as 0. Fitted colours set it in an opaque material whose opacity bits count its gaps. */
export const gappedBit = 1 << 26;
export const cutOutBit = 1 << 27;
export const opacityShift = 28;
export const transparencyMask = cutOutBit | (15 << opacityShift);

export function isOpaque(material: number): boolean {
  return (material & transparencyMask) === 0 || (material & gappedBit) !== 0;
}

/** Returns the opacity, from 0 to 1. */
export function opacityOf(material: number): number {
  if (isOpaque(material)) return 1;
  const sixteenths = material >>> opacityShift;
  return sixteenths === 15 ? 0 : 1 - sixteenths / 16;
}

/** Returns how many quarters of a triangle stand for the space between houses. */
export function gapsOf(material: number): number {
  return material & gappedBit ? material >>> opacityShift : 0;
}

/** Returns the material of a stored word. */
export function storedMaterial(word: number): number {
  return word & ~gappedBit;
}
