// Estimates the height of the ground around the eye, as gpu/internal/ground does: an inverse-distance weighted mean of
// low vertices, after Shepard, "A two-dimensional interpolation function for irregularly-spaced data" (1968).
import type { Piece } from "../frame.js";
import type { Mesh, Vec3 } from "../mesh.js";
import { clamp, subtract } from "../vector.js";

/** Wide enough for a cell to hold a wall's foot, and not only roofs. Wider cells follow slopes worse. */
const cellM = 40;
/** The most cells along a side of a mesh, which bounds the work of every frame. */
const maxCells = 8;
/** The height above the first estimate at which a sample counts half. */
const outlierM = 8;

/** A mesh's lowest vertices, one from each cell of a grid. */
interface Samples {
  /** Where each is in the mesh's positions. */
  readonly offsets: Int32Array;
  readonly cellAreaM2: number;
}

const samplesOfMesh = new WeakMap<Mesh, Samples>();

function sample({ mesh, bounds }: Piece): Samples {
  const { positions } = mesh;
  const [sizeX, sizeY] = subtract(bounds.max, bounds.min);
  const [left, bottom] = subtract(bounds.min, mesh.origin);
  const sideM = Math.max(sizeX, sizeY, 1);
  const cells = Math.floor(clamp(sideM / cellM, 1, maxCells));
  const cellsPerM = cells / sideM;
  const lowest = new Int32Array(cells * cells).fill(-1);
  for (let i = 0; i < positions.length; i += 3) {
    const column = clamp(Math.floor((positions[i] - left) * cellsPerM), 0, cells - 1);
    const row = clamp(Math.floor((positions[i + 1] - bottom) * cellsPerM), 0, cells - 1);
    const cell = row * cells + column;
    if (lowest[cell] < 0 || positions[i + 2] < positions[lowest[cell] + 2]) {
      lowest[cell] = i;
    }
  }
  return { offsets: lowest.filter((offset) => offset >= 0), cellAreaM2: 1 / cellsPerM ** 2 };
}

/** Returns the samples' mean height from the eye, or NaN. Near ones count most, and those above an estimate less. */
function meanHeight(pieces: readonly Piece[], eye: Vec3, estimate: number): number {
  let sum = 0;
  let weights = 0;
  for (const piece of pieces) {
    const { mesh, cover } = piece;
    const samples = samplesOfMesh.get(mesh) ?? sample(piece);
    samplesOfMesh.set(mesh, samples);
    const area = samples.cellAreaM2 * (cover[1] - cover[0]);
    const origin = subtract(mesh.origin, eye);
    for (const offset of samples.offsets) {
      const x = origin[0] + mesh.positions[offset];
      const y = origin[1] + mesh.positions[offset + 1];
      const z = origin[2] + mesh.positions[offset + 2];
      const squared = x * x + y * y + z * z + cellM * cellM;
      const above = Math.max(z - estimate, 0) / outlierM;
      const weight = area / (squared * squared * squared * (1 + above * above));
      sum += weight * z;
      weights += weight;
    }
  }
  return sum / weights;
}

/** Returns the eye's height above the ground around it, which is at least a metre. With no city, the ground is at 0. */
export function eyeHeight(pieces: readonly Piece[], eye: Vec3): number {
  // The second mean discounts what lies well above the first, such as a bridge.
  const ground = meanHeight(pieces, eye, meanHeight(pieces, eye, Infinity));
  return Math.max(Number.isNaN(ground) ? eye[2] : -ground, 1);
}
