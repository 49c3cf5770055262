// A mapping gives each triangle of a level a chart, and each corner a place in that. See docs/format.md, "Textures".

import { check } from "../errors.js";
import { bit, IntList } from "../integers.js";
import type { DecodedMesh } from "../mesh/index.js";
import { type Chart, type MappingCoding, openMapping, stepsPerTexel } from "./mapping-codings.js";

/** The chart number of a triangle that has only its material's colour. */
export const noChart = -1;

export interface DecodedMapping {
  readonly isPattern: boolean;
  readonly charts: readonly Chart[];
  /** The number of the chart that spans the terrain, if there is one. */
  readonly groundChart: number | null;
  /** The number of each triangle's chart. */
  readonly chartOf: Int32Array;
  /** U and V of the three corners of each triangle, from 0 to 1 across its chart. */
  readonly uvs: Float32Array;
}

interface AtlasSize {
  readonly width: number;
  readonly height: number;
}

/** The first byte of a pattern's mapping. Its names are one higher, and 0 is for the ground. */
const patternMark = 2;

// The names of a triangle's chart. The number of a corner, or the chart's age, is added to the last two.
const groundName = -1;
const plainName = 0;
const newName = 1;
const cornerName = 2;
const olderName = 5;

/** How many of a vertex's latest wedges are searched for a guess. */
const searchedWedges = 8;

// A wedge is a place that a vertex has had. These are its fields.
const wedgeChart = 0;
const wedgeOlder = 1;
const wedgeAcross = 2;
const wedgeDown = 3;
const noWedge = -1;

export function decodeMapping(data: Uint8Array, mesh: DecodedMesh, atlas: AtlasSize): DecodedMapping {
  const isPattern = data[0] === patternMark;
  const coding = openMapping(data.subarray(bit(isPattern)), mesh.features.length);
  const reader = new MappingReader(coding, mesh, atlas);
  const groundTriangles = reader.readTriangles(bit(isPattern));
  const groundChart = groundTriangles.length > 0 ? reader.readGround(groundTriangles) : null;
  coding.finish();
  return { isPattern, charts: reader.charts, groundChart, chartOf: reader.chartOf, uvs: reader.uvs };
}

/** Whether a range keeps to itself in every mip level, as a repeating chart must. */
function isAligned(start: number, length: number): boolean {
  return (length & (length - 1)) === 0 && start % length === 0;
}

class MappingReader {
  readonly charts: Chart[] = [];
  readonly chartOf: Int32Array;
  readonly uvs: Float32Array;
  private readonly coding: MappingCoding;
  private readonly mesh: DecodedMesh;
  private readonly atlas: AtlasSize;
  /** The fields of the wedges, and where those of each vertex's latest start. */
  private readonly wedges = new IntList();
  private readonly latestWedge: Int32Array;
  /** The last place in each chart, across and down. */
  private readonly lastPlaces = new IntList();
  private readonly place = new Int32Array(2);

  constructor(coding: MappingCoding, mesh: DecodedMesh, atlas: AtlasSize) {
    this.coding = coding;
    this.mesh = mesh;
    this.atlas = atlas;
    this.chartOf = new Int32Array(mesh.features.length).fill(noChart);
    this.uvs = new Float32Array(6 * mesh.features.length);
    this.latestWedge = new Int32Array(mesh.positions.length / 3).fill(noWedge);
  }

  /** Reads every triangle, and returns those of the ground. */
  readTriangles(nameOffset: number): Int32Array {
    const { vertexAt } = this.mesh;
    const ground = new IntList();
    for (let triangle = 0; triangle < this.chartOf.length; triangle++) {
      let wedgeCount = 0;
      for (let k = 0; k < 3; k++) wedgeCount += bit(this.latestWedge[vertexAt[4 * triangle + k]] !== noWedge);
      const name = this.coding.name(wedgeCount) - nameOffset;
      if (name === groundName) {
        ground.push(triangle);
      } else if (name !== plainName) {
        const chart = name === newName ? this.readChart() : this.knownChart(name, triangle);
        this.chartOf[triangle] = chart;
        for (let k = 0; k < 3; k++) this.readCorner(triangle, k, chart);
      }
    }
    return ground.items.subarray(0, ground.length);
  }

