// Builds frames of a few rectangles, whose pictures can be worked out by hand. It runs in Node and in the browser.
import type { Frame, Piece } from "../src/frame.js";
import { SurfaceFlags, type Mesh, type Vec3 } from "../src/mesh.js";
import { add, cross, normalize, scale } from "../src/vector.js";

export type Rgba = readonly [number, number, number, number];

export interface Rectangle {
  /** A corner, and the sides from it. The front is where `across` turns anticlockwise to `up`. */
  readonly corner: Vec3;
  readonly across: Vec3;
  readonly up: Vec3;
  /** With an opacity under 255, it is among the transparent triangles. */
  readonly colour: Rgba;
  readonly feature?: number;
  readonly flags?: number;
  /** As in Mapping.charts. */
  readonly chart?: readonly [number, number, number, number];
  /** How often the chart fits along each side. */
  readonly repeats?: number;
}

export interface PieceSpec {
  readonly rectangles: readonly Rectangle[];
  readonly origin?: Vec3;
  readonly cover?: readonly [number, number];
  readonly wallColour?: Vec3;
  /** The colours of the quarters of a square atlas, row by row from the top. */
  readonly atlasQuarters?: readonly Rgba[];
}

export const atlasSide = 64;

/** Returns a level square around a point. */
export function square([x, y, z]: Vec3, side: number, colour: Rgba, more: Partial<Rectangle> = {}): Rectangle {
  return { corner: [x - side / 2, y - side / 2, z], across: [side, 0, 0], up: [0, side, 0], colour, ...more };
}

/** The corners of a rectangle's two triangles, as shares of its sides. */
const corners = [0, 1, 3, 0, 3, 2].map((bits) => [bits & 1, bits >> 1]);

function meshOf({ rectangles, origin = [0, 0, 0], wallColour = [0, 0, 0], atlasQuarters }: PieceSpec): Mesh {
  const opaque = rectangles.filter(({ colour }) => colour[3] === 255);
  const sorted = [...opaque, ...rectangles.filter(({ colour }) => colour[3] < 255)];
  const each = (values: (rectangle: Rectangle, u: number, v: number) => readonly number[]): number[] =>
    sorted.flatMap((rectangle) => corners.flatMap(([u, v]) => values(rectangle, u, v)));
  const uvs = each(({ chart: [left, top, width, height] = [0, 0, 0, 0], repeats = 1 }, u, v) => [
    (left + u * repeats * width) / atlasSide,
    (top + (1 - v) * repeats * Math.abs(height)) / atlasSide,
  ]);
  const charts = each(({ chart = [0, 0, 0, 0] }) => chart);
  const normals = each(({ across, up, flags = 0, chart }) => [
    ...scale(normalize(cross(across, up)), 127).map(Math.round),
    flags | (chart ? SurfaceFlags.mapped : 0),
  ]);
  return {
    triangleCount: 2 * sorted.length,
    opaqueTriangleCount: 2 * opaque.length,
    origin,
    positions: new Float32Array(
      each(({ corner, across, up }, u, v) => add(corner, add(scale(across, u), scale(up, v)))),
    ),
    normals: new Int8Array(normals),
    colours: new Uint8Array(each(({ colour }) => colour)),
    features: new Uint32Array(each(({ feature = 0 }) => [feature])),
    wallColour,
    mapping: atlasQuarters ? { uvs: new Float32Array(uvs), charts: new Int16Array(charts), isPattern: true } : null,
  };
}

function pieceOf(spec: PieceSpec, id: number): Piece {
  const mesh = meshOf(spec);
  const bound = (extreme: (...values: number[]) => number): Vec3 => {
    const [x, y, z] = [0, 1, 2].map((axis) => extreme(...mesh.positions.filter((_, i) => i % 3 === axis)));
    return add(mesh.origin, [x, y, z]);
  };
  const quarters = spec.atlasQuarters;
  const texels = Array.from({ length: atlasSide * atlasSide }, (_, i) => {
    const [column, row] = [i % atlasSide, i / atlasSide].map((texel) => Number(texel >= atlasSide / 2));
    return quarters?.[2 * row + column] ?? [];
  });
  return {
    id,
    bounds: { min: bound(Math.min), max: bound(Math.max) },
    depth: 0,
    level: 0,
    errorM: 0,
    mesh,
    atlas: quarters ? { width: atlasSide, height: atlasSide, texels: new Uint8Array(texels.flat()) } : null,
    visible: true,
    cover: spec.cover ?? [0, 1],
  };
}

export function frameOf(specs: readonly PieceSpec[]): Frame {
  const pieces = specs.map(pieceOf);
  return { pieces, added: pieces, removed: [], settled: true };
}
