// How like the native renderer's picture the browser's is, at 1280x720 with the same effects, and how long it takes.
import { join } from "node:path";
import { startComparer } from "../test/render-compare.js";
import { median, type BenchOptions, type Report } from "./options.js";

/** The effects to compare, by the name that their pictures get. The browser has no ambient occlusion. */
const effectSets = { smooth: "antialiasing", plain: "sky,haze,ground", full: "sky,haze,ground,antialiasing,shadows" };

export default async function ({ views, outDir, runs }: BenchOptions): Promise<Report> {
  const comparer = await startComparer();
  const report: Report = [];
  try {
    for (const { name, archive, eye, target, fov } of views) {
      const camera = { eye, target, fovYDeg: fov, width: 1280, height: 720 };
      for (const [set, effects] of Object.entries(effectSets)) {
        const stem = join(outDir, `${name}-${set}`);
        const likeness = await comparer.compare({ archive, camera, effects, stem, repeats: runs });
        report.push({
          view: name,
          effects,
          triangles: likeness.triangles,
          "wrong %": Number((100 * likeness.wrong).toFixed(3)),
          "mean ΔE": Number(likeness.meanDeltaE.toFixed(2)),
          "first draw ms": Math.round(likeness.drawMs[0]),
          "later draws ms": Math.round(median(likeness.drawMs.slice(1))),
        });
      }
    }
  } finally {
    await comparer.close();
  }
  return report;
}
