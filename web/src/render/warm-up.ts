// A picture of one pixel. Drivers finish compiling a shader only when something is drawn with it.
import type { Camera, Frame, Piece } from "../frame.js";
import { SurfaceFlags, type Mesh } from "../mesh.js";

export const warmUpCamera: Camera = { eye: [0, 0, 1], target: [0, 0, 0], width: 1, height: 1 };

/** Returns a frame of two empty triangles, one plain and one with gaps, as the coarsest level of a city has. */
export function warmUpFrame(): Frame {
  const flags = [0, SurfaceFlags.gaps];
  const vertices = 3 * flags.length;
  const mesh: Mesh = {
    triangleCount: flags.length,
    opaqueTriangleCount: flags.length,
    origin: [0, 0, 0],
    positions: new Float32Array(3 * vertices),
    normals: new Int8Array(4 * vertices).map((_, i) => (i % 4 === 3 ? flags[Math.floor(i / 12)] : 0)),
    colours: new Uint8Array(4 * vertices),
    features: new Uint32Array(vertices),
    wallColour: [0, 0, 0],
    mapping: null,
  };
  const bounds = { min: mesh.origin, max: mesh.origin };
  const piece: Piece = {
    id: 0,
    bounds,
    depth: 0,
    level: 0,
    errorM: 0,
    mesh,
    atlas: null,
    visible: true,
    cover: [0, 1],
  };
  return { pieces: [piece], added: [], removed: [], settled: true };
}
