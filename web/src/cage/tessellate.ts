import { type Cage, hasCharts, hasOnlyTriangles } from "./decode.js";
import { heightAt, refineUvs } from "./displacement.js";
import { limitNormal, limitPoint } from "./limit.js";
import { refine } from "./refine.js";
import { connect, type Topology } from "./topology.js";
import { Vector } from "./vector.js";

/** A limit surface as facets, which are all triangles or all quads. */
export interface Tessellation {
  /** X, Y and Z of each vertex, in the archive's metres. */
  readonly positions: Float64Array;
  readonly cornersPerFacet: 3 | 4;
  /** The vertex of each corner. */
  readonly corners: Uint32Array;
  /** X, Y and Z of each corner's unit normal. */
  readonly normals: Float32Array;
  /** The material of each facet. */
  readonly materials: Uint32Array;
}

/** Refines every chart of a cage to one level, and puts the vertices at their limits, displaced. */
export function tessellate(cage: Cage, level: number): Tessellation {
  const { displacement } = cage;
  const isLoop = hasOnlyTriangles(cage);
  let mesh = connect(cage, isLoop);
  let uvs: ArrayLike<number> = displacement?.uvs ?? [];
  let cageFaces = cage.materials.map((_, face) => face);
  for (let steps = hasCharts(cage) ? level : level + 1; steps > 0; steps--) {
    if (displacement) uvs = refineUvs(mesh, uvs);
    const parents = isLoop ? new Uint32Array(4 * cageFaces.length).map((_, child) => child >> 2) : mesh.topology.face;
    cageFaces = parents.map((parent) => cageFaces[parent]);
    mesh = refine(mesh);
  }

  const { topology } = mesh;
  const positions = new Float64Array(mesh.points.length);
  for (let vertex = 0; vertex < topology.vertexCount; vertex++) {
    const fan = topology.fan(vertex);
    if (fan.length === 0) continue;
    const point = limitPoint(mesh, vertex, fan);
    if (displacement) {
      // A vertex on a seam takes the height of one of its faces, so that the surface stays closed.
      const [corner] = fan;
      const height = heightAt(displacement, cageFaces[topology.face[corner]], uvs[2 * corner], uvs[2 * corner + 1]);
      point.add(limitNormal(mesh, vertex, fan), height);
    }
    point.store(positions, vertex);
  }
  return {
    positions,
    cornersPerFacet: isLoop ? 3 : 4,
    corners: topology.vertex,
    normals: cornerNormals(topology, positions),
    materials: cageFaces.map((face) => cage.materials[face]),
  };
}

/** The facets around a vertex between two edges that have some sharpness. */
interface Sector {
  /** The sharpness that is crossed on the way here from the start of the fan. */
  readonly crossed: number;
  readonly corners: number[];
  readonly normalSum: Vector;
}

/** Gives each corner the sum of the facets' normals around it, each weakened by the sharpness that lies between. */
function cornerNormals(topology: Topology, positions: Float64Array): Float32Array {
  const facets = facetNormals(topology, positions);
  const normals = new Float32Array(3 * topology.vertex.length);
  for (let vertex = 0; vertex < topology.vertexCount; vertex++) {
    const sectors: Sector[] = [];
    let total = 0;
    for (const corner of topology.fan(vertex)) {
      total += Math.min(topology.crease[corner], 1);
      if (sectors.length === 0 || topology.crease[corner] > 0) {
        sectors.push({ crossed: total, corners: [], normalSum: new Vector() });
      }
      const sector = sectors[sectors.length - 1];
      sector.corners.push(corner);
      sector.normalSum.addPoint(facets, topology.face[corner], 1);
    }
    for (const sector of sectors) {
      const normal = new Vector();
      for (const other of sectors) {
        const oneWay = Math.abs(other.crossed - sector.crossed);
        normal.add(other.normalSum, Math.max(1 - Math.min(oneWay, total - oneWay), 0));
      }
      // A surface that has collapsed has no normal, and is lit as if it faced up.
      if (normal.x === 0 && normal.y === 0 && normal.z === 0) normal.z = 1;
      normal.normalise();
      sector.corners.forEach((corner) => normal.store(normals, corner));
    }
  }
  return normals;
}

function facetNormals({ starts, vertex, faceCount }: Topology, positions: Float64Array): Float64Array {
  const normals = new Float64Array(3 * faceCount);
  for (let face = 0; face < faceCount; face++) {
    const first = starts[face];
    const diagonal = Vector.between(positions, vertex[first], vertex[first + 2]);
    const otherDiagonal = Vector.between(positions, vertex[first + 1], vertex[starts[face + 1] - 1]);
    diagonal.cross(otherDiagonal).normalise().store(normals, face);
  }
  return normals;
}
