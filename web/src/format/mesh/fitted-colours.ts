// The colours in which a level shows its triangles, as shifts from their own along the axes of YCoCg.
// See docs/format.md, "Fitted colours".

import { type CodedNumbers, streamOpener } from "../ans.js";
import { check } from "../errors.js";
import { bit, clamp, unzigzag, wideBitLength } from "../integers.js";
import { colourMask, gappedBit, isOpaque, opacityShift, transparencyMask } from "../material.js";
import { chromaContexts, contexts, excessContexts, families, lightContexts, trained } from "../tables/colours.js";
import type { Assembly } from "./assembly.js";

const headerBytes = 8;
const numbersPerTriangle = 5;

// The sizes of the parts of a context.
const sizeClasses = 6;
const colourClasses = 12;
const surroundings = 5;

// A shift beyond its limit either way is given as the limit, and the excess follows.
const lightLimit = 7;
const orangeLimit = 4;
const greenLimit = 3;

// The fields of a triangle's symbol, above its light.
const hasChroma = 16;
const gapsShift = 5;
/** This takes the place of the gaps of a translucent window that has come to stand for a part of its wall. */
const madeOpaque = 1;

/** A triangle with so many bits more than the typical size has steps a quarter as long. */
const largeBits = 5;

const openStream = streamOpener({ contexts, families, trained });

export interface FittedColours {
  /** The material of each triangle that the level has, by its number in the assembly. */
  readonly materials: Int32Array;
  /** How many triangles of each class the level has. */
  readonly triangleCounts: Int32Array;
  /** The colour of the walls in the gaps, as in a material. */
  readonly wallColour: number;
}

/** Decodes the colours of the level that a mesh has just reached. Later levels predict from its own, which stay. */
export function readFittedColours(data: Uint8Array, mesh: Assembly): FittedColours {
  check(data.length >= headerBytes, "its fitted colours are cut short");
  const triangleCounts = mesh.triangleCounts.slice();
  const triangleCount = triangleCounts.reduce((total, count) => total + count);
  const numbers = openStream(data.subarray(headerBytes), numbersPerTriangle * triangleCount);
  const reader = new ColourReader(mesh, numbers, data);
  const materials = new Int32Array(mesh.materials.length);
  mesh.triangleStarts.forEach((start, section) => reader.read(materials, start, start + triangleCounts[section]));
  numbers.finish();
  return { materials, triangleCounts, wallColour: data[5] | (data[6] << 8) | (data[7] << 16) };
}

/** Returns the lowest 20 bits of a number, with a sign. Products of those are exact. */
function short(x: number): number {
  return (x << 12) >> 12;
}

/** Sorts colours by four grades of lightness, and by whether they are grey, red, or green or blue. */
function colourClassOf(material: number): number {
  const red = material & 0xff;
  const green = (material >> 8) & 0xff;
  const blue = (material >> 16) & 0xff;
  const lightness = (red + 2 * green + blue) >> 8;
  if (red > green) return lightness + 4 * bit(red > blue + 40);
  return lightness + 8 * bit(Math.max(green, blue) > Math.min(red, blue) + 20);
}

function shifted(material: number, light: number, orange: number, green: number): number {
  const r = clamp((material & 0xff) + light + orange - green, 0, 255);
  const g = clamp(((material >> 8) & 0xff) + light + green, 0, 255);
  const b = clamp(((material >> 16) & 0xff) + light - orange - green, 0, 255);
  return (material & ~colourMask) | r | (g << 8) | (b << 16);
}

function withGaps(material: number, gaps: number): number {
  if (gaps === 0) return material;
  if (isOpaque(material)) return material | gappedBit | (gaps << opacityShift);
  return gaps === madeOpaque ? material & ~transparencyMask : material;
}

