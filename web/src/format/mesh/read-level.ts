// The levels of format 2. See docs/format.md, "A level".

import { streamOpener } from "../ans.js";
import { check } from "../errors.js";
import { contexts, families, trained } from "../tables/mesh.js";
import type { Assembly } from "./assembly.js";
import { wrongCounts } from "./elements.js";
import { Edges } from "./edges.js";
import { Fan } from "./fan.js";
import { type LevelHeader, sum } from "./header.js";
import { FaceReader } from "./read-faces.js";
import { NormalReader } from "./read-normals.js";
import { PointReader } from "./read-points.js";
import { RevealReader } from "./read-reveal.js";
import { SplitReader } from "./read-splits.js";
import { TriangleReader } from "./read-triangles.js";

/** No vertex or triangle takes more numbers than this. A corner has its symbol in a run, and may start one. */
const numbersPerElement = 24;
const numbersPerCorner = 2;

const openStream = streamOpener({ contexts, families, trained });

/** Adds levels to one mesh. */
export class LevelReader {
  private readonly mesh: Assembly;
  private readonly fan: Fan;
  private readonly edges: Edges;

  constructor(mesh: Assembly) {
    this.mesh = mesh;
    this.fan = new Fan(mesh);
    this.edges = new Edges(mesh);
  }

  read(header: LevelHeader): void {
    const { mesh } = this;
    const elements = sum(header.vertices) + sum(header.triangles);
    const numbers = openStream(header.stream, numbersPerElement * elements + numbersPerCorner * header.corners);
    const normals = new NormalReader(mesh, numbers, header.shift);
    const points = new PointReader(mesh, numbers, header.shift);
    const faces = new FaceReader(mesh, numbers);
    const level = { mesh, numbers, normals, points, triangles: new TriangleReader(mesh, numbers, normals, faces) };
    const knownMaterials = mesh.palette.length;

    new SplitReader(level, this.fan).read();
    points.revealing = 1;
    faces.revealing = 1;
    new RevealReader(level, this.edges).read();
    numbers.finish();
    check(mesh.palette.length === knownMaterials + header.materials, wrongCounts);
  }
}
