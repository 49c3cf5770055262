// The viewer page and an archive, as `citylod publish` would put them on a host.
import { buildSite } from "../build.mjs";
import { startServer } from "../test/harness.js";
import type { View } from "./options.js";
import { link, type Site } from "./visit.js";

/** Serves the page as it is built from this checkout. `keys` are more of the address, such as "&effects=none". */
export async function viewerSite({ archive, eye, target, fov }: View, keys = ""): Promise<Site> {
  const site = await buildSite();
  site["index.html"] = site["index.html"].replaceAll("{{.Archive}}", "city.clod").replaceAll("{{.Title}}", "city");
  const pageFiles = Object.entries(site).map(([name, text]) => [`/${name}`, Buffer.from(text)] as const);
  const files = { ...Object.fromEntries(pageFiles), "/city.clod": { path: archive } };
  const server = await startServer({ files, link, gzip: true });
  return {
    server,
    url: `${server.url}/#eye=${eye}&target=${target}&fov=${fov}${keys}`,
    isCity: (path) => path.endsWith(".clod"),
  };
}
