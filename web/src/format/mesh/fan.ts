import { check } from "../errors.js";
import { IntList } from "../integers.js";
import type { Assembly } from "./assembly.js";
import { none, triangleOf } from "./elements.js";
import { wallSlope } from "./normal.js";

const maxFanSize = 1024;

/** The corners of a vertex that splits, in the order of its list. They are known by their places in that. */
export class Fan {
  /** This is the mesh's near list. */
  readonly corners: IntList;
  /** For each corner, 1 if it goes to the new vertex. */
  readonly sides = new IntList();
  private readonly mesh: Assembly;
  /**
   * Two for each vertex: the last place at which it was a corner's next vertex, and its previous one. They are never
   * cleared, so they count only if the fan agrees.
   */
  private readonly places: Uint16Array;

  constructor(mesh: Assembly) {
    this.mesh = mesh;
    this.corners = mesh.near();
    this.places = new Uint16Array(2 * mesh.firstCorner.length);
  }

  gather(vertex: number): void {
    const { mesh, corners, sides, places } = this;
    mesh.setNear(none, none);
    sides.length = 0;
    for (let corner = mesh.firstCorner[vertex]; corner !== none; corner = mesh.olderCorner[corner]) {
      check(corners.length < maxFanSize, "a vertex splits that has more than 1,024 triangles");
      places[2 * mesh.beside(corner, 0)] = corners.length;
      places[2 * mesh.beside(corner, 1) + 1] = corners.length;
      corners.push(corner);
      sides.push(0);
    }
  }

  triangle(place: number): number {
    return triangleOf(this.corners.items[place]);
  }

  /** Returns a corner's next vertex, or its previous one if `back` is 1. */
  end(place: number, back: number): number {
    return this.mesh.beside(this.corners.items[place], back);
  }

  /** Returns the corner that follows one anticlockwise, or clockwise if `back` is 1, or itself if none does. */
  neighbour(place: number, back: number): number {
    const shared = this.end(place, back ^ 1);
    const found = this.places[2 * shared + back];
    return found < this.corners.length && this.end(found, back) === shared ? found : place;
  }

  /** Returns 0 if two corners are the same, 1 if their triangles' normals are, 2 if either is a wall, or else 3. */
  crease(place: number, otherPlace: number): number {
    if (place === otherPlace) return 0;
    const { normals, slopes } = this.mesh;
    const a = this.triangle(place);
    const b = this.triangle(otherPlace);
    if (normals[a] === normals[b]) return 1;
    return slopes[a] === wallSlope || slopes[b] === wallSlope ? 2 : 3;
  }
}