class ColourReader {
  private readonly mesh: Assembly;
  private readonly numbers: CodedNumbers;
  private readonly steps: Uint8Array;
  private readonly typicalSize: number;
  private readonly hasGaps: number;
  /** For each vertex, the light of the last triangle at it, from -2 to 2. */
  private readonly lights: Int8Array;
  private lastGaps = 0;
  /** Of the triangle that was measured last: the bits in twice its area, less the typical size, and 1 for a roof. */
  private size = 0;
  private roof = 0;

  constructor(mesh: Assembly, numbers: CodedNumbers, header: Uint8Array) {
    this.mesh = mesh;
    this.numbers = numbers;
    this.steps = header.subarray(0, 3);
    this.typicalSize = header[3];
    this.hasGaps = bit(header[4] !== 0);
    this.lights = new Int8Array(mesh.firstCorner.length);
  }

  /** Reads the materials of a range of triangles. */
  read(materials: Int32Array, start: number, end: number): void {
    const { mesh, lights } = this;
    for (let triangle = start; triangle < end; triangle++) {
      const a = mesh.vertexAt[4 * triangle];
      const b = mesh.vertexAt[4 * triangle + 1];
      const c = mesh.vertexAt[4 * triangle + 2];
      this.measure(a, b, c);
      const own = mesh.materials[triangle];
      const colourClass = colourClassOf(own);
      const sizeClass = (clamp(this.size, 1 - sizeClasses, sizeClasses - 1) + sizeClasses) >> 1;
      const around = clamp(lights[a] + lights[b] + lights[c], -2, 2) + 2;
      const setting = (this.hasGaps + bit(this.lastGaps > 0)) * sizeClasses + sizeClass;
      const context = ((setting * colourClasses + colourClass) * surroundings + around) * 2 + this.roof;
      const symbol = this.numbers.number(lightContexts + context);

      const remembered = clamp(unzigzag(symbol % hasChroma), -2, 2);
      lights[a] = remembered;
      lights[b] = remembered;
      lights[c] = remembered;
      this.lastGaps = symbol >> gapsShift;
      const isShifted = symbol % (2 * hasChroma) !== 0;
      materials[triangle] = withGaps(isShifted ? this.readShift(own, symbol, colourClass) : own, this.lastGaps);
    }
  }

  private measure(a: number, b: number, c: number): void {
    const at = this.mesh.positions;
    const ex = short(at[3 * b] - at[3 * a]);
    const ey = short(at[3 * b + 1] - at[3 * a + 1]);
    const ez = short(at[3 * b + 2] - at[3 * a + 2]);
    const fx = short(at[3 * c] - at[3 * a]);
    const fy = short(at[3 * c + 1] - at[3 * a + 1]);
    const fz = short(at[3 * c + 2] - at[3 * a + 2]);
    const sideways = Math.abs(ey * fz - ez * fy) + Math.abs(ez * fx - ex * fz);
    const up = ex * fy - ey * fx;
    this.size = wideBitLength(sideways + Math.abs(up)) - this.typicalSize;
    this.roof = bit(2 * up > sideways);
  }

  /** Reads the rest of a shift, and applies it. */
  private readShift(material: number, symbol: number, colourClass: number): number {
    const { steps } = this;
    const givenLight = unzigzag(symbol % hasChroma);
    const chromaContext = chromaContexts + 7 * colourClass + clamp(givenLight, -3, 3) + 3;
    const chroma = symbol & hasChroma ? this.numbers.number(chromaContext) : 0;
    const finer = this.size >= largeBits ? 2 : 0;
    const light = this.withExcess(givenLight, lightLimit) * (steps[0] >> finer);
    const orange = this.withExcess(unzigzag(chroma >> 3), orangeLimit) * (steps[1] >> finer);
    const green = this.withExcess(unzigzag(chroma & 7), greenLimit) * (steps[2] >> finer);
    return shifted(material, light, orange, green);
  }

  /** Completes a part of a shift, which has 8 bits with its sign. */
  private withExcess(given: number, limit: number): number {
    if (Math.abs(given) !== limit) return given;
    const excess = this.numbers.number(excessContexts);
    return ((given < 0 ? given - excess : given + excess) << 24) >> 24;
  }
}
