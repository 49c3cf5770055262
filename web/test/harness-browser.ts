// Launches Chromium with software WebGL 2, and bundles the code that a test runs in it.
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { chromium, type Browser, type BrowserContextOptions, type Page } from "playwright-core";

/** The package's folder. */
export const webDir = fileURLToPath(new URL("..", import.meta.url));

function findChromium(): string {
  if (process.env.CITYLOD_CHROMIUM) return process.env.CITYLOD_CHROMIUM;
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const found = candidates.find((path) => existsSync(path));
  if (!found) throw new Error("Chromium is not on the PATH; install it, or set CITYLOD_CHROMIUM to the program");
  return found;
}

/** Starts Chromium. It can reach loopback only, since no name resolves. */
export function launchBrowser(extraArguments: readonly string[] = []): Promise<Browser> {
  // With a display, ANGLE tries to use it, and fails.
  const env = { ...process.env, DISPLAY: undefined, WAYLAND_DISPLAY: undefined };
  return chromium.launch({
    executablePath: findChromium(),
    env,
    args: [
      "--use-angle=swiftshader",
      "--enable-unsafe-swiftshader",
      "--disable-background-networking",
      "--disable-component-update",
      "--no-proxy-server",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ...extraArguments,
    ],
  });
}

export interface TestPage {
  readonly page: Page;
  /** The page's uncaught exceptions and console errors, which include violations of its content security policy. */
  readonly errors: string[];
}

/** Opens a page with a cache of its own, 480 by 320 pixels unless the options say otherwise. */
export async function openPage(browser: Browser, url: string, options: BrowserContextOptions = {}): Promise<TestPage> {
  const page = await browser.newPage({ viewport: { width: 480, height: 320 }, ...options });
  page.setDefaultTimeout(90_000);
  const errors: string[] = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => {
    if (message.type() === "error") errors.push(message.text());
  });
  await page.goto(url);
  return { page, errors };
}

/** Bundles a module, named relative to the package's folder, with all that it imports. */
export async function bundle(entry: string): Promise<string> {
  const result = await build({ entryPoints: [resolve(webDir, entry)], bundle: true, format: "esm", write: false });
  return result.outputFiles[0].text;
}

/**
 * Returns the files of a page that runs a module: /index.html, /main.js and /citylod-worker.js. The module's
 * exports become the properties of the global `entry`; {@link openEntry} waits for that.
 */
export async function entryFiles(entry: string, body = ""): Promise<Record<string, string>> {
  const files: Record<string, string> = {
    "/index.html": `<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,"><body style="margin: 0">${body}
      <script type="module">import * as entry from "./main.js"; globalThis.entry = entry;</script>`,
    "/main.js": await bundle(entry),
  };
  if (existsSync(join(webDir, "src/worker.ts"))) files["/citylod-worker.js"] = await bundle("src/worker.ts");
  return files;
}

/** Opens a page of {@link entryFiles}, and waits until its module has run. */
export async function openEntry(browser: Browser, url: string, options?: BrowserContextOptions): Promise<TestPage> {
  const opened = await openPage(browser, url, options);
  while (!(await opened.page.evaluate(() => "entry" in globalThis))) {
    if (opened.errors.length > 0) throw new Error(`the page did not start: ${opened.errors.join("; ")}`);
    await opened.page.waitForTimeout(20);
  }
  return opened;
}
