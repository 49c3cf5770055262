// Digests of what the decoders give, as the Go tests that write testdata/archives.json and meshes.json compute them.

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { buildMesh, decodeAtlas } from "../src/build/index.js";
import type { Chunk, Info, Tile } from "../src/format/index.js";
import { type DecodedMesh, decodeMesh } from "../src/format/mesh/index.js";
import { type Mapping, type Mesh, SurfaceFlags } from "../src/mesh.js";
import { MemoryArchive } from "./format-archive.js";

export interface TileReading {
  readonly index: string;
  readonly levels: readonly string[];
}

export interface ArchiveReading {
  readonly info: string;
  readonly tiles: readonly TileReading[];
  readonly photographs: Record<string, { readonly alphas: string; readonly sums: readonly number[] }>;
}

export interface LevelVector {
  /** In Base64. */
  readonly data: string;
  readonly vertices: number;
  readonly triangles: number;
  /** Empty if the chunk must be refused. */
  readonly digest: string;
  readonly altered?: readonly LevelVector[];
}

function readJson<T>(name: string): T {
  return JSON.parse(readFileSync(new URL(`../testdata/${name}`, import.meta.url), "utf8"));
}

export const archiveVectors = (): Record<string, ArchiveReading> => readJson("archives.json");
export const meshVectors = (): LevelVector[][] => readJson("meshes.json");
/** Each has three points, and the normal that format 1 predicts for their triangle. */
export const normalVectors = (): number[][] => readJson("format1-normals.json");

export function fixtureBytes(name: string): Uint8Array {
  return new Uint8Array(readFileSync(new URL(`../../tiles/testdata/${name}`, import.meta.url)));
}

export function fixture(name: string): MemoryArchive {
  return new MemoryArchive(fixtureBytes(name));
}

export function digest(numbers: ArrayLike<number>): string {
  const doubles = new Float64Array(numbers).map((x) => (Number.isNaN(x) ? 1e300 : x));
  return createHash("sha256").update(doubles).digest("hex").slice(0, 12);
}

export function meshDigest(mesh: DecodedMesh): string {
  const numbers = [mesh.vertexCounts[0], mesh.triangleCounts[1], mesh.triangleCounts[2], mesh.wallColour];
  for (const coordinate of mesh.positions) numbers.push(coordinate);
  mesh.features.forEach((feature, t) => {
    numbers.push(feature, mesh.materials[t]);
    for (let corner = 4 * t; corner < 4 * t + 3; corner++) numbers.push(mesh.vertexAt[corner], mesh.normalAt[corner]);
  });
  return digest(numbers);
}

function placeOf({ charts, uvs, isPattern }: Mapping, vertex: number): number[] {
  const along = (axis: number): number[] => [
    charts[4 * vertex + axis],
    charts[4 * vertex + 2 + axis],
    uvs[2 * vertex + axis],
  ];
  return [...along(0), ...along(1), ...(isPattern ? [1] : [])];
}

function attributeDigest(mesh: Mesh): string {
  const numbers = [...mesh.wallColour];
  const addVertex = (v: number): void => {
    const flags = mesh.normals[4 * v + 3];
    for (let axis = 0; axis < 3; axis++) numbers.push(mesh.positions[3 * v + axis], mesh.normals[4 * v + axis]);
    numbers.push(flags);
    for (let channel = 0; channel < 4; channel++) numbers.push(mesh.colours[4 * v + channel]);
    numbers.push(mesh.features[v]);
    if (mesh.mapping && flags & SurfaceFlags.mapped) numbers.push(...placeOf(mesh.mapping, v));
    for (const { values, components } of mesh.arrays ?? []) {
      numbers.push(...values.subarray(components * v, components * (v + 1)));
    }
  };
  for (let v = 0; v < 3 * mesh.opaqueTriangleCount; v++) addVertex(v);
  numbers.push(-1);
  for (let v = 3 * mesh.opaqueTriangleCount; v < 3 * mesh.triangleCount; v++) addVertex(v);
  return digest(numbers);
}

function indexDigest(tile: Tile): string {
  const range = ({ offset, size }: Chunk): number[] => [offset, size];
  const levels = tile.levels.flatMap(({ texture, cages, ...level }) => [
    ...[...range(level), level.errorM, level.vertices, level.triangles, level.decodedBytes],
    ...(texture ? [...range(texture.image), ...range(texture.mapping), texture.width, texture.height] : []),
    ...(cages ? [...range(cages), cages.features, cages.charts, cages.texels, cages.facets, cages.standInM] : []),
  ]);
  const arrays = tile.arrays.flatMap((array) => [...range(array), ...new TextEncoder().encode(array.name)]);
  return digest([...tile.min, ...tile.max, ...levels, ...arrays]);
}

export function infoReading(info: Info): string {
  const numbers = [
    ...info.origin,
    info.grid,
    info.features,
    info.triangles,
    info.tiles,
    info.bytes,
    info.geometryBytes,
  ];
  return `${info.buildId} ${digest(numbers)} ${info.title}`;
}

/** The first byte of a pattern's image. */
export const patternCoding = 2;

export async function tileReading(archive: MemoryArchive, tile: Tile): Promise<TileReading> {
  const levels: string[] = [];
  for (const [level, { texture }] of tile.levels.entries()) {
    const job = archive.job(tile, level);
    const digests = [meshDigest(decodeMesh(job.levels, job.chunks)), attributeDigest(buildMesh(job))];
    const image = texture && archive.read(texture.image);
    if (texture && image?.[0] === patternCoding) digests.push(digest((await decodeAtlas(image, texture)).texels));
    levels.push(digests.join(" "));
  }
  return { index: indexDigest(tile), levels };
}
