// How long records, ids, whole columns and filters take over the slow link, and how long they hold the main thread.
import { basename } from "node:path";
import { entryFiles, launchBrowser, openEntry, startServer } from "../test/harness.js";
import { type BenchOptions, median, type Report } from "./options.js";
import type * as tablePage from "./table-page.js";
import { link } from "./visit.js";

export default async function ({ views, runs }: BenchOptions): Promise<Report> {
  const server = await startServer({ files: await entryFiles("bench/table-page.ts"), link });
  const browser = await launchBrowser();
  const report: Report = [];
  for (const path of new Set(views.map((view) => view.archive))) {
    server.files.set("/city.clod", { path });
    const results: Record<string, tablePage.TableTiming>[] = [];
    for (let run = 0; run < runs; run++) {
      const { page } = await openEntry(browser, `${server.url}/`);
      const measure = () => (Reflect.get(globalThis, "entry") as typeof tablePage).measure("city.clod");
      results.push(await page.evaluate(measure));
      await page.close();
    }
    for (const task of Object.keys(results[0])) {
      report.push({
        archive: basename(path),
        task,
        "total ms": Math.round(median(results.map((result) => result[task].totalMs))),
        "longest task ms": Number(median(results.map((result) => result[task].longestTaskMs)).toFixed(1)),
      });
    }
  }
  await Promise.all([browser.close(), server.close()]);
  return report;
}