  /** Reads the ground's chart, gives it to some triangles, and returns it. */
  readGround(triangles: Int32Array): number {
    const { coding, uvs } = this;
    const { positions, vertexAt } = this.mesh;
    const chart = this.readChart();
    const west = coding.groundNumber();
    const north = coding.groundNumber();
    const width = Math.fround(coding.groundNumber());
    const height = Math.fround(coding.groundNumber());
    check(width > 0 && height > 0 && !this.charts[chart].repeats, "the chart of its ground is malformed");
    for (const triangle of triangles) {
      this.chartOf[triangle] = chart;
      for (let k = 0; k < 3; k++) {
        const vertex = vertexAt[4 * triangle + k];
        uvs[6 * triangle + 2 * k] = Math.fround(positions[3 * vertex] - west) / width;
        uvs[6 * triangle + 2 * k + 1] = Math.fround(north - positions[3 * vertex + 1]) / height;
      }
    }
    return chart;
  }

  private readChart(): number {
    const chart = this.coding.chart();
    const { left, top, width, height } = chart;
    const fitsAcross = left >= 0 && width >= 1 && left + width <= this.atlas.width;
    const fitsDown = top >= 0 && height >= 1 && top + height <= this.atlas.height;
    check(fitsAcross && fitsDown, "a chart lies outside its atlas");
    check(!chart.repeats || (isAligned(left, width) && isAligned(top, height)), "a repeating chart is not aligned");
    this.lastPlaces.push(0);
    this.lastPlaces.push(0);
    return this.charts.push(chart) - 1;
  }

  private knownChart(name: number, triangle: number): number {
    let chart = this.charts.length - 1 - (name - olderName);
    if (name < olderName) {
      const wedge = this.latestWedge[this.mesh.vertexAt[4 * triangle + name - cornerName]];
      chart = wedge === noWedge ? noChart : this.wedges.items[wedge + wedgeChart];
    }
    check(chart >= 0, "a triangle names a chart that is missing");
    return chart;
  }

  private readCorner(triangle: number, k: number, chartNumber: number): void {
    const { place, wedges } = this;
    const lastPlaces = this.lastPlaces.items;
    const chart = this.charts[chartNumber];
    const vertex = this.mesh.vertexAt[4 * triangle + k];
    const wedge = this.findWedge(vertex, chartNumber);
    const isKnown = wedge !== noWedge;
    const guessAcross = isKnown ? wedges.items[wedge + wedgeAcross] : lastPlaces[2 * chartNumber];
    const guessDown = isKnown ? wedges.items[wedge + wedgeDown] : lastPlaces[2 * chartNumber + 1];
    place[0] = guessAcross;
    place[1] = guessDown;
    this.coding.corner(k, chart, isKnown, place);
    const across = place[0];
    const down = place[1];
    this.uvs[6 * triangle + 2 * k] = Math.fround(across) / (stepsPerTexel * chart.width);
    this.uvs[6 * triangle + 2 * k + 1] = Math.fround(down) / (stepsPerTexel * chart.height);

    lastPlaces[2 * chartNumber] = across;
    lastPlaces[2 * chartNumber + 1] = down;
    const latest = this.latestWedge[vertex];
    if (isKnown && wedge === latest && across === guessAcross && down === guessDown) return;
    this.latestWedge[vertex] = wedges.length;
    wedges.push(chartNumber);
    wedges.push(latest);
    wedges.push(across);
    wedges.push(down);
  }

  /** Returns the latest wedge that a vertex has in a chart, if that is recent. */
  private findWedge(vertex: number, chart: number): number {
    const fields = this.wedges.items;
    let wedge = this.latestWedge[vertex];
    for (let searched = 0; searched < searchedWedges && wedge !== noWedge; searched++) {
      if (fields[wedge + wedgeChart] === chart) return wedge;
      wedge = fields[wedge + wedgeOlder];
    }
    return noWedge;
  }
}
