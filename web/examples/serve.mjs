// Bundles the examples and serves them on loopback.
//
//   citylod serve city.clod --cors http://127.0.0.1:8000
//   npm run examples
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { context } from "esbuild";

const examplesDir = fileURLToPath(new URL(".", import.meta.url));

/**
 * @param {number} port 0 takes a free one.
 * @returns {Promise<{ url: string, close: () => Promise<void> }>}
 */
export async function serveExamples(port) {
  const bundler = await context({
    absWorkingDir: examplesDir,
    entryPoints: [
      { in: "three.ts", out: "three" },
      { in: "maplibre.ts", out: "maplibre" },
      // Each library's worker is a file of its own, beside the script. From npm, ours is citylod/citylod-worker.js.
      { in: "../src/worker.ts", out: "citylod-worker" },
      { in: "maplibre-gl/dist/maplibre-gl-worker.mjs", out: "maplibre-gl-worker" },
      { in: "maplibre-gl/dist/maplibre-gl.css", out: "maplibre-gl" },
    ],
    bundle: true,
    format: "esm",
    outdir: ".",
    write: false,
  });
  const served = await bundler.serve({ host: "127.0.0.1", port, servedir: "." });
  return { url: `http://127.0.0.1:${served.port}`, close: () => bundler.dispose() };
}

if (resolve(process.argv[1] ?? "") === fileURLToPath(import.meta.url)) {
  const { url } = await serveExamples(8000);
  console.log(`${url}/three.html\n${url}/maplibre.html`);
  console.log("They read http://127.0.0.1:8080/city.clod, or the URL after ?archive=. Ctrl-C stops the server.");
}
