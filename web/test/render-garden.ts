// Makes an archive that is mostly transparent: trees of crossed cut-outs, repeating lattice fences and glasshouses.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { crc32, deflateSync } from "node:zlib";
import { citylod, scratchDir } from "./harness.js";

const imageSide = 64;
const plotsPerSide = 6;
const plotM = 12;

/** Encodes a square image, given the red, green, blue and alpha at each point from 0 to 1. */
function png(colourAt: (x: number, y: number) => number[]): Buffer {
  const chunk = (type: string, data: Uint8Array): Buffer => {
    const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
    bytes.writeUInt32BE(data.length);
    bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
    return bytes;
  };
  const centres = Array.from({ length: imageSide }, (_, i) => (i + 0.5) / imageSide);
  const unfilteredRows = centres.flatMap((y) => [0, ...centres.flatMap((x) => colourAt(x, y))]);
  return Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    chunk("IHDR", Uint8Array.of(0, 0, 0, imageSide, 0, 0, 0, imageSide, 8, 6, 0, 0, 0)),
    chunk("IDAT", deflateSync(Uint8Array.from(unfilteredRows))),
    chunk("IEND", new Uint8Array()),
  ]);
}

/** A colour that must never show. */
const hole = [255, 0, 255, 0];

function tree(x: number, y: number): number[] {
  if (Math.hypot(x - 0.5, y - 0.4) < 0.33 + 0.05 * Math.sin(40 * x) * Math.sin(30 * y))
    return [50, 170 - 120 * y, 40, 255];
  return y > 0.5 && Math.abs(x - 0.5) < 0.05 ? [90, 60, 30, 255] : hole;
}

function lattice(x: number, y: number): number[] {
  return Math.abs(Math.abs(x - 0.5) - Math.abs(y - 0.5)) < 0.12 ? [235, 235, 225, 255] : hole;
}

const materials = `newmtl earth
Kd 0.5 0.4 0.3
newmtl glass
Kd 0.3 0.6 0.9
d 0.4
newmtl tree
map_Kd tree.png
map_d tree.png
newmtl lattice
map_Kd lattice.png
map_d lattice.png`;

/** Returns the lines of a quadrilateral, whose texture repeats so often across and up. */
function quad(material: string, corners: number[][], [across, up] = [1, 1]): string[] {
  const uvs = ["vt 0 0", `vt ${across} 0`, `vt ${across} ${up}`, `vt 0 ${up}`];
  const vertices = corners.map((corner) => `v ${corner.join(" ")}`);
  return [`usemtl ${material}`, ...vertices, ...uvs, "f -4/-4 -3/-3 -2/-2 -1/-1"];
}

function wall(material: string, from: number[], to: number[], heightM: number, repeats?: [number, number]): string[] {
  const corners = [
    [...from, 0],
    [...to, 0],
    [...to, heightM],
    [...from, heightM],
  ];
  return quad(material, corners, repeats);
}

function plot(column: number, row: number): string[] {
  const at = (x: number, y: number): number[] => [column * plotM + x, row * plotM + y];
  const outline = (from: number, to: number): number[][] => [at(from, from), at(to, from), at(to, to), at(from, to)];
  const level = (material: string, corners: number[][], z: number): string[] =>
    quad(
      material,
      corners.map((corner) => [...corner, z]),
    );
  const house = outline(6, 11);
  return [
    `o earth-${column}-${row}`,
    ...level("earth", outline(0, plotM), 0),
    `o fence-${column}-${row}`,
    ...wall("lattice", at(0, 0), at(10, 0), 2, [10, 2]),
    `o tree-${column}-${row}`,
    ...wall("tree", at(0, 4), at(6, 4), 7),
    ...wall("tree", at(3, 1), at(3, 7), 7),
    `o glasshouse-${column}-${row}`,
    ...house.flatMap((corner, i) => wall("glass", corner, house[(i + 1) % 4], 3)),
    ...level("glass", house, 3),
  ];
}

/** Returns the path of the garden's archive. It lies from the origin to 72 m east and north. */
export function gardenArchive(): string {
  const dir = scratchDir();
  const plots = Array.from({ length: plotsPerSide ** 2 }, (_, i) =>
    plot(i % plotsPerSide, Math.floor(i / plotsPerSide)),
  );
  writeFileSync(join(dir, "garden.obj"), ["mtllib garden.mtl", ...plots.flat()].join("\n"));
  writeFileSync(join(dir, "garden.mtl"), materials);
  writeFileSync(join(dir, "tree.png"), png(tree));
  writeFileSync(join(dir, "lattice.png"), png(lattice));
  citylod("import", join(dir, "garden.obj"), "--up", "z", "-o", join(dir, "garden.clod"));
  return join(dir, "garden.clod");
}
