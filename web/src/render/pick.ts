// Finds what is seen along a ray. It works on the meshes in main memory, so it never waits for the GPU.
import type { Piece } from "../frame.js";
import { SurfaceFlags, type Box, type Mesh, type Vec3 } from "../mesh.js";
import { add, clamp, scale, subtract } from "../vector.js";
import { biasOf, maxLevelBias } from "./depth-bias.js";
import type { Pick } from "./options.js";

/** The least alpha at which a cut-out, and glass, are picked. These are the native renderer's. */
export const pickedCutOut = 0.25;
export const pickedTranslucent = 1 / 32;
/** Triangles are grown by this share, so that a ray along an edge does not slip between two of them. */
const edgeTolerance = 1e-7;

export interface PickQuery {
  readonly eye: Vec3;
  /** Of unit length. */
  readonly direction: Vec3;
  /** A byte for each feature, which is zero if it is hidden. */
  readonly mask: Uint8Array | null;
  readonly gridM: number;
}

/** Where a ray meets a triangle: how far along, and the weights of the second and third corners. */
interface Hit {
  readonly distanceM: number;
  readonly u: number;
  readonly v: number;
}

export function pickAlong(pieces: readonly Piece[], { eye, direction, mask, gridM }: PickQuery): Pick | null {
  const crossed = pieces
    .map((piece) => ({ piece, entryM: entryDistance(piece.bounds, eye, direction) }))
    .filter(({ entryM }) => entryM < Infinity)
    .sort((a, b) => a.entryM - b.entryM);
  let nearest: Pick | null = null;
  let nearestDepthM = Infinity;
  for (const { piece, entryM } of crossed) {
    if (entryM * (1 - 2 * maxLevelBias) > nearestDepthM) break;
    const { mesh } = piece;
    const from = subtract(eye, mesh.origin);
    for (let triangle = 0; triangle < mesh.triangleCount; triangle++) {
      const hit = intersect(mesh, triangle, from, direction);
      if (!hit) continue;
      const feature = mesh.features[3 * triangle];
      const isLevel = mesh.normals[12 * triangle + 2] === 127;
      const depthM = hit.distanceM * (1 - biasOf(feature, isLevel, hit.distanceM * direction[2], gridM));
      if (depthM < nearestDepthM && mask?.[feature] !== 0 && isTangible(piece, triangle, hit)) {
        nearestDepthM = depthM;
        nearest = { feature, point: add(eye, scale(direction, hit.distanceM)) };
      }
    }
  }
  return nearest;
}

/** Returns how far along a ray it enters a box, or infinity. */
function entryDistance({ min, max }: Box, from: Vec3, direction: Vec3): number {
  const marginM = 0.01; // Positions are rounded to 32 bits, and a box may be flat.
  let enters = 0;
  let leaves = Infinity;
  for (let axis = 0; axis < 3; axis++) {
    const low = (min[axis] - marginM - from[axis]) / direction[axis];
    const high = (max[axis] + marginM - from[axis]) / direction[axis];
    enters = Math.max(enters, Math.min(low, high));
    leaves = Math.min(leaves, Math.max(low, high));
  }
  return enters <= leaves ? enters : Infinity;
}

/** After Möller and Trumbore, "Fast, Minimum Storage Ray/Triangle Intersection" (1997). It misses a culled back. */
function intersect({ positions, normals }: Mesh, triangle: number, from: Vec3, direction: Vec3): Hit | null {
  const at = 9 * triangle;
  const abX = positions[at + 3] - positions[at];
  const abY = positions[at + 4] - positions[at + 1];
  const abZ = positions[at + 5] - positions[at + 2];
  const acX = positions[at + 6] - positions[at];
  const acY = positions[at + 7] - positions[at + 1];
  const acZ = positions[at + 8] - positions[at + 2];
  const pX = direction[1] * acZ - direction[2] * acY;
  const pY = direction[2] * acX - direction[0] * acZ;
  const pZ = direction[0] * acY - direction[1] * acX;
  const determinant = abX * pX + abY * pY + abZ * pZ;
  if (determinant <= 0 && (normals[12 * triangle + 3] & SurfaceFlags.twoSided) === 0) return null;

  const tX = from[0] - positions[at];
  const tY = from[1] - positions[at + 1];
  const tZ = from[2] - positions[at + 2];
  const u = (tX * pX + tY * pY + tZ * pZ) / determinant;
  if (!(u >= -edgeTolerance && u <= 1 + edgeTolerance)) return null;
  const qX = tY * abZ - tZ * abY;
  const qY = tZ * abX - tX * abZ;
  const qZ = tX * abY - tY * abX;
  const v = (direction[0] * qX + direction[1] * qY + direction[2] * qZ) / determinant;
  const distanceM = (acX * qX + acY * qY + acZ * qZ) / determinant;
  return v >= -edgeTolerance && u + v <= 1 + edgeTolerance && distanceM > 0 ? { distanceM, u, v } : null;
}

/** Glass is picked, and a hole is not. */
function isTangible(piece: Piece, triangle: number, hit: Hit): boolean {
  const { mesh } = piece;
  if (triangle < mesh.opaqueTriangleCount) return true;
  const opacity = mesh.colours[12 * triangle + 3] / 255;
  const isCutOut = (mesh.normals[12 * triangle + 3] & SurfaceFlags.cutOut) !== 0;
  const least = isCutOut ? Math.min(pickedCutOut, opacity / 2) : pickedTranslucent;
  return (texelAlpha(piece, triangle, hit) ?? opacity) > least;
}

/** Returns the alpha of the texel at a hit, or null if the triangle has no chart. */
function texelAlpha({ mesh, atlas }: Piece, triangle: number, { u, v }: Hit): number | null {
  if (!atlas || !mesh.mapping || (mesh.normals[12 * triangle + 3] & SurfaceFlags.mapped) === 0) return null;
  const { uvs, charts } = mesh.mapping;
  const repeats = charts[12 * triangle + 3] < 0;
  const [column, row] = [atlas.width, atlas.height].map((side, axis) => {
    const at = 6 * triangle + axis;
    const start = charts[12 * triangle + axis];
    const size = Math.abs(charts[12 * triangle + 2 + axis]);
    const texel = Math.floor(side * ((1 - u - v) * uvs[at] + u * uvs[at + 2] + v * uvs[at + 4])) - start;
    return start + (repeats ? texel - size * Math.floor(texel / size) : clamp(texel, 0, size - 1));
  });
  return atlas.texels[4 * (row * atlas.width + column) + 3] / 255;
}
