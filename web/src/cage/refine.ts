// One level of subdivision. The rules are those of internal/cage, and follow:
//   - Catmull and Clark, "Recursively generated B-spline surfaces on arbitrary topological meshes" (1978);
//   - Loop, "Smooth Subdivision Surfaces Based on Triangles" (1987);
//   - for semi-sharp creases, DeRose, Kass and Truong, "Subdivision Surfaces in Character Animation" (1998).

import { infinitelySharp } from "./decode.js";
import { type ControlMesh, none, Topology } from "./topology.js";
import { Vector } from "./vector.js";

/**
 * Returns the next level. Its vertices are the children of the old vertices, then of the edges, then of the faces that
 * become quads. A face's children follow one another: one at each corner, which it starts with, and in Loop's scheme
 * the middle one.
 */
export function refine(mesh: ControlMesh): ControlMesh {
  const refinement = new Refinement(mesh);
  return { topology: refinement.childTopology(), points: refinement.childPoints(), isLoop: mesh.isLoop };
}

/** Returns the corner of the next level that lies in the place of an old one. */
export function childCorner({ topology, isLoop }: ControlMesh, corner: number): number {
  return isLoop ? 3 * (corner + topology.face[corner]) : 4 * corner;
}

/** Returns the first corner of the middle child of a triangle, which follows the three at its corners. */
export function middleCorner(face: number): number {
  return 3 * (4 * face + 3);
}

/** Returns the share of each neighbour in Loop's rule for a vertex. */
export function loopWeight(valence: number): number {
  const x = 0.375 + Math.cos((2 * Math.PI) / valence) / 4;
  return (0.625 - x * x) / valence;
}

/** Returns what is left of a sharpness after one level. */
function decay(sharpness: number): number {
  return sharpness >= infinitelySharp ? infinitelySharp : Math.max(sharpness - 1, 0);
}

class Refinement {
  private readonly topology: Topology;
  /** For each corner, the new vertex on its edge. */
  private readonly edgeVertex: Uint32Array;
  private readonly firstFaceVertex: number;
  private readonly refined: Float64Array;

  constructor(private readonly mesh: ControlMesh) {
    this.topology = mesh.topology;
    const { twin, vertexCount, faceCount } = this.topology;
    this.edgeVertex = new Uint32Array(twin.length);
    let count = vertexCount;
    for (let corner = 0; corner < twin.length; corner++) {
      this.edgeVertex[corner] = this.ownsEdge(corner) ? count++ : this.edgeVertex[twin[corner]];
    }
    this.firstFaceVertex = count;
    this.refined = new Float64Array(3 * (count + (mesh.isLoop ? 0 : faceCount)));
  }

  childTopology(): Topology {
    const { topology, mesh } = this;
    const size = mesh.isLoop ? 3 : 4;
    const starts = new Uint32Array((4 * topology.vertex.length) / size + 1).map((_, face) => size * face);
    const child = new Topology(starts, this.refined.length / 3);
    for (let corner = 0; corner < topology.vertex.length; corner++) {
      this.addChildFace(child, corner);
    }
    topology.first.forEach((corner, vertex) => {
      if (corner === none) return;
      child.first[vertex] = childCorner(mesh, corner);
      child.sharpness[vertex] = decay(topology.sharpness[vertex]);
    });
    return child;
  }

  childPoints(): Float64Array {
    const { topology, refined } = this;
    // The other rules use the faces' centres.
    for (let face = 0; face < topology.faceCount && !this.mesh.isLoop; face++) {
      this.faceCentre(face).store(refined, this.firstFaceVertex + face);
    }
    this.edgeVertex.forEach((vertex, corner) => {
      if (this.ownsEdge(corner)) this.edgePoint(corner).store(refined, vertex);
    });
    for (let vertex = 0; vertex < topology.vertexCount; vertex++) {
      this.vertexPoint(vertex).store(refined, vertex);
    }
    return refined;
  }

  /** Whether a corner is the first, or the only one, on its edge. */
  private ownsEdge(corner: number): boolean {
    const twin = this.topology.twin[corner];
    return twin === none || corner < twin;
  }

