// Runs the citylod command, and makes archives with it. All files go into a folder that lasts for one test run.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { webDir } from "./harness-browser.js";

/** Returns the folder of this run, which vitest's global setup makes. A program outside vitest gets its own. */
function runDir(): string {
  if (!process.env.CITYLOD_TEST_DIR) {
    const dir = mkdtempSync(join(tmpdir(), "citylod-web-"));
    process.on("exit", () => rmSync(dir, { recursive: true, force: true }));
    process.env.CITYLOD_TEST_DIR = dir;
  }
  return process.env.CITYLOD_TEST_DIR;
}

/** Makes an empty folder, which is removed after the run. */
export function scratchDir(): string {
  return mkdtempSync(join(runDir(), "scratch-"));
}

/** Returns the program that CITYLOD_BINARY names, or else one that is built from this checkout, once a run. */
export function citylodBinary(): string {
  if (process.env.CITYLOD_BINARY) return process.env.CITYLOD_BINARY;
  const binary = join(runDir(), "citylod");
  if (!existsSync(binary)) {
    const built = join(scratchDir(), "citylod");
    execFileSync(join(webDir, "../scripts/build.sh"), ["-o", built]);
    renameSync(built, binary);
  }
  return binary;
}

/** Runs citylod and returns its standard output. A failure throws, with the command's message. */
export function citylod(...args: string[]): string {
  return execFileSync(citylodBinary(), args, { encoding: "utf8", stdio: "pipe", maxBuffer: Infinity });
}

export interface CityOptions {
  readonly buildings?: number;
  readonly seed?: number;
  /** The decoded size of the textures, such as "4MiB". By default there are none. */
  readonly textures?: string;
}

/** Returns the path of the archive of a generated city. Tests share the file, and must not change it. */
export function generatedArchive({ buildings = 300, seed = 1, textures }: CityOptions = {}): string {
  const archive = join(runDir(), `generated-${buildings}-${seed}-${textures ?? "plain"}.clod`);
  if (!existsSync(archive)) {
    const dir = scratchDir();
    const source = join(dir, "town.city.jsonl");
    const textureFlags = textures ? ["--textures", textures] : [];
    citylod("generate", "-o", source, "--buildings", String(buildings), "--seed", String(seed), ...textureFlags);
    citylod("import", source, "-o", join(dir, "town.clod"));
    renameSync(join(dir, "town.clod"), archive);
  }
  return archive;
}
