// The positions, normals and faces of format 1. See docs/format-1.md, "New vertices and points" and "Triangles".

import { bit, moveToFront } from "../integers.js";
import { storedMaterial } from "../material.js";
import type { Assembly } from "../mesh/assembly.js";
import { fnTriangle, maxCornerRank, none, nsnTriangle, snTriangle, snVertex } from "../mesh/elements.js";
import { facingOf, offsetNormal } from "../mesh/normal.js";
import {
  cornerNormalCode,
  featureCode,
  heightCode,
  type HuffmanReader,
  materialCode,
  planCode,
  triangleCode,
  vertexNormalCode,
} from "./huffman.js";
import { azimuthOf, fullTurn, predictedNormal, wallAt } from "./normal.js";

// A position's symbol is 0 for that of the origin, or one of these. The last two add an offset's bit length.
const otherPoint = 1;
const nearbyPoint = 2;
const latticeOffset = 3;
const fineOffset = 36;

// A triangle's normal name is 0 for its guide's normal, or one of these. Any higher name is NSN.
const nearbyNormal = 1;
/** Plus the bit length of a turn from the predicted azimuth. */
const wallNormal = 2;
/** Plus the bit length of an offset from the predicted normal. */
const tiltedNormal = 13;
const smoothTriangle = 24;

/** A corner's symbol from this on is for an offset, plus its bit length. */
const cornerOffset = maxCornerRank + 1;

// The names of a face. 1 takes the material that is remembered for its facing.
const guideFace = 0;
const codedFace = 2;
const faceNames = 3;

// A material's symbol is 0 to keep it, or one of these. A rank among the recent ones is added to the last.
const rememberedMaterial = 1;
const rankedMaterial = 2;
const recentMaterials = 15;

/** Reads the attributes of one level. */
export class AttributeReader {
  /** 0 in the splits, and 1 in the reveal. */
  revealing = 0;
  private readonly mesh: Assembly;
  private readonly stream: HuffmanReader;
  private readonly shift: number;
  private readonly recent = new Int32Array(recentMaterials);
  private readonly byFacing = new Int32Array(3);

  constructor(mesh: Assembly, stream: HuffmanReader, shift: number) {
    this.mesh = mesh;
    this.stream = stream;
    this.shift = shift;
  }

  /** Adds a vertex to a section, and reads its normal if it is SN. The guide is a vertex nearby, or none. */
  newVertex(section: number, guide: number): number {
    const { mesh } = this;
    const vertex = mesh.addVertex(section);
    if (section === snVertex) {
      const predicted = mesh.isSn(guide) ? mesh.vertexNormals[guide] : 0;
      mesh.vertexNormals[vertex] = this.tilt(this.stream.symbol(vertexNormalCode), predicted);
    }
    return vertex;
  }

  /** Reads the position of a vertex, which is predicted from those of an origin, of another vertex and of near. */
  point(vertex: number, origin: number, other: number): void {
    const { stream } = this;
    const at = this.mesh.positions;
    const plan = stream.symbol(planCode + this.revealing);
    const planSource = this.source(plan, origin, other);
    let x = at[3 * planSource];
    let y = at[3 * planSource + 1];
    if (plan >= latticeOffset) {
      x += stream.signed(offsetWidth(plan)) << this.offsetShift(plan);
      y += stream.signed(offsetWidth(plan)) << this.offsetShift(plan);
    }
    const height = stream.symbol(heightCode + 2 * this.revealing + bit(plan > 0));
    let z = at[3 * this.source(height, origin, other) + 2];
    if (height >= latticeOffset) z += stream.single(offsetWidth(height)) << this.offsetShift(height);
    this.mesh.setPosition(vertex, x, y, z);
  }

