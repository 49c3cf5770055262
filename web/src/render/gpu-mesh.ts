import type { Mesh, Vec3 } from "../mesh.js";
import { length, subtract } from "../vector.js";
import { sortIntoBatches, type Batch } from "./batches.js";
import { backToFront } from "./depth-sort.js";

/** Transparent triangles are sorted again when the eye has moved by this share of its distance, or else by this far. */
const resortShare = 0.05;
const resortM = 0.1;

/** Some of a mesh's triangles, in an index buffer. Its methods need the mesh's vertex array to be bound. */
class TriangleList {
  count = 0;
  private buffer: WebGLBuffer | null = null;
  /** Whether indices need 32 bits. The greatest of 16 bits restarts a strip, so it cannot be used. */
  private readonly isWide: boolean;

  constructor(
    private readonly gl: WebGL2RenderingContext,
    mesh: Mesh,
  ) {
    this.isWide = 3 * mesh.triangleCount > 0xffff;
  }

  set(triangles: ArrayLike<number>): void {
    const { gl } = this;
    this.count = triangles.length;
    if (this.count === 0) return;
    const indices = new (this.isWide ? Uint32Array : Uint16Array)(3 * this.count);
    for (let i = 0; i < this.count; i++) {
      const firstVertex = 3 * triangles[i];
      indices[3 * i] = firstVertex;
      indices[3 * i + 1] = firstVertex + 1;
      indices[3 * i + 2] = firstVertex + 2;
    }
    this.buffer ??= gl.createBuffer();
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, this.buffer);
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, indices, gl.STATIC_DRAW);
  }

  draw(first = 0, count = this.count): void {
    const { gl } = this;
    if (count === 0) return;
    const [type, indexBytes] = this.isWide ? [gl.UNSIGNED_INT, 4] : [gl.UNSIGNED_SHORT, 2];
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, this.buffer);
    gl.drawElements(gl.TRIANGLES, 3 * count, type, 3 * first * indexBytes);
  }

  dispose(): void {
    this.gl.deleteBuffer(this.buffer);
  }
}

/** A mesh's copy on the GPU. Its methods that draw need {@link bind} first. */
export class GpuMesh {
  readonly batches: readonly Batch[];
  private readonly vertexArray: WebGLVertexArrayObject;
  private readonly buffers: WebGLBuffer[] = [];
  /** The opaque triangles by batch, unless there is only one. */
  private readonly batched: TriangleList;
  private readonly transparent: TriangleList;
  private sortedFrom: Vec3 | null = null;
  private readonly selectedOpaque: TriangleList;
  private readonly selectedTransparent: TriangleList;
  private selection: ReadonlySet<number> | null = null;

  constructor(
    private readonly gl: WebGL2RenderingContext,
    private readonly mesh: Mesh,
  ) {
    this.vertexArray = gl.createVertexArray();
    this.bind();
    // The locations are those of the vertex shader.
    gl.vertexAttribPointer(this.upload(0, mesh.positions), 3, gl.FLOAT, false, 0, 0);
    gl.vertexAttribIPointer(this.upload(1, mesh.normals), 4, gl.BYTE, 0, 0);
    gl.vertexAttribPointer(this.upload(2, mesh.colours), 4, gl.UNSIGNED_BYTE, true, 0, 0);
    gl.vertexAttribIPointer(this.upload(3, mesh.features), 1, gl.UNSIGNED_INT, 0, 0);
    if (mesh.mapping) {
      gl.vertexAttribPointer(this.upload(4, mesh.mapping.uvs), 2, gl.FLOAT, false, 0, 0);
      gl.vertexAttribIPointer(this.upload(5, mesh.mapping.charts), 4, gl.SHORT, 0, 0);
    }
    this.batched = new TriangleList(gl, mesh);
    this.transparent = new TriangleList(gl, mesh);
    this.selectedOpaque = new TriangleList(gl, mesh);
    this.selectedTransparent = new TriangleList(gl, mesh);

    const { batches, order } = sortIntoBatches(mesh);
    this.batches = batches;
    if (order) this.batched.set(order);
  }

  bind(): void {
    this.gl.bindVertexArray(this.vertexArray);
  }

  drawBatch({ first, count }: Batch): void {
    if (this.batched.count > 0) {
      this.batched.draw(first, count);
    } else {
      this.drawRange(first, first + count);
    }
  }

  drawRange(firstTriangle: number, endTriangle: number): void {
    this.gl.drawArrays(this.gl.TRIANGLES, 3 * firstTriangle, 3 * (endTriangle - firstTriangle));
  }

  /** Draws the transparent triangles from back to front, for an eye that is so far from the mesh's box. */
  drawSorted(eye: Vec3, distanceM: number): void {
    const movedM = this.sortedFrom ? length(subtract(eye, this.sortedFrom)) : Infinity;
    if (movedM > Math.max(resortShare * distanceM, resortM)) {
      this.transparent.set(backToFront(this.mesh, subtract(eye, this.mesh.origin)));
      this.sortedFrom = [...eye];
    }
    this.transparent.draw();
  }

  /** Finds the triangles of some features, unless it last did so for the same set, and returns how many there are. */
  select(features: ReadonlySet<number>): { opaque: number; transparent: number } {
    if (features !== this.selection) {
      const { opaqueTriangleCount, triangleCount } = this.mesh;
      this.selection = features;
      this.bind();
      this.selectedOpaque.set(trianglesOf(features, this.mesh, 0, opaqueTriangleCount));
      this.selectedTransparent.set(trianglesOf(features, this.mesh, opaqueTriangleCount, triangleCount));
    }
    return { opaque: this.selectedOpaque.count, transparent: this.selectedTransparent.count };
  }

  drawSelected(kind: "opaque" | "transparent"): void {
    (kind === "opaque" ? this.selectedOpaque : this.selectedTransparent).draw();
  }

  dispose(): void {
    this.gl.deleteVertexArray(this.vertexArray);
    for (const buffer of this.buffers) this.gl.deleteBuffer(buffer);
    for (const list of [this.batched, this.transparent, this.selectedOpaque, this.selectedTransparent]) list.dispose();
  }

  /** Uploads the values of the attribute at a location, leaves their buffer bound, and returns the location. */
  private upload(location: number, values: ArrayBufferView<ArrayBuffer>): number {
    const { gl } = this;
    const buffer = gl.createBuffer();
    this.buffers.push(buffer);
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    gl.bufferData(gl.ARRAY_BUFFER, values, gl.STATIC_DRAW);
    gl.enableVertexAttribArray(location);
    return location;
  }
}

function trianglesOf(features: ReadonlySet<number>, mesh: Mesh, first: number, end: number): number[] {
  const triangles: number[] = [];
  for (let triangle = first; triangle < end; triangle++) {
    if (features.has(mesh.features[3 * triangle])) triangles.push(triangle);
  }
  return triangles;
}
