// What a benchmark is given, and what it returns.
import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { parseArgs } from "node:util";
import type { Vec3 } from "../src/mesh.js";

/** A camera in an archive, in its metres. */
export interface View {
  readonly name: string;
  /** The archive's path. */
  readonly archive: string;
  readonly eye: Vec3;
  readonly target: Vec3;
  /** The vertical field of view in degrees. */
  readonly fov: number;
}

export interface BenchOptions {
  /** The archive of the first view. */
  readonly archive: string;
  /** There is at least one. */
  readonly views: readonly View[];
  /** An existing folder for pictures. */
  readonly outDir: string;
  /** How often to repeat what is timed. */
  readonly runs: number;
}

/** The rows of a table. */
export type Report = Record<string, number | string | boolean>[];

export const cameraFlags = {
  eye: { type: "string" },
  target: { type: "string" },
  fov: { type: "string", default: "60" },
} as const;

/** Joins each flag to its value, since Node would take a negative coordinate for another flag. */
export function joinNegativeValues(args: readonly string[]): string[] {
  const isNegative = (arg = ""): boolean => /^-[\d.]/.test(arg);
  return args.flatMap((arg, i) => (isNegative(arg) ? [] : isNegative(args[i + 1]) ? `${arg}=${args[i + 1]}` : arg));
}

export function viewOf(name: string, archive: string, flags: { eye?: string; target?: string; fov: string }): View {
  const point = (flag: "eye" | "target"): Vec3 => {
    const numbers = (flags[flag] ?? "").split(",").map(Number);
    if (numbers.length !== 3 || !numbers.every(Number.isFinite)) {
      throw new Error(`the view ${name} needs --${flag} X,Y,Z, in the archive's metres`);
    }
    return [numbers[0], numbers[1], numbers[2]];
  };
  const fov = Number(flags.fov);
  if (!(fov >= 1 && fov <= 170)) throw new Error(`the view ${name} needs a --fov from 1 to 170`);
  return { name, archive, eye: point("eye"), target: point("target"), fov };
}

/** Reads lines of a name, an archive and camera flags, with tabs between them. Paths count from the file's folder. */
export function readViews(path: string): View[] {
  const lines = readFileSync(path, "utf8").split(/\r?\n/);
  const views = lines
    .filter((line) => line.trim() !== "" && !line.startsWith("#"))
    .map((line) => {
      const [name, archive = "", camera = ""] = line.split("\t");
      const { values } = parseArgs({ args: joinNegativeValues(camera.match(/\S+/g) ?? []), options: cameraFlags });
      return viewOf(name, resolve(dirname(path), archive), values);
    });
  if (views.length === 0) throw new Error(`${path} has no views`);
  return views;
}

export function median(numbers: readonly number[]): number {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
