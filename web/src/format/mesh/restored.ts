import { check } from "../errors.js";
import { IntList } from "../integers.js";
import { maxRestored } from "./elements.js";

/** The triangles that return with a split of q into p and q. Each is p, q, apex, or q, p, apex if its turn is 1. */
export class RestoredTriangles {
  private readonly fields = new IntList();

  get count(): number {
    return this.fields.length >> 2;
  }

  clear(): void {
    this.fields.length = 0;
  }

  /** The guides are the triangles on either side of it. */
  add(apex: number, turn: number, guide: number, otherGuide: number): void {
    check(this.count < maxRestored, "more than 65,535 triangles share an edge");
    this.fields.push(apex);
    this.fields.push(turn);
    this.fields.push(guide);
    this.fields.push(otherGuide);
  }

  apex(i: number): number {
    return this.fields.items[4 * i];
  }

  isTurned(i: number): boolean {
    return this.fields.items[4 * i + 1] === 1;
  }

  guide(i: number): number {
    return this.fields.items[4 * i + 2];
  }

  otherGuide(i: number): number {
    return this.fields.items[4 * i + 3];
  }
}