  /** Adds the child at an old corner, and joins it to its neighbours. */
  private addChildFace(child: Topology, corner: number): void {
    const { topology, mesh, edgeVertex } = this;
    const face = topology.face[corner];
    const own = childCorner(mesh, corner);
    const following = childCorner(mesh, topology.next(corner));
    child.vertex[own] = topology.vertex[corner];
    child.vertex[own + 1] = edgeVertex[corner];
    child.vertex[child.previous(own)] = edgeVertex[topology.previous(corner)];

    const secondHalf = child.previous(following);
    child.crease[own] = decay(topology.crease[corner]);
    child.crease[secondHalf] = child.crease[own];
    child.first[edgeVertex[corner]] = secondHalf;
    if (topology.twin[corner] !== none) child.join(secondHalf, childCorner(mesh, topology.twin[corner]));

    if (mesh.isLoop) {
      const inMiddle = middleCorner(face) + corner - topology.starts[face];
      child.vertex[inMiddle] = edgeVertex[corner];
      child.join(own + 1, child.previous(inMiddle));
    } else {
      child.vertex[own + 2] = this.firstFaceVertex + face;
      child.first[this.firstFaceVertex + face] = own + 2;
      child.join(own + 1, following + 2);
    }
  }

  private faceCentre(face: number): Vector {
    const { starts, vertex } = this.topology;
    const centre = new Vector();
    for (let corner = starts[face]; corner < starts[face + 1]; corner++) {
      centre.addPoint(this.mesh.points, vertex[corner], 1 / (starts[face + 1] - starts[face]));
    }
    return centre;
  }

  private edgePoint(corner: number): Vector {
    const { topology } = this;
    const { points, isLoop } = this.mesh;
    const smoothness = Math.max(1 - topology.crease[corner], 0);
    const sideWeight = smoothness / (isLoop ? 8 : 4);
    const point = new Vector()
      .addPoint(points, topology.vertex[corner], 0.5 - sideWeight)
      .addPoint(points, topology.vertex[topology.next(corner)], 0.5 - sideWeight);
    if (smoothness === 0) return point;
    for (const side of [corner, topology.twin[corner]]) {
      if (isLoop) {
        point.addPoint(points, topology.vertex[topology.previous(side)], sideWeight);
      } else {
        point.addPoint(this.refined, this.firstFaceVertex + topology.face[side], sideWeight);
      }
    }
    return point;
  }

  /** Blends the rules that hold before and after the step, by the mean sharpness of what turns smooth in it. */
  private vertexPoint(vertex: number): Vector {
    const { crease, sharpness } = this.topology;
    const fan = this.topology.fan(vertex);
    const all = [sharpness[vertex], ...fan.map((corner) => crease[corner])];
    const fading = all.filter((value) => value > 0 && value <= 1);
    const before = this.vertexRule(vertex, fan, 0);
    if (fading.length === 0) return before;
    const share = fading.reduce((sum, value) => sum + value) / fading.length;
    return new Vector().add(before, share).add(this.vertexRule(vertex, fan, 1), 1 - share);
  }

  /** Applies the rule of a corner, a crease or a smooth vertex. Only what is sharper than `above` counts as sharp. */
  private vertexRule(vertex: number, fan: readonly number[], above: number): Vector {
    const { topology } = this;
    const { points, isLoop } = this.mesh;
    const ends = topology.sharpSpokes(fan, above);
    const point = new Vector();
    if (fan.length === 0 || topology.sharpness[vertex] > above || ends.length > 2) {
      return point.addPoint(points, vertex, 1);
    }
    if (ends.length === 2) {
      return point
        .addPoint(points, vertex, 3 / 4)
        .addPoint(points, ends[0], 1 / 8)
        .addPoint(points, ends[1], 1 / 8);
    }
    const weight = isLoop ? loopWeight(fan.length) : 1 / fan.length ** 2;
    for (const corner of fan) {
      point.addPoint(points, topology.vertex[topology.next(corner)], weight);
      if (!isLoop) point.addPoint(this.refined, this.firstFaceVertex + topology.face[corner], weight);
    }
    const neighbours = isLoop ? fan.length : 2 * fan.length;
    return point.addPoint(points, vertex, 1 - neighbours * weight);
  }
}
