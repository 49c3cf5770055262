import type { Box, Vec3 } from "../mesh.js";
import { check, damaged } from "./errors.js";

/** Where an archive's grid lies: the point `p` is at `origin + grid × p`, in metres. */
export interface Grid {
  readonly origin: Vec3;
  readonly grid: number;
}

/** Describes an archive. Its text is the publisher's, so show it as text and never as markup. */
export interface Info extends Grid {
  readonly title: string;
  /** Empty for a local frame. */
  readonly crs: string;
  readonly attribution: string;
  /** What the import skipped or repaired, counted by kind. */
  readonly warnings: ReadonlyMap<string, number>;
  readonly features: number;
  /** At full detail. */
  readonly triangles: number;
  readonly tiles: number;
  /** How many features are subdivision surfaces. */
  readonly cages: number;
  readonly areaM2: number;
  /** In metres. */
  readonly bounds: Box;
  /** Whether the city stands on terrain from a raster. That is the lowest surface that faces up. */
  readonly terrain: boolean;
  /** Around everything but that terrain. It is null if there is no terrain, or nothing else. */
  readonly cityBounds: Box | null;
  /** The size of the file, and of all in it but attributes and textures. */
  readonly bytes: number;
  readonly geometryBytes: number;
  /** A hash that covers every byte of the archive. */
  readonly buildId: string;
  /** As it is stored, for `Georeference.of` to check and read. */
  readonly georeference?: unknown;
}

/** Returns where a point of the grid lies, in metres. */
export function toMetres({ origin, grid }: Grid, point: Vec3): Vec3 {
  return [origin[0] + grid * point[0], origin[1] + grid * point[1], origin[2] + grid * point[2]];
}

/** Decodes the head's JSON, and adds what depends on the head itself. A missing or null value is zero or empty. */
export function parseInfo(json: string, headBytes: number, buildId: string): Info {
  const stored = asObject(parseJson(json));
  const warnings = Object.entries(asObject(stored.warnings));
  return {
    title: asText(stored.title),
    crs: asText(stored.crs),
    attribution: asText(stored.attribution),
    warnings: new Map(warnings.map(([kind, count]) => [kind, asCount(count)])),
    features: asCount(stored.features),
    triangles: asCount(stored.triangles),
    tiles: asCount(stored.tiles),
    cages: asCount(stored.cages),
    areaM2: asNumber(stored.area_m2),
    bounds: asBox(stored.bounds),
    terrain: asTruth(stored.terrain),
    cityBounds: asList(stored.city_bounds).length > 0 ? asBox(stored.city_bounds) : null,
    origin: asPoint(stored.origin),
    grid: asNumber(stored.grid),
    bytes: asCount(stored.bytes) + headBytes,
    geometryBytes: asCount(stored.geometry_bytes) + headBytes,
    buildId,
    georeference: stored.georeference,
  };
}

const wrongType = "its description has a value of the wrong type";

function parseJson(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    throw damaged("its description is not JSON");
  }
}

function asObject(value: unknown): Record<string, unknown> {
  value ??= {};
  check(typeof value === "object" && !Array.isArray(value), wrongType);
  return value as Record<string, unknown>;
}

function asList(value: unknown): unknown[] {
  value ??= [];
  check(Array.isArray(value), wrongType);
  return value;
}

function asText(value: unknown): string {
  value ??= "";
  check(typeof value === "string", wrongType);
  return value;
}

function asNumber(value: unknown): number {
  value ??= 0;
  check(typeof value === "number" && Number.isFinite(value), wrongType);
  return value;
}

function asCount(value: unknown): number {
  const count = asNumber(value);
  check(Number.isSafeInteger(count) && count >= 0, wrongType);
  return count;
}

function asPoint(value: unknown): Vec3 {
  const [x, y, z] = asList(value);
  return [asNumber(x), asNumber(y), asNumber(z)];
}

function asBox(value: unknown): Box {
  const [min, max] = asList(value);
  return { min: asPoint(min), max: asPoint(max) };
}

function asTruth(value: unknown): boolean {
  value ??= false;
  check(typeof value === "boolean", wrongType);
  return value;
}
