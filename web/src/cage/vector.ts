/** A vector that is changed in place, so that sums over many facets make little garbage. */
export class Vector {
  x = 0;
  y = 0;
  z = 0;

  /** Returns the vector from one of some points to another. */
  static between(points: Float64Array, from: number, to: number): Vector {
    return new Vector().addPoint(points, to, 1).addPoint(points, from, -1);
  }

  add(other: Vector, weight = 1): this {
    this.x += weight * other.x;
    this.y += weight * other.y;
    this.z += weight * other.z;
    return this;
  }

  /** Adds one of the points that an array holds as X, Y and Z. */
  addPoint(points: Float64Array, index: number, weight: number): this {
    this.x += weight * points[3 * index];
    this.y += weight * points[3 * index + 1];
    this.z += weight * points[3 * index + 2];
    return this;
  }

  /** Sets this to its cross product with another. */
  cross(other: Vector): this {
    const { x, y, z } = this;
    this.x = y * other.z - z * other.y;
    this.y = z * other.x - x * other.z;
    this.z = x * other.y - y * other.x;
    return this;
  }

  /** Scales this to a length of 1, unless it is zero. */
  normalise(): this {
    const length = Math.sqrt(this.x * this.x + this.y * this.y + this.z * this.z) || 1;
    this.x /= length;
    this.y /= length;
    this.z /= length;
    return this;
  }

  store(points: Float64Array | Float32Array, index: number): void {
    points[3 * index] = this.x;
    points[3 * index + 1] = this.y;
    points[3 * index + 2] = this.z;
  }
}