  /** Reads a triangle, adds it and returns it. The guide is a triangle that may look the same, or none. */
  triangle(a: number, b: number, apex: number, firstGuide: number): number {
    const { mesh, stream } = this;
    const symbol = stream.symbol(triangleCode + this.revealing);
    const name = (symbol / faceNames) | 0;
    let triangleClass = fnTriangle;
    if (name >= smoothTriangle) triangleClass = name === smoothTriangle ? snTriangle : nsnTriangle;
    const triangle = mesh.nextTriangle(triangleClass, a, b, apex);
    const guide = name === nearbyNormal ? mesh.pickNearTriangle(stream.bits) : firstGuide;
    let normal = 0;
    if (name <= nearbyNormal) {
      if (guide !== none && mesh.classOf(guide) === fnTriangle) normal = mesh.normals[guide];
    } else if (name !== smoothTriangle) {
      normal = this.codedNormal(name, a, b, apex);
    }
    mesh.copyFace(triangle, guide);
    if (symbol % faceNames !== guideFace) this.face(symbol % faceNames, triangle, facingOf(normal));
    mesh.addTriangle(triangleClass, normal, a, b, apex);
    return triangle;
  }

  /** Returns the vertex that a symbol copies from, or starts its offset at. */
  private source(symbol: number, origin: number, other: number): number {
    if (symbol === nearbyPoint) return this.mesh.pickNearVertex(this.stream.bits);
    return symbol === otherPoint ? other : origin;
  }

  private offsetShift(symbol: number): number {
    return symbol >= fineOffset ? 0 : this.shift;
  }

  /** Reads a triangle's normal, or all three and returns the last. */
  private codedNormal(name: number, a: number, b: number, apex: number): number {
    const predicted = predictedNormal(this.mesh.positions, a, b, apex);
    if (name < tiltedNormal) {
      return wallAt((azimuthOf(predicted) + this.stream.single(name - wallNormal) + fullTurn) % fullTurn);
    }
    if (name < smoothTriangle) return this.tilt(name - tiltedNormal, predicted);
    const first = this.cornerNormal(0, a, predicted, predicted);
    const second = this.cornerNormal(1, b, predicted, first);
    return this.cornerNormal(2, apex, predicted, second);
  }

  /** Reads a normal as an offset on the map, of so many bits each way. */
  private tilt(width: number, predicted: number): number {
    const du = this.stream.signed(width);
    const dv = this.stream.signed(width);
    return offsetNormal(predicted, du, dv);
  }

  private cornerNormal(k: number, vertex: number, predicted: number, previous: number): number {
    const { mesh } = this;
    const symbol = this.stream.symbol(cornerNormalCode);
    const corner = symbol < maxCornerRank ? mesh.nthCorner(vertex, symbol) : none;
    let normal = corner === none ? previous : mesh.normalAt(corner);
    if (symbol >= cornerOffset) normal = this.tilt(symbol - cornerOffset, predicted);
    mesh.setCornerNormal(k, normal);
    return normal;
  }

  /** Reads the rest of the face of a triangle that has its guide's so far. */
  private face(name: number, triangle: number, facing: number): void {
    const { mesh, stream, byFacing } = this;
    if (name === codedFace) {
      const symbol = stream.symbol(featureCode);
      if (symbol === 0) mesh.copyFace(triangle, mesh.pickNearTriangle(stream.bits));
      else mesh.features[triangle] += stream.single(symbol - 1);
      byFacing[facing] = this.material(mesh.materials[triangle], byFacing[facing]);
    }
    mesh.materials[triangle] = byFacing[facing];
  }

  private material(own: number, remembered: number): number {
    const symbol = this.stream.symbol(materialCode);
    if (symbol < rankedMaterial) return symbol === rememberedMaterial ? remembered : own;
    const rank = symbol - rankedMaterial;
    const material = rank < recentMaterials ? this.recent[rank] : storedMaterial(this.stream.bits.raw(32));
    moveToFront(this.recent, Math.min(rank, recentMaterials - 1), material);
    return material;
  }
}

function offsetWidth(symbol: number): number {
  return symbol - (symbol >= fineOffset ? fineOffset : latticeOffset);
}
