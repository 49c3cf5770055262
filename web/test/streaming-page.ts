// What the streaming tests and benchmarks run in the browser. Nothing here draws.
import type { Camera, Frame, Piece } from "../src/frame.js";
import type { Box, Vec3 } from "../src/mesh.js";
import { Client } from "../src/streaming/client.js";
import type { StreamingError } from "../src/streaming/errors.js";
import type { ClientOptions } from "../src/streaming/options.js";
import type { Stats } from "../src/streaming/stats.js";

/** For each tile's {@link tileKey}, the first leaf at or below it, and the one after the last. */
export type Spans = Record<string, [number, number]>;

export interface Summary extends Omit<Stats, "error"> {
  readonly error: { kind: string; message: string } | null;
  readonly buildId: string;
  readonly atlases: number;
}

export let client: Client;
let frame: Frame | undefined;
let onChange = (): void => {};

export function tileKey(depth: number, { min, max }: Box): string {
  return [depth, min, max].join();
}

function describe({ kind, message }: StreamingError): Summary["error"] {
  return { kind, message };
}

export function summary(error = client.stats.error): Summary {
  const atlases = frame?.pieces.filter((piece) => piece.atlas).length ?? 0;
  return { ...client.stats, error: error && describe(error), buildId: client.info.buildId, atlases };
}

/** Opens an archive, in place of the one before, and returns the error if there is one. */
export async function open(url: string, options: ClientOptions = {}): Promise<Summary["error"]> {
  client?.close();
  try {
    client = await Client.open(url, { ...options, onChange: () => onChange() });
    return null;
  } catch (error) {
    return describe(error as StreamingError);
  }
}

/** A camera that asks for the full detail of the whole city. */
export function fullDetail(): Camera {
  const { min, max } = client.info.bounds;
  const target: Vec3 = [(min[0] + max[0]) / 2, (min[1] + max[1]) / 2, min[2]];
  const heightM = 2 * Math.hypot(max[0] - min[0], max[1] - min[1], max[2] - min[2]);
  return { eye: [target[0], target[1], target[2] + heightM], target, width: 720, height: 720, pixelError: 0 };
}

export async function settle(camera = fullDetail()): Promise<Summary> {
  try {
    frame = await client.settle(camera);
    return summary();
  } catch (error) {
    frame = client.update(camera);
    return summary(error as StreamingError);
  }
}

export function nextChange(): Promise<void> {
  return new Promise((resolve) => (onChange = resolve));
}

/** Updates as a page does, only when the client asks for it, until the view has settled. */
export function rest(camera = fullDetail()): Promise<Summary> {
  return new Promise((resolve) => {
    const update = (): void => {
      frame = client.update(camera);
      if (frame.settled) resolve(summary());
    };
    onChange = () => requestAnimationFrame(update);
    update();
  });
}

/** A flight that winds through the city, and climbs and dives, a fixed step in every frame. */
export class Flight {
  frames = 0;
  /** Frames whose pieces did not cover every leaf exactly once. */
  framesWithHoles = 0;
  /** The most that the pieces' arrays and atlases have taken, with their copies on a GPU. */
  peakPieceBytes = 0;
  private readonly reached: Float64Array;
  private readonly known = new WeakMap<Piece, { span: [number, number]; bytes: number }>();

  constructor(
    private readonly spans: Spans,
    private readonly stepM: number,
  ) {
    this.reached = new Float64Array(Math.max(...Object.values(spans).map(([, end]) => end)));
  }

  async fly(frames: number): Promise<void> {
    onChange = () => {};
    for (const end = this.frames + frames; this.frames < end; this.frames++) {
      await new Promise(requestAnimationFrame);
      frame = client.update(this.camera());
      this.check(frame.pieces);
    }
  }

  camera(): Camera {
    const eye = this.placeAt(this.frames);
    const [x, y] = this.placeAt(this.frames + 60);
    return { eye, target: [x, y, eye[2] - 0.3 * Math.hypot(x - eye[0], y - eye[1])], width: 1280, height: 720 };
  }

  /** The path is a Lissajous figure over the middle of the city. Its periods differ, so that it never repeats. */
  private placeAt(frame: number): Vec3 {
    const { min, max } = client.info.bounds;
    const reachM = 0.35 * Math.max(max[0] - min[0], max[1] - min[1]);
    const angle = (frame * this.stepM) / reachM;
    const across = (axis: number, share: number): number => min[axis] + (0.5 + 0.35 * share) * (max[axis] - min[axis]);
    const heightM = 40 + 500 * Math.sin(2.3 * angle) ** 4;
    return [across(0, Math.sin(angle)), across(1, Math.sin(0.618 * angle + 0.3)), min[2] + heightM];
  }

  private check(pieces: readonly Piece[]): void {
    const { reached } = this;
    let isWhole = true;
    let bytes = 0;
    reached.fill(0);
    for (const piece of pieces.toSorted((a, b) => a.cover[0] - b.cover[0])) {
      const known = this.known.get(piece) ?? this.measure(piece);
      bytes += known.bytes;
      for (let leaf = known.span[0]; leaf < known.span[1]; leaf++) {
        isWhole &&= reached[leaf] === piece.cover[0];
        reached[leaf] = piece.cover[1];
      }
    }
    for (const atlas of new Set(pieces.map((piece) => piece.atlas))) bytes += atlas?.texels.byteLength ?? 0;
    if (!isWhole || reached.some((share) => share !== 1)) this.framesWithHoles++;
    this.peakPieceBytes = Math.max(this.peakPieceBytes, 2 * bytes);
  }

  private measure(piece: Piece): { span: [number, number]; bytes: number } {
    const { positions, normals, colours, features, mapping } = piece.mesh;
    const arrays = [positions, normals, colours, features, mapping?.uvs, mapping?.charts];
    const bytes = arrays.reduce((sum, array) => sum + (array?.buffer.byteLength ?? 0), 0);
    const known = { span: this.spans[tileKey(piece.depth, piece.bounds)], bytes };
    this.known.set(piece, known);
    return known;
  }
}

export let flight: Flight;

export function startFlight(spans: Spans, stepM: number): void {
  flight = new Flight(spans, stepM);
}
