// Bundles the browser client. The same sources and packages give the same bytes.
//
//   node build.mjs site [DIR]      the viewer page, by default into embedded/
//   node build.mjs library [DIR]   the library and the MapLibre layer, by default into dist/
//   node build.mjs check           fails unless embedded/ holds the viewer page of these sources
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const webDir = dirname(fileURLToPath(import.meta.url));

const workerEntry = { "citylod-worker": "src/worker.ts" };

/** @type {import("esbuild").BuildOptions} */
const common = {
  absWorkingDir: webDir,
  bundle: true,
  format: "esm",
  target: "es2022",
  outdir: "out",
  write: false,
  metafile: true,
  // The output names the paths of the modules, which must not depend on where node_modules really is.
  preserveSymlinks: true,
  legalComments: "none",
};

/**
 * Returns the licences of citylod and of the packages that went into some bundles.
 * @param {import("esbuild").BuildResult[]} results
 * @returns {string}
 */
function licences(results) {
  const inputs = results.flatMap((result) => Object.keys(result.metafile?.inputs ?? {}));
  const packages = new Set(inputs.flatMap((path) => /^node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []));
  const sections = [`citylod\n\n${readFileSync(join(webDir, "../LICENSE"), "utf8")}`];
  for (const name of [...packages].sort()) {
    const dir = join(webDir, "node_modules", name);
    const file = readdirSync(dir).find((file) => /^licen[cs]e/i.test(file));
    if (!file) throw new Error(`the package ${name} has no licence file`);
    const { version } = JSON.parse(readFileSync(join(dir, "package.json"), "utf8"));
    sections.push(`${name} ${version}\n\n${readFileSync(join(dir, file), "utf8")}`);
  }
  return sections.join(`\n${"=".repeat(64)}\n`);
}

/**
 * Runs the builds, and returns their files by name, with the licences.
 * @param {import("esbuild").BuildOptions[]} builds
 * @returns {Promise<Record<string, string>>}
 */
async function bundleAll(builds) {
  const results = await Promise.all(builds.map((options) => build({ ...common, ...options })));
  const outputs = results.flatMap((result) => result.outputFiles ?? []);
  return {
    ...Object.fromEntries(outputs.map((file) => [basename(file.path), file.text])),
    "LICENSES.txt": licences(results),
  };
}

/**
 * Returns the files of the viewer page by name: those of page/, with the styles minified, and the scripts.
 * @returns {Promise<Record<string, string>>}
 */
export async function buildSite() {
  const names = readdirSync(join(webDir, "page")).filter((name) => !name.startsWith("."));
  const styles = names.filter((name) => name.endsWith(".css")).map((name) => `page/${name}`);
  return {
    ...Object.fromEntries(names.map((name) => [name, readFileSync(join(webDir, "page", name), "utf8")])),
    ...(await bundleAll([
      // A classic script, unlike a module, also runs from a file: address, where it can say why a server is needed.
      {
        entryPoints: { viewer: "src/page/main.ts" },
        format: "iife",
        define: { "import.meta.url": "document.baseURI" },
        minify: true,
      },
      { entryPoints: workerEntry, minify: true },
      { entryPoints: styles, minify: true },
    ])),
  };
}

/**
 * Returns the files of the library by name. Its two entry points share their code; the worker stands alone.
 * @returns {Promise<Record<string, string>>}
 */
export function buildLibrary() {
  return bundleAll([
    { entryPoints: { index: "src/index.ts", maplibre: "src/maplibre/index.ts" }, splitting: true },
    { entryPoints: workerEntry },
  ]);
}

/** @returns {Promise<void>} */
async function checkEmbedded() {
  const dir = join(webDir, "embedded");
  const wanted = await buildSite();
  const found = Object.fromEntries(readdirSync(dir).map((name) => [name, readFileSync(join(dir, name), "utf8")]));
  const stale = Object.keys({ ...wanted, ...found }).filter((name) => wanted[name] !== found[name]);
  if (stale.length > 0) {
    console.error(`web/embedded does not match its source (${stale.join(", ")}); run make web, and commit the result`);
    process.exit(1);
  }
}

/**
 * @param {string[]} args
 * @returns {Promise<void>}
 */
async function main([target, chosenDir]) {
  if (target === "check") return checkEmbedded();
  if (target !== "site" && target !== "library") {
    console.error("usage: node build.mjs site [DIR] | library [DIR] | check");
    process.exit(2);
  }
  const files = await (target === "site" ? buildSite() : buildLibrary());
  const dir = chosenDir ?? join(webDir, target === "site" ? "embedded" : "dist");
  // Only the build's own folders are emptied.
  if (!chosenDir) rmSync(dir, { recursive: true, force: true });
  mkdirSync(dir, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(dir, name), text);
}

if (resolve(process.argv[1] ?? "") === fileURLToPath(import.meta.url)) await main(process.argv.slice(2));
