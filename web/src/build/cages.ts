// Puts a leaf's subdivision surfaces in the place of their stand-ins.

import type { Cage } from "../cage/decode.js";
import { tessellate, type Tessellation } from "../cage/tessellate.js";
import { isOpaque, storedMaterial } from "../format/material.js";
import type { Mesh } from "../mesh.js";
import { surfaceColour, surfaceFlags } from "./surface.js";

/** The corners of a facet's triangles. A triangular facet has only the first three. */
const triangleCorners = [0, 1, 2, 0, 2, 3];

interface Surface extends Tessellation {
  readonly feature: number;
}

/** Returns a mesh in which the cages, by their features, are refined. They have no texture, and NaN in every array. */
export function withSurfaces(mesh: Mesh, cages: ReadonlyMap<number, Cage>, subdivisions: number): Mesh {
  const surfaces = Array.from(cages, ([feature, cage]) => ({ ...tessellate(cage, subdivisions), feature }));
  const keptBetween = (from: number, to: number): number[] =>
    Array.from({ length: to - from }, (_, i) => from + i).filter((triangle) => !cages.has(mesh.features[3 * triangle]));
  const keptOpaque = keptBetween(0, mesh.opaqueTriangleCount);
  const keptOthers = keptBetween(mesh.opaqueTriangleCount, mesh.triangleCount);
  const added = surfaces.reduce((sum, surface) => sum + surface.materials.length * (surface.cornersPerFacet - 2), 0);

  // The surfaces go between the opaque triangles and the others, with their own opaque ones first.
  const result = withGap(mesh, keptOpaque, added, keptOthers);
  const writer = new FacetWriter(result, keptOpaque.length);
  surfaces.forEach((surface) => writer.addFacets(surface, isOpaque));
  const opaqueTriangleCount = writer.triangleCount;
  surfaces.forEach((surface) => writer.addFacets(surface, (material) => !isOpaque(material)));
  return { ...result, opaqueTriangleCount };
}

/** Returns a mesh of some of another's triangles, with blank ones between the two lists. */
function withGap(mesh: Mesh, before: readonly number[], gap: number, after: readonly number[]): Mesh {
  const triangleCount = before.length + gap + after.length;
  function copy<Values extends Float32Array | Int8Array | Uint8Array | Uint32Array | Int16Array>(
    from: Values,
    Type: new (length: number) => Values,
    components: number,
    blank = 0,
  ): Values {
    const size = 3 * components;
    const to = new Type(size * triangleCount);
    const place = (triangle: number, at: number): void =>
      to.set(from.subarray(size * triangle, size * (triangle + 1)), size * at);
    to.fill(blank);
    before.forEach(place);
    after.forEach((triangle, i) => place(triangle, before.length + gap + i));
    return to;
  }
  const { mapping, arrays } = mesh;
  return {
    ...mesh,
    triangleCount,
    positions: copy(mesh.positions, Float32Array, 3),
    normals: copy(mesh.normals, Int8Array, 4),
    colours: copy(mesh.colours, Uint8Array, 4),
    features: copy(mesh.features, Uint32Array, 1),
    mapping: mapping && {
      ...mapping,
      uvs: copy(mapping.uvs, Float32Array, 2),
      charts: copy(mapping.charts, Int16Array, 4),
    },
    arrays: arrays?.map((array) => ({ ...array, values: copy(array.values, Float32Array, array.components, NaN) })),
  };
}

/** Fills in a mesh's triangles, one after another. */
class FacetWriter {
  private readonly colourWords: Int32Array;
  private vertex: number;

  constructor(
    private readonly mesh: Mesh,
    firstTriangle: number,
  ) {
    this.colourWords = new Int32Array(mesh.colours.buffer);
    this.vertex = 3 * firstTriangle;
  }

  get triangleCount(): number {
    return this.vertex / 3;
  }

  addFacets(surface: Surface, isWanted: (material: number) => boolean): void {
    const corners = triangleCorners.slice(0, 3 * (surface.cornersPerFacet - 2));
    surface.materials.forEach((word, facet) => {
      const material = storedMaterial(word);
      if (!isWanted(material)) return;
      for (const corner of corners) {
        this.addVertex(surface, surface.cornersPerFacet * facet + corner, material);
      }
    });
  }

  private addVertex(surface: Surface, corner: number, material: number): void {
    const { mesh, vertex } = this;
    for (let axis = 0; axis < 3; axis++) {
      mesh.positions[3 * vertex + axis] = surface.positions[3 * surface.corners[corner] + axis] - mesh.origin[axis];
      mesh.normals[4 * vertex + axis] = Math.round(127 * surface.normals[3 * corner + axis]);
    }
    mesh.normals[4 * vertex + 3] = surfaceFlags(material);
    mesh.features[vertex] = surface.feature;
    this.colourWords[vertex] = surfaceColour(material);
    this.vertex++;
  }
}
