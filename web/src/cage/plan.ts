// How finely the cages of a level are refined. This needs only the index, so the cost is known before any request.

import { meshBytes } from "../build/job.js";
import type { Level } from "../format/index.js";

/** How to draw the subdivision surfaces of a level. */
export interface CagePlan {
  /** How often every chart is split into four. */
  readonly subdivisions: number;
  /** The most that the surfaces add to the level's mesh. */
  readonly meshBytes: number;
  /** The level's error, with that of the stand-ins if there is no room for the facets that the index asks for. */
  readonly errorM: number;
}

/** The index does not say whether the charts are quads or triangles, so they count as quads. */
const trianglesPerFacet = 2;
/** The importer refines a stand-in to at most so many triangles. */
const maxStandInTriangles = 8192;

/**
 * Chooses one depth for all charts: the least that gives as many facets as the level asks for, or else the most that
 * fits. It returns null if the level has no cages, or if its stand-ins may be as good as what fits.
 */
export function planCages(level: Level, maxBytes: number): CagePlan | null {
  const { cages } = level;
  if (cages === null) {
    return null;
  }
  const facetsAt = (subdivisions: number): number => cages.charts * 4 ** subdivisions;
  const bytesAt = (subdivisions: number): number =>
    meshBytes({ ...level, triangles: trianglesPerFacet * facetsAt(subdivisions) });
  let subdivisions = 0;
  while (facetsAt(subdivisions) < cages.facets && bytesAt(subdivisions + 1) <= maxBytes) {
    subdivisions++;
  }
  const facets = facetsAt(subdivisions);
  const suffices = facets >= cages.facets;
  const standInTriangles = Math.min(level.triangles, maxStandInTriangles * cages.features);
  const beatsStandIns = suffices || trianglesPerFacet * facets > standInTriangles;
  if (!beatsStandIns || bytesAt(subdivisions) > maxBytes) {
    return null;
  }
  return { subdivisions, meshBytes: bytesAt(subdivisions), errorM: level.errorM + (suffices ? 0 : cages.standInM) };
}
