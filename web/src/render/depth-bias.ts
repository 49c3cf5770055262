// Surfaces that coincide would fight over their pixels by rounding. So each is drawn nearer, in depth only, by a share
// of the biases below that its feature's rank sets. They are those of the native renderer.

/** A share of the distance. Planes 10 cm apart keep their order from 5 km. */
export const depthBias = 4e-6;
/** For a level surface, in grid units: too little to pass another. */
export const levelBiasUnits = 0.9;
/** Bounds that as a share of the distance, to under a pixel. */
export const maxLevelBias = 5e-4;
/** 2^32 over the golden ratio, which gives features with close numbers ranks that are far apart. */
export const rankHash = 0x9e3779b1;

/** Returns the share of its distance by which a surface is drawn nearer. `riseM` is its height from the eye. */
export function biasOf(feature: number, isLevel: boolean, riseM: number, gridM: number): number {
  const rank = (Math.imul(feature, rankHash) >>> 25) / 127;
  const levelBias = isLevel ? Math.min((levelBiasUnits * gridM) / Math.abs(riseM), maxLevelBias) : 0;
  return rank * (depthBias + levelBias);
}
