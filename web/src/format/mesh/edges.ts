import { bit } from "../integers.js";
import type { Assembly } from "./assembly.js";
import { none, turned } from "./elements.js";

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
  /** For each vertex, the last search that found an edge to it in the opposite direction. */
  private readonly marks: Int32Array;
  private searches = 0;

  constructor(mesh: Assembly) {
    this.mesh = mesh;
    this.closed = new Uint8Array(mesh.vertexAt.length);
    this.marks = new Int32Array(mesh.firstCorner.length);
  }

  isClosed(corner: number): boolean {
    return this.closed[corner] === 1;
  }

  close(corner: number, back: number): void {
    this.closed[back === 0 ? corner : turned(corner, 1)] = 1;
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
    const { vertexAt, olderCorner, firstCorner } = this.mesh;
    const { marks } = this;
    const search = ++this.searches;
    let corner = firstCorner[vertex];
    for (let rank = 0; rank < maxSearched && corner !== none; rank++) {
      marks[vertexAt[turned(corner, back ^ 1)]] = search;
      corner = olderCorner[corner];
    }
    let found = 0;
    corner = firstCorner[vertex];
    for (let rank = 0; rank < maxSearched && corner !== none; rank++) {
      found += bit(marks[vertexAt[turned(corner, back)]] !== search);
      if (found > skip) return corner;
      corner = olderCorner[corner];
    }
    return none;
  }
}
