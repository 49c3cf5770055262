// Runs each NAME.bench.ts of this folder, whose default export takes BenchOptions and returns a Report.
import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { generatedArchive, webDir } from "../test/harness.js";
import { type BenchOptions, cameraFlags, joinNegativeValues, readViews, type Report, viewOf } from "./options.js";

const suffix = ".bench.ts";
const benchmarks = readdirSync(join(webDir, "bench"))
  .filter((file) => file.endsWith(suffix))
  .map((file) => basename(file, suffix));

const usage = `usage: node web/bench/run.mjs [${benchmarks.join("|")}]... [flags]
  --archive CITY.clod --eye X,Y,Z --target X,Y,Z [--fov DEGREES]   the view; by default one of a generated city
  --views FILE   several views: lines of a name, an archive and those camera flags, with tabs between them
  --runs N       how often to repeat what is timed (3)
  --out DIR      where the pictures and the figures go (bin/bench-web)`;

const generatedCity = { buildings: 5000 };
const generatedCamera = { eye: "-260,-330,150", target: "130,90,30" };

function parseCommandLine(args: readonly string[]): { names: string[]; options: BenchOptions } {
  const { values, positionals } = parseArgs({
    args: joinNegativeValues(args),
    allowPositionals: true,
    options: {
      ...cameraFlags,
      archive: { type: "string" },
      views: { type: "string" },
      runs: { type: "string", default: "3" },
      out: { type: "string", default: join(webDir, "../bin/bench-web") },
    },
  });
  const unknown = positionals.find((name) => !benchmarks.includes(name));
  if (unknown !== undefined) throw new Error(`there is no benchmark ${unknown}`);
  const runs = Number(values.runs);
  if (!Number.isInteger(runs) || runs < 1) throw new Error("--runs must be a whole number of at least 1");

  let views;
  if (values.views !== undefined) {
    views = readViews(values.views);
  } else if (values.archive !== undefined) {
    views = [viewOf(basename(values.archive, ".clod"), resolve(values.archive), values)];
  } else {
    views = [viewOf("generated", generatedArchive(generatedCity), { ...generatedCamera, ...values })];
  }
  const missing = views.find((view) => !existsSync(view.archive));
  if (missing !== undefined) throw new Error(`there is no archive ${missing.archive}`);
  const options = { archive: views[0].archive, views, outDir: resolve(values.out), runs };
  return { names: positionals.length > 0 ? positionals : benchmarks, options };
}

async function main(): Promise<void> {
  let job;
  try {
    job = parseCommandLine(process.argv.slice(2));
  } catch (error) {
    console.error(`${(error as Error).message}\n${usage}`);
    process.exit(2);
  }
  const { names, options } = job;
  mkdirSync(options.outDir, { recursive: true });
  for (const name of names) {
    console.error(`running ${name}`);
    const benchmark: { default: (options: BenchOptions) => Promise<Report> } = await import(`./${name}${suffix}`);
    const report = await benchmark.default(options);
    console.table(report);
    writeFileSync(join(options.outDir, `${name}.json`), `${JSON.stringify(report, null, 2)}\n`);
  }
  console.error(`the pictures and the figures are in ${options.outDir}`);
}

await main();
