// Draws a view of an archive in Chromium and with `citylod render`, and measures how different the pictures look.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Camera } from "../src/frame.js";
import { citylod, entryFiles, launchBrowser, openEntry, startServer, webDir } from "./harness.js";
import type * as pageModule from "./render-archive-page.js";
import type { Drawn, Request } from "./render-archive-page.js";

declare const entry: typeof pageModule;

export interface Comparison {
  readonly archive: string;
  readonly camera: Camera;
  readonly effects: string;
  /** The pictures are written to this path with -web.png and -native.png after it. */
  readonly stem: string;
  readonly repeats?: number;
}

export interface Likeness extends Omit<Drawn, "png"> {
  /** The share of wrong pixels, as docs/profiling.md defines them. */
  readonly wrong: number;
  readonly meanDeltaE: number;
}

export interface Comparer {
  compare(comparison: Comparison): Promise<Likeness>;
  close(): Promise<unknown>;
}

function drawNatively({ archive, camera, effects }: Comparison, path: string): void {
  const { eye, target, fovYDeg = 60, width, height, pixelError = 2 } = camera;
  const flags = { eye, target, fov: fovYDeg, size: `${width}x${height}`, "pixel-error": pixelError, effects };
  citylod("render", archive, "-o", path, ...Object.entries(flags).map(([name, value]) => `--${name}=${value}`));
}

export async function startComparer(): Promise<Comparer> {
  const server = await startServer({ files: await entryFiles("test/render-archive-page.ts") });
  const browser = await launchBrowser();
  return {
    async compare(comparison) {
      const { archive, camera, effects, stem, repeats } = comparison;
      const [webPath, nativePath] = [`${stem}-web.png`, `${stem}-native.png`];
      server.files.set("/city.clod", { path: archive });
      const { page } = await openEntry(browser, `${server.url}/`);
      const request: Request = { url: "city.clod", camera, effects, repeats };
      const { png, ...drawn } = await page.evaluate((request) => entry.drawArchive(request), request);
      await page.close();
      writeFileSync(webPath, Buffer.from(png, "base64"));
      drawNatively(comparison, nativePath);
      const goArguments = ["run", ".", webPath, nativePath];
      const score = execFileSync("go", goArguments, { cwd: join(webDir, "bench/imagediff"), encoding: "utf8" });
      return { ...drawn, ...(JSON.parse(score) as Pick<Likeness, "wrong" | "meanDeltaE">) };
    },
    close: () => Promise.all([browser.close(), server.close()]),
  };
}
