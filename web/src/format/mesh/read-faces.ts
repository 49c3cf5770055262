// A triangle's feature and material. See docs/format.md, "Triangles".

import type { CodedNumbers } from "../ans.js";
import { check } from "../errors.js";
import { bit, moveToFront } from "../integers.js";
import { colourMask, storedMaterial } from "../material.js";
import { faceContexts, featureStepContexts, materialContexts } from "../tables/mesh.js";
import type { Assembly } from "./assembly.js";
import { none, wrongCounts } from "./elements.js";
import { facingOf } from "./normal.js";

// A face's symbol is `materialWays` times the way that it gets its feature, plus the way that it gets its material.
// Way 0 keeps the guide's.
const otherGuideFeature = 1;
const nearbyFeature = 2;
const nextFeature = 3;
const facingMaterial = 1;
const codedMaterial = 2;
const materialWays = 3;

// A material's symbol is its rank among the recent ones, or one of these.
const recentMaterials = 13;
const paletteMaterial = 13;
/** With the flags of the most recent material. */
const newColour = 14;

/** Reads the faces of one level. */
export class FaceReader {
  /** 0 in the splits, and 1 in the reveal. */
  revealing = 0;
  private readonly mesh: Assembly;
  private readonly numbers: CodedNumbers;
  /** The last that no neighbour had. */
  private lastFeature = 0;
  /** The last material of each facing. */
  private readonly byFacing = new Int32Array(3);
  private readonly recent = new Int32Array(recentMaterials);

  constructor(mesh: Assembly, numbers: CodedNumbers) {
    this.mesh = mesh;
    this.numbers = numbers;
  }

  /** Reads the face of a triangle that has its guide's so far. The setting is the first two parts of the context. */
  read(triangle: number, normal: number, guide: number, other: number, setting: number): void {
    const { mesh, numbers } = this;
    const { features, materials } = mesh;
    const facing = facingOf(normal);
    let difference = 0;
    let turned = 0;
    if (guide !== none) {
      difference = features[guide] !== features[other] ? 2 : bit(materials[guide] !== materials[other]);
      turned = bit(facingOf(mesh.normals[guide]) !== facing);
    }
    const symbol = numbers.number(faceContexts + (setting * 3 + difference) * 2 + turned);

    const featureWay = (symbol / materialWays) | 0;
    if (featureWay === otherGuideFeature) {
      mesh.copyFace(triangle, other);
    } else if (featureWay === nearbyFeature) {
      mesh.copyFace(triangle, mesh.pickNearTriangle(numbers.bits));
    } else if (featureWay >= nextFeature) {
      if (featureWay === nextFeature) features[triangle] = this.lastFeature + 1;
      else features[triangle] += numbers.signed(featureStepContexts + this.revealing);
      this.lastFeature = features[triangle];
    }

    const materialWay = symbol % materialWays;
    if (materialWay === facingMaterial) materials[triangle] = this.byFacing[facing];
    else if (materialWay === codedMaterial) materials[triangle] = this.material(facing);
    this.byFacing[facing] = materials[triangle];
  }

  private material(facing: number): number {
    const { recent } = this;
    const { palette } = this.mesh;
    const { bits } = this.numbers;
    const symbol = this.numbers.number(materialContexts + facing);
    let material: number;
    if (symbol < recentMaterials) {
      material = recent[symbol];
    } else if (symbol === paletteMaterial) {
      check(palette.length > 0, wrongCounts);
      material = palette.items[bits.uniform(palette.length)];
    } else {
      material = symbol === newColour ? (recent[0] & ~colourMask) | bits.raw(24) : storedMaterial(bits.raw(32));
      palette.push(material);
    }
    moveToFront(recent, Math.min(symbol, recentMaterials - 1), material);
    return material;
  }
}
