// The limit surface at the vertices of a mesh of charts, whose edges are taken to stay as sharp as they are. After
// Halstead, Kass and DeRose, "Efficient, Fair Interpolation using Catmull-Clark Surfaces" (1993).

import { loopWeight } from "./refine.js";
import type { ControlMesh } from "./topology.js";
import { Vector } from "./vector.js";

/** Returns where a vertex ends up. Its fan must not be empty. */
export function limitPoint({ topology, points, isLoop }: ControlMesh, vertex: number, fan: readonly number[]): Vector {
  const ends = topology.sharpSpokes(fan, 0);
  const point = new Vector();
  if (topology.sharpness[vertex] > 0 || ends.length > 2) {
    return point.addPoint(points, vertex, 1);
  }
  if (ends.length === 2) {
    return point
      .addPoint(points, vertex, 2 / 3)
      .addPoint(points, ends[0], 1 / 6)
      .addPoint(points, ends[1], 1 / 6);
  }
  const valence = fan.length;
  const diagonalWeight = isLoop ? 0 : 1 / (valence * (valence + 5));
  const spokeWeight = isLoop ? 1 / (valence + 3 / (8 * loopWeight(valence))) : 4 * diagonalWeight;
  for (const corner of fan) {
    const ahead = topology.next(corner);
    point.addPoint(points, topology.vertex[ahead], spokeWeight);
    point.addPoint(points, topology.vertex[topology.next(ahead)], diagonalWeight);
  }
  return point.addPoint(points, vertex, 1 - valence * (spokeWeight + diagonalWeight));
}

/** Returns the normal there. On a crease it is the mean of the two sides', and at a corner that of the facets. */
export function limitNormal(mesh: ControlMesh, vertex: number, fan: readonly number[]): Vector {
  const { topology } = mesh;
  const sharpEdges = topology.sharpSpokes(fan, 0).length;
  if (topology.sharpness[vertex] > 0 || sharpEdges > 2) {
    return fan.reduce((sum, corner) => sum.add(facetNormal(mesh, corner)), new Vector()).normalise();
  }
  if (sharpEdges < 2) {
    return smoothNormal(mesh, fan);
  }
  const isSharp = (corner: number): boolean => topology.crease[corner] > 0;
  const start = fan.findIndex(isSharp);
  const end = fan.findLastIndex(isSharp);
  if (start === end) {
    return sideNormal(mesh, fan); // A border has one side.
  }
  const otherSide = [...fan.slice(end), ...fan.slice(0, start)];
  return sideNormal(mesh, fan.slice(start, end)).add(sideNormal(mesh, otherSide)).normalise();
}

/** Returns the vector from a corner to another of its facet. */
function spoke({ topology, points }: ControlMesh, from: number, to: number): Vector {
  return Vector.between(points, topology.vertex[from], topology.vertex[to]);
}

function ahead(mesh: ControlMesh, corner: number): Vector {
  return spoke(mesh, corner, mesh.topology.next(corner));
}

function behind(mesh: ControlMesh, corner: number): Vector {
  return spoke(mesh, corner, mesh.topology.previous(corner));
}

function facetNormal(mesh: ControlMesh, corner: number): Vector {
  return ahead(mesh, corner).cross(behind(mesh, corner)).normalise();
}

/** Sums the spokes of some facets in a row. Edge `k` has `weight(k)`, and a quad's diagonal a multiple of that. */
function sumSpokes(mesh: ControlMesh, fan: readonly number[], weight: (k: number) => number, diagonal: number): Vector {
  const sum = new Vector();
  fan.forEach((corner, k) => {
    const aheadWeight = weight(k);
    const behindWeight = weight(k + 1);
    sum.add(ahead(mesh, corner), 2 * aheadWeight).add(behind(mesh, corner), 2 * behindWeight);
    if (mesh.isLoop) return;
    const opposite = mesh.topology.next(mesh.topology.next(corner));
    sum.add(spoke(mesh, corner, opposite), diagonal * (aheadWeight + behindWeight));
  });
  return sum;
}

/** Crosses the two modes of the ring that refinement shrinks least. */
function smoothNormal(mesh: ControlMesh, fan: readonly number[]): Vector {
  const angle = (2 * Math.PI) / fan.length;
  const cos = Math.cos(angle);
  const diagonal = 4 / (1 + cos + Math.cos(angle / 2) * Math.sqrt(18 + 2 * cos));
  const first = sumSpokes(mesh, fan, (k) => Math.cos(k * angle), diagonal);
  const second = sumSpokes(mesh, fan, (k) => Math.sin(k * angle), diagonal);
  return first.cross(second).normalise();
}

/** Returns the normal of the facets between the two edges of a crease. */
function sideNormal(mesh: ControlMesh, side: readonly number[]): Vector {
  if (side.length === 1) {
    return facetNormal(mesh, side[0]);
  }
  const angle = Math.PI / side.length;
  const sin = Math.sin(angle);
  const cos = Math.cos(angle);
  const creaseWeight = mesh.isLoop ? (4 * (sin - (1 + cos) / sin)) / (1 + 2 * cos) : (-(1 + cos) * (1 + 2 * cos)) / sin;
  const firstEdge = ahead(mesh, side[0]);
  const lastEdge = behind(mesh, side[side.length - 1]);
  const inward = sumSpokes(mesh, side, (k) => Math.sin(k * angle), 1);
  inward.add(firstEdge, creaseWeight).add(lastEdge, creaseWeight);
  return firstEdge.add(lastEdge, -1).cross(inward).normalise();
}
