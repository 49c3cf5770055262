import { type Cage, infinitelySharp } from "./decode.js";

/** Stands for a corner that does not exist. */
export const none = -1;

/** The connectivity of an oriented manifold. A corner also names the edge that leaves it. Every border is sharp. */
export class Topology {
  /** For each corner: its vertex, its face, the same edge from the other side or {@link none}, and its sharpness. */
  readonly vertex: Uint32Array;
  readonly face: Uint32Array;
  readonly twin: Int32Array;
  readonly crease: Float32Array;
  /** For each vertex, the corner that its fan starts with, which leaves along the border if it has one. */
  first: Int32Array;
  /** For each vertex, its own sharpness. */
  sharpness: Float32Array;

  constructor(
    /** Each face's first corner, and then the number of corners. */
    readonly starts: Uint32Array,
    vertexCount: number,
  ) {
    const cornerCount = starts[this.faceCount];
    this.vertex = new Uint32Array(cornerCount);
    this.face = new Uint32Array(cornerCount);
    this.twin = new Int32Array(cornerCount).fill(none);
    this.crease = new Float32Array(cornerCount);
    this.first = new Int32Array(vertexCount).fill(none);
    this.sharpness = new Float32Array(vertexCount);
    for (let face = 0; face < this.faceCount; face++) {
      this.face.fill(face, starts[face], starts[face + 1]);
    }
  }

  get faceCount(): number {
    return this.starts.length - 1;
  }

  get vertexCount(): number {
    return this.first.length;
  }

  next(corner: number): number {
    const face = this.face[corner];
    return corner + 1 === this.starts[face + 1] ? this.starts[face] : corner + 1;
  }

  previous(corner: number): number {
    const face = this.face[corner];
    return corner === this.starts[face] ? this.starts[face + 1] - 1 : corner - 1;
  }

  /** Returns the corners at a vertex, anticlockwise. */
  fan(vertex: number): number[] {
    return this.fanFrom(this.first[vertex]);
  }

  fanFrom(first: number): number[] {
    const corners: number[] = [];
    for (let corner = first; corner !== none;) {
      corners.push(corner);
      const following = this.twin[this.previous(corner)];
      corner = following === first ? none : following;
    }
    return corners;
  }

  /** Makes two corners the two sides of one edge. */
  join(a: number, b: number): void {
    this.twin[a] = b;
    this.twin[b] = a;
  }

  /** Returns the far ends of a fan's edges that are sharper than `above`. */
  sharpSpokes(fan: readonly number[], above: number): number[] {
    const ends: number[] = [];
    for (const corner of fan) {
      if (this.crease[corner] > above) ends.push(this.vertex[this.next(corner)]);
      const behind = this.previous(corner);
      if (this.twin[behind] === none) ends.push(this.vertex[behind]);
    }
    return ends;
  }
}

/** One level of a subdivision surface. */
export interface ControlMesh {
  readonly topology: Topology;
  /** X, Y and Z of each vertex. */
  readonly points: Float64Array;
  /** Whether its scheme is Loop's, which keeps triangles, rather than Catmull and Clark's, which makes quads. */
  readonly isLoop: boolean;
}

/** Connects a cage's faces, and cuts them apart where they do not form one surface. */
export function connect(cage: Cage, isLoop: boolean): ControlMesh {
  const topology = new Topology(cage.starts, cage.vertexSharpness.length);
  topology.vertex.set(cage.corners);
  findTwins(topology);
  topology.twin.forEach((twin, corner) => {
    topology.crease[corner] = twin === none ? infinitelySharp : Math.max(cage.creases[corner], cage.creases[twin]);
  });
  const originals = splitNonManifold(topology, cage.vertexSharpness);
  if (!cage.roundCorners) sharpenCorners(topology);
  const points = new Float64Array(3 * originals.length);
  originals.forEach((original, vertex) => {
    points.set(cage.positions.subarray(3 * original, 3 * original + 3), 3 * vertex);
  });
  return { topology, points, isLoop };
}

/** Joins the edges that are used once in each direction. All others stay borders. */
function findTwins(topology: Topology): void {
  const { vertex, vertexCount } = topology;
  const cornersByEdge = new Map<number, number[]>();
  vertex.forEach((from, corner) => {
    const to = vertex[topology.next(corner)];
    const edge = Math.min(from, to) * vertexCount + Math.max(from, to);
    const corners = cornersByEdge.get(edge) ?? [];
    corners.push(corner);
    cornersByEdge.set(edge, corners);
  });
  for (const corners of cornersByEdge.values()) {
    const [a, b] = corners;
    if (corners.length === 2 && vertex[a] !== vertex[b]) topology.join(a, b);
  }
}

/**
 * Gives each vertex one fan, by adding a copy of it for each further one. Both are made sharp, so that the surfaces go
 * on meeting there. It returns, for each vertex, the cage's vertex that it is or copies.
 */
function splitNonManifold(topology: Topology, cageSharpness: Float32Array): number[] {
  const sharpness = Array.from(cageSharpness);
  const originals = sharpness.map((_, vertex) => vertex);
  const first = sharpness.map(() => none);
  const seen = new Uint8Array(topology.vertex.length);
  // An open fan must start at its border, so those are found first.
  for (const bordersOnly of [true, false]) {
    for (let start = 0; start < seen.length; start++) {
      if (seen[start] || (bordersOnly && topology.twin[start] !== none)) continue;
      let vertex = topology.vertex[start];
      if (first[vertex] !== none) {
        sharpness[vertex] = infinitelySharp;
        originals.push(vertex);
        vertex = originals.length - 1;
        sharpness[vertex] = infinitelySharp;
      }
      first[vertex] = start;
      for (const corner of topology.fanFrom(start)) {
        seen[corner] = 1;
        topology.vertex[corner] = vertex;
      }
    }
  }
  topology.first = Int32Array.from(first);
  topology.sharpness = Float32Array.from(sharpness);
  return originals;
}

/** Fixes the vertices that only one face has. */
function sharpenCorners(topology: Topology): void {
  topology.first.forEach((corner, vertex) => {
    if (corner !== none && topology.twin[corner] === none && topology.twin[topology.previous(corner)] === none) {
      topology.sharpness[vertex] = infinitelySharp;
    }
  });
}
