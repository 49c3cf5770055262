/** A point or a direction. Z is up, and lengths are in the archive's metres. */
export type Vec3 = readonly [number, number, number];

/** An axis-aligned box. */
export interface Box {
  readonly min: Vec3;
  readonly max: Vec3;
}

/**
 * The triangles of one level of one tile, as vertex attributes without an index: triangle t has the vertices 3t, 3t + 1
 * and 3t + 2, anticlockwise from the front. The opaque triangles come first.
 */
export interface Mesh {
  readonly triangleCount: number;
  readonly opaqueTriangleCount: number;
  /** What the positions are measured from. It is near them, so that 32-bit floats hold them well. */
  readonly origin: Vec3;
  /** X, Y and Z of each vertex, in metres from the origin. */
  readonly positions: Float32Array<ArrayBuffer>;
  /** X, Y and Z of each vertex's unit normal, times 127, and then its triangle's {@link SurfaceFlags}. */
  readonly normals: Int8Array<ArrayBuffer>;
  /** The sRGB red, green and blue of each vertex's triangle, as fitted to the level, and then its opacity. */
  readonly colours: Uint8Array<ArrayBuffer>;
  /** The feature number of each vertex's triangle. */
  readonly features: Uint32Array<ArrayBuffer>;
  /** The sRGB colour of the walls that show in the triangles' gaps. */
  readonly wallColour: Vec3;
  readonly mapping: Mapping | null;
  /** The vertex, corner and face arrays that were asked for. */
  readonly arrays?: readonly MeshArray[];
}

/** An array of the archive, whatever it was stored by. */
export interface MeshArray {
  readonly name: string;
  readonly components: number;
  /** The components at each vertex. NaN means no value. */
  readonly values: Float32Array<ArrayBuffer>;
}

/** The bits of the fourth component of {@link Mesh.normals}. */
export const SurfaceFlags = {
  twoSided: 1,
  /** The triangle has holes, and its opacity is the share of it that is there. */
  cutOut: 2,
  /** The colour is the mean of a texture. */
  textureMean: 4,
  /** The triangle has a chart in the atlas, which gives its colour. */
  mapped: 8,
  /** Two bits: the quarters of the triangle that stand for the space between houses. */
  gaps: 48,
  /** The chart is a pattern of the terrain, whose features are told apart by its texels and not by its triangles. */
  groundPattern: 64,
} as const;

/** Places a mesh's triangles in its atlas. */
export interface Mapping {
  /** U and V of each vertex, from 0 to 1 across the atlas from its top left. In a repeating chart they run beyond. */
  readonly uvs: Float32Array<ArrayBuffer>;
  /** Left, top, width and height of each vertex's chart, in texels. The height is negative if the chart repeats. */
  readonly charts: Int16Array<ArrayBuffer>;
  /** Whether the atlas holds baked patterns, which are lit as materials are, rather than photographs. */
  readonly isPattern: boolean;
}

/** A texture image in sRGB, not premultiplied. Several levels of a tile may share one. */
export interface Atlas {
  readonly width: number;
  readonly height: number;
  /** Red, green, blue and alpha of each texel, row by row from the top. */
  readonly texels: Uint8Array<ArrayBuffer>;
}
