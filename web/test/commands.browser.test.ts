// The page as the command hands it out, from what is embedded in it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer, get } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import * as harness from "./harness.js";
import { settled } from "./page-fixture.js";

let browser: Browser;
beforeAll(async () => {
  browser = await harness.launchBrowser();
});
afterAll(() => browser?.close());

/** Runs the command until the test ends, and returns the first line that it prints. */
async function startCommand(args: string[], env: Record<string, string>): Promise<string> {
  const child = spawn(harness.citylodBinary(), args, { env: { ...process.env, ...env } });
  const exited = once(child, "exit");
  onTestFinished(async () => {
    child.kill("SIGINT");
    await exited;
  });
  child.stderr.resume();
  for await (const line of createInterface(child.stdout)) return line;
  throw new Error(`citylod ${args.join(" ")} printed nothing`);
}

const servePrivately = () =>
  startCommand(["serve", harness.generatedArchive(), "--listen", "127.0.0.1:0"], { CITYLOD_TOKEN: "s3+cret" });

/** Serves an origin below /maps/ until the test ends, as a reverse proxy does, and returns that address. */
async function startProxy(origin: string): Promise<string> {
  const proxy = createServer(({ url = "", headers }, reply) => {
    if (!url.startsWith("/maps/")) return void reply.writeHead(404).end();
    get(origin + url.slice("/maps".length), { headers }, (answer) => {
      answer.pipe(reply.writeHead(answer.statusCode ?? 502, answer.headers));
    }).on("error", () => reply.destroy());
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => proxy.close().closeAllConnections());
  return `http://127.0.0.1:${(proxy.address() as AddressInfo).port}/maps/`;
}

test("a published site works below any path of a plain host", async () => {
  const root = harness.scratchDir();
  harness.citylod("publish", harness.generatedArchive(), "-o", join(root, "my town"));
  const host = await harness.startServer({ root });
  onTestFinished(() => host.close());
  const { page, errors } = await harness.openPage(browser, `${host.url}/my%20town/`);
  expect(await settled(page)).toBe("ready");
  expect(errors).toEqual([]);
  expect(host.requests.filter(({ status }) => status >= 400)).toEqual([]);
});

test("behind a proxy, a private server asks once for the token, and leads to the viewer", async () => {
  const front = await startProxy(new URL(await servePrivately()).origin);
  const { page } = await harness.openPage(browser, front);
  await page.fill("input", "wrong");
  await page.keyboard.press("Enter");
  await page.waitForSelector("[role=alert]:has-text('not accepted')");
  await page.fill("input", "s3+cret");
  await page.keyboard.press("Enter");
  await page.click("text=Open in the browser");
  await page.waitForURL(/\.clod\//);
  expect(await settled(page)).toBe("ready");
  await page.goBack();
  await page.waitForSelector("text=Open in the browser");
});

test("view --web shows a private city of another host, with its flags", async () => {
  const flags = ["--header", "Authorization: Bearer s3+cret", "--color-by", "roofType", "--budget", "64MiB"];
  const address = await startCommand(["view", "--web", await servePrivately(), ...flags], { BROWSER: "true" });
  const { page, errors } = await harness.openPage(browser, address);
  expect(await settled(page)).toBe("ready");
  expect(await page.innerText("#legend")).toContain("roofType");
  expect(await page.innerText("#notice")).toBe("");
  expect(errors).toEqual([]);
});
