import { FormatError } from "../format/index.js";

type Pair = readonly [number, number];

/** The weights of some consecutive nodes along one axis. */
interface AxisWeights {
  readonly first: number;
  readonly weights: readonly number[];
}

/** Weighs the nodes nearest to a place, which is 0 at the first node and 1 at the last. */
function lagrangeWeights(place: number, nodes: number, window: number): AxisWeights {
  const t = place * (nodes - 1);
  // A polynomial of high degree swings widely beyond its nodes, so there a straight line takes over.
  const isInside = place >= 0 && place <= 1;
  const count = isInside ? Math.min(window, nodes) : 2;
  const centred = Math.floor(t) + 1 - (isInside ? window : 2) / 2;
  const first = Math.min(Math.max(centred, 0), nodes - count);
  const weights = new Array<number>(count).fill(1);
  for (let i = 0; i < count; i++) {
    for (let k = 0; k < count; k++) {
      if (k !== i) weights[i] *= (t - first - k) / (i - k);
    }
  }
  return { first, weights };
}

export function malformed(): FormatError {
  return new FormatError("the archive's georeference is malformed");
}

export function parseObject(json: unknown): Record<string, unknown> {
  if (typeof json !== "object" || json === null) throw malformed();
  return json as Record<string, unknown>;
}

function parseNumbers(json: unknown, count: number): readonly number[] {
  if (!Array.isArray(json) || json.length !== count || !json.every(Number.isFinite)) throw malformed();
  return json as number[];
}

/** Values at the evenly spaced nodes of a rectangle, by rows. */
export class Grid {
  readonly middle: Pair;
  private readonly min: readonly number[];
  private readonly max: readonly number[];
  private readonly columns: number;
  private readonly rows: number;
  private readonly values: readonly number[];

  /** Reads the grid whose values have a key. A point is interpolated from `window` nodes along each axis. */
  constructor(
    json: Record<string, unknown>,
    key: string,
    private readonly window: number,
  ) {
    const bounds: unknown[] = Array.isArray(json.bounds) ? json.bounds : [];
    this.min = parseNumbers(bounds[0], 2);
    this.max = parseNumbers(bounds[1], 2);
    [this.columns, this.rows] = parseNumbers([json.columns, json.rows], 2);
    this.values = parseNumbers(json[key], this.columns * this.rows);
    const hasCells = [this.columns, this.rows].every((nodes) => Number.isInteger(nodes) && nodes >= 2);
    if (!hasCells || this.min[0] >= this.max[0] || this.min[1] >= this.max[1]) throw malformed();
    this.middle = [(this.min[0] + this.max[0]) / 2, (this.min[1] + this.max[1]) / 2];
  }

  at(x: number, y: number): number {
    const { min, max, columns, values } = this;
    const across = lagrangeWeights((x - min[0]) / (max[0] - min[0]), columns, this.window);
    const up = lagrangeWeights((y - min[1]) / (max[1] - min[1]), this.rows, this.window);
    // Summing differences from one node keeps the digits that all the values share out of the rounding.
    const corner = up.first * columns + across.first;
    let sum = 0;
    for (let j = 0; j < up.weights.length; j++) {
      for (let i = 0; i < across.weights.length; i++) {
        sum += up.weights[j] * across.weights[i] * (values[corner + j * columns + i] - values[corner]);
      }
    }
    return values[corner] + sum;
  }
}
