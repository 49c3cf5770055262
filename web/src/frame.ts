import type { Atlas, Box, Mesh, Vec3 } from "./mesh.js";

/** A perspective view, in the archive's metres. */
export interface Camera {
  readonly eye: Vec3;
  readonly target: Vec3;
  /** +Z by default. Where the camera looks along it, +Y takes its place. */
  readonly up?: Vec3;
  /** The vertical field of view; 60 by default. */
  readonly fovYDeg?: number;
  /** The picture's size in pixels. */
  readonly width: number;
  readonly height: number;
  /** The deviation allowed on screen; 2 by default. Zero asks for full detail. */
  readonly pixelError?: number;
}

/** One tile at one level of detail. Its geometry never changes; each update sets `visible` and `cover`. */
export interface Piece {
  /** Unique within the client. */
  readonly id: number;
  readonly bounds: Box;
  /** The tile's depth in the tree, and the piece's level in the tile. Both count from 0, the coarsest. */
  readonly depth: number;
  readonly level: number;
  /** The deviation from full detail. */
  readonly errorM: number;
  readonly mesh: Mesh;
  /** The image for the mesh's mapping, if it has one. Pieces of one tile may share the same object. */
  readonly atlas: Atlas | null;
  /** Whether the tile's box meets the camera's frustum. */
  visible: boolean;
  /**
   * The piece's share of the pixels while one piece fades into another: draw a pixel if cover[0] <= d < cover[1], where
   * d is a dither pattern in [0, 1) that all pieces share. At other times it is [0, 1].
   */
  cover: readonly [number, number];
}

/** What to draw. It is valid until the client's next update. */
export interface Frame {
  /** These cover the whole city exactly once, what is out of view included. */
  readonly pieces: readonly Piece[];
  /** The changes to the pieces since the previous frame. */
  readonly added: readonly Piece[];
  readonly removed: readonly Piece[];
  /** Whether nothing will change until the camera does. */
  readonly settled: boolean;
}
