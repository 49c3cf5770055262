// Times the decoders on one thread of a page that has not run them before.
import { buildMesh, decodeAtlas } from "../src/build/index.js";
import type { Tile } from "../src/format/index.js";
import { MemoryArchive } from "../test/format-archive.js";

export interface DecodeTimes {
  readonly tiles: number;
  readonly triangles: number;
  readonly texels: number;
  /** The root's base, which includes reading the tables. */
  readonly firstMeshMs: number;
  /** For the whole cut: its checksums; its meshes with their mappings, at first and again; and its atlases. */
  readonly checksumsMs: number;
  readonly coldMs: number;
  readonly warmMs: number;
  readonly atlasesMs: number;
}

interface Choice {
  readonly tile: Tile;
  readonly level: number;
}

const levelOf = ({ tile, level }: Choice) => tile.levels[level];
const trianglesOf = (cut: readonly Choice[]): number => cut.reduce((sum, each) => sum + levelOf(each).triangles, 0);

/** Refines whatever looks worst from the eye, until the cut has so many triangles. */
function chooseCut(archive: MemoryArchive, eye: readonly number[], triangles: number): Choice[] {
  const { origin, grid } = archive.head.info;
  const angularError = (choice: Choice): number => {
    const { min, max } = choice.tile;
    const gaps = eye.map((x, i) => Math.max(origin[i] + grid * min[i] - x, x - origin[i] - grid * max[i], 0));
    return levelOf(choice).errorM / Math.max(Math.hypot(...gaps), 1);
  };
  const cut: Choice[] = [{ tile: archive.head.root, level: 0 }];
  const final: Choice[] = [];
  while (cut.length > 0 && trianglesOf(cut) + trianglesOf(final) < triangles) {
    const { tile, level } = cut.sort((a, b) => angularError(a) - angularError(b)).pop()!;
    if (level + 1 < tile.levels.length) cut.push({ tile, level: level + 1 });
    else if (archive.children(tile).length === 0) final.push({ tile, level });
    else cut.push(...archive.children(tile).map((child) => ({ tile: child, level: 0 })));
  }
  return [...cut, ...final];
}

async function timed<T>(work: () => T | Promise<T>): Promise<[result: T, ms: number]> {
  const start = performance.now();
  const result = await work();
  return [result, performance.now() - start];
}

export async function measure(url: string, eye: readonly number[], triangles: number): Promise<DecodeTimes> {
  const archive = new MemoryArchive(new Uint8Array(await (await fetch(url)).arrayBuffer()));
  const cut = chooseCut(archive, eye, triangles);
  const [, firstMeshMs] = await timed(() => buildMesh(archive.job(archive.head.root, 0)));
  const [jobs, checksumsMs] = await timed(() => cut.map(({ tile, level }) => archive.job(tile, level)));
  const buildAll = (): void => jobs.forEach((job) => buildMesh({ ...job, arrays: [] }));
  const [, coldMs] = await timed(buildAll);
  const [, warmMs] = await timed(buildAll);
  const textures = cut.flatMap((choice) => levelOf(choice).texture ?? []);
  const [, atlasesMs] = await timed(async () => {
    for (const texture of textures) await decodeAtlas(archive.read(texture.image), texture);
  });
  const texels = textures.reduce((sum, { width, height }) => sum + width * height, 0);
  return {
    tiles: cut.length,
    triangles: trianglesOf(cut),
    texels,
    firstMeshMs,
    checksumsMs,
    coldMs,
    warmMs,
    atlasesMs,
  };
}
