import { type Assembly, none, previousCorner } from "./assembly.js";

/** How many of a vertex's corners are searched for an edge. */
const maxSearched = 16;

/**
 * Finds the edges that the reveal follows. With `back` 0, an edge leads from a corner to its next vertex, and with 1
 * to its previous one.
 */
export class Edges {
  private readonly mesh: Assembly;
  /** For each corner, 1 if no triangle is to be grown behind the edge to its next vertex. */
  private readonly closed: Uint8Array;
  private readonly opposites = new Int32Array(maxSearched);

  constructor(mesh: Assembly) {
    this.mesh = mesh;
    this.closed = new Uint8Array(mesh.vertexAt.length);
  }

  isClosed(corner: number): boolean {
    return this.closed[corner] === 1;
  }

  close(corner: number, back: number): void {
    this.closed[back === 0 ? corner : previousCorner(corner)] = 1;
  }

  /** Closes the first edge from one vertex to another, if there is one. */
  closeBetween(from: number, to: number, back: number): void {
    const { mesh } = this;
    let corner = mesh.firstCorner[from];
    for (let rank = 0; rank < maxSearched && corner !== none; rank++) {
      if (mesh.beside(corner, back) === to) return this.close(corner, back);
      corner = mesh.olderCorner[corner];
    }
  }

  /** Returns a corner of a vertex whose edge has no triangle on its other side, after skipping some such, or none. */
  open(vertex: number, back: number, skip: number): number {
    const { mesh, opposites } = this;
    let count = 0;
    let corner = mesh.firstCorner[vertex];
    for (; count < maxSearched && corner !== none; corner = mesh.olderCorner[corner]) {
      opposites[count++] = mesh.beside(corner, back ^ 1);
    }
    let found = 0;
    corner = mesh.firstCorner[vertex];
    for (let rank = 0; rank < count; rank++) {
      const end = mesh.beside(corner, back);
      let at = 0;
      while (at < count && opposites[at] !== end) at++;
      if (at === count && found++ === skip) return corner;
      corner = mesh.olderCorner[corner];
    }
    return none;
  }
}
