import type { Chunk, Head } from "../format/index.js";
import type { Box } from "../mesh.js";
import type { MapBox } from "./boxes.js";
import { type ArrayInfo, valueEncoder } from "./catalogue.js";
import { ChunkCache, MaxGap, type ReadChunks } from "./chunks.js";
import { directoryPages, pageRows, segmentPages } from "./coding.js";
import { pageChunks, parseDirectory, parseRoot, type Root } from "./directory.js";
import { candidatePages, querySegment } from "./ids.js";
import { type BuildMesh, Locator } from "./locate.js";
import { findArray, NoArrayError, noArrayMessage } from "./lookup.js";
import { Pacer } from "./pacer.js";
import { boxKey, type Cells, type FeatureRecord, idKey, Page, parentKey } from "./page.js";
import { quote } from "./text.js";

/** No feature has the number asked for. */
export class NoFeatureError extends Error {
  override readonly name = "NoFeatureError";
}

/** What an id stands for. */
export interface Found {
  /** The numbers of the features that have the id as their own, and then of those that have it as their parent's. */
  readonly features: readonly number[];
  /** The bounds of them all, in metres. */
  readonly bounds: Box;
}

/** Some columns of the features from `first` on. */
export interface ScannedPage {
  readonly first: number;
  readonly rows: number;
  readonly columns: readonly Cells[];
}

/** A page's number, and the chunks to read of it by their keys. */
interface PagePlan {
  readonly number: number;
  readonly chunks: ReadonlyMap<string, Chunk>;
}

/** About the most that is fetched before any of it is decoded. More takes fewer round trips, and more memory. */
const batchBytes = 1 << 20;

/**
 * Reads the ids and attributes of an archive's features. It fetches only what a call needs, remembers up to 4 MiB of
 * that, and lets the browser run between short slices of its work.
 */
export class FeatureTable {
  /** How many feature numbers there are, with those that an update has left unused. */
  readonly featureCount: number;
  private readonly chunks: ChunkCache;
  private readonly locator: Locator;
  private root: Root | null = null;

  /** This reads nothing yet. */
  constructor(
    private readonly head: Head,
    read: ReadChunks,
    buildMesh: BuildMesh,
  ) {
    this.featureCount = head.featureNumbers;
    this.chunks = new ChunkCache(read);
    this.locator = new Locator(head, this.chunks, buildMesh);
  }

  /** Lists the archive's named arrays. Only the first call takes a request. */
  async arrays(signal?: AbortSignal): Promise<readonly ArrayInfo[]> {
    return (await this.open(signal)).arrays;
  }

  /** Returns the id and attributes of a feature, or throws a {@link NoFeatureError}. */
  async record(feature: number, signal?: AbortSignal): Promise<FeatureRecord> {
    if (!Number.isInteger(feature) || feature < 0 || feature >= this.featureCount) {
      throw new NoFeatureError(`no such feature: number ${feature} is beyond the archive's ${this.featureCount}`);
    }
    for await (const page of this.pages([pageOf(feature)], null, MaxGap.records, new Pacer(signal))) {
      const record = page.record(feature - page.first);
      if (record !== null) {
        return record;
      }
    }
    throw new NoFeatureError(`no such feature: number ${feature} has been removed`);
  }

  /** Looks an id up. It returns null if nothing has it, or if what has it has no triangle. */
  async find(id: string, signal?: AbortSignal): Promise<Found | null> {
    const features = await this.featuresOf(id, signal);
    if (features.length === 0) {
      return null;
    }
    const wanted = new Set(features);
    const bounds = await this.locator.bounds(wanted, await this.boxes(wanted, new Pacer(signal)), signal);
    return bounds && { features, bounds };
  }

  /** Returns the features that have an id as their own, and then its parts. Unlike `find`, it reads no mesh. */
  async featuresOf(id: string, signal?: AbortSignal): Promise<number[]> {
    const pacer = new Pacer(signal);
    const own: number[] = [];
    const parts: number[] = [];
    const candidates = await this.candidatePages(id, pacer);
    for await (const page of this.pages(candidates, [idKey, parentKey], MaxGap.records, pacer)) {
      await pacer.forEach(page.rows, (row) => {
        if (page.id(row) === id) {
          own.push(page.first + row);
        } else if (page.parent(row) === id) {
          parts.push(page.first + row);
        }
      });
    }
    return [...own, ...parts];
  }

  /**
   * Returns a feature array: its components for each feature number, with NaN where there is no value. It throws a
   * {@link NoArrayError} for any other name.
   */
  async values(name: string, signal?: AbortSignal): Promise<Float32Array<ArrayBuffer>> {
    const arrays = await this.arrays(signal);
    const array = findArray(arrays, name);
    if (array === undefined) {
      throw new NoArrayError(noArrayMessage(arrays, name, quote));
    }
    if (array.association !== "feature") {
      throw new NoArrayError(`${quote(name)} is a ${array.association} array, and a browser reads only features'`);
    }
    const { components } = array;
    const encode = valueEncoder(array);
    const values = new Float32Array(components * this.featureCount);
    for await (const { first, rows, columns } of this.scan([array.column], new Pacer(signal))) {
      const [cells] = columns;
      const distinct = cells.values.map(encode);
      for (let row = 0; row < rows; row++) {
        const numbers = distinct[cells.indices[row]];
        for (let component = 0; component < components; component++) {
          values[(first + row) * components + component] = numbers[component];
        }
      }
    }
    return values;
  }

  /** Yields all features' values of some columns, a page at a time. */
  async *scan(keys: readonly string[], pacer: Pacer): AsyncGenerator<ScannedPage> {
    await this.open(pacer.signal); // The root confirms the number of features.
    const numbers = Array.from({ length: Math.ceil(this.featureCount / pageRows) }, (_, number) => number);
    for await (const page of this.pages(numbers, keys, MaxGap.columns, pacer)) {
      const columns: Cells[] = [];
      for (const key of keys) {
        columns.push(await page.cells(key, pacer));
      }
      yield { first: page.first, rows: page.rows, columns };
    }
  }

  private async open(signal?: AbortSignal): Promise<Root> {
    if (this.root === null) {
      const [data] = await this.chunks.read([this.head.table], 0, signal);
      this.root ??= parseRoot(this.head.table, data, this.featureCount);
    }
    return this.root;
  }

  /** Returns, in order, the pages that may have an id. It reads one bucket of each segment. */
  private async candidatePages(id: string, pacer: Pacer): Promise<number[]> {
    const { segments } = await this.open(pacer.signal);
    const segmentData = await this.chunks.read(segments, MaxGap.records, pacer.signal);
    const queries = segments.map((segment, i) => querySegment(segment, segmentData[i], i, id));
    const buckets = queries.flatMap((query) => query.bucket ?? []);
    const bucketData = await this.chunks.read(buckets, MaxGap.records, pacer.signal);
    const pages: number[] = [];
    for (const query of queries) {
      if (query.bucket === null) {
        pages.push(query.firstPage);
      } else {
        pages.push(...candidatePages(query, bucketData[buckets.indexOf(query.bucket)], this.featureCount));
      }
      await pacer.step();
    }
    return pages;
  }

  private async boxes(features: ReadonlySet<number>, pacer: Pacer): Promise<MapBox[]> {
    const numbers = [...new Set([...features].map(pageOf))].sort((a, b) => a - b);
    const boxes: MapBox[] = [];
    for await (const page of this.pages(numbers, [boxKey], MaxGap.records, pacer)) {
      boxes.push(...page.boxes.filter((_, row) => features.has(page.first + row)));
    }
    return boxes;
  }

  /** Yields pages in the order given, with some of their columns, or with all if `keys` is null. */
  private async *pages(
    numbers: readonly number[],
    keys: readonly string[] | null,
    maxGap: number,
    pacer: Pacer,
  ): AsyncGenerator<Page> {
    for (let from = 0; from < numbers.length; from += segmentPages) {
      const plans = await this.plan(numbers.slice(from, from + segmentPages), keys, maxGap, pacer);
      for (const batch of batches(plans)) {
        const chunks = batch.flatMap((plan) => [...plan.chunks.values()]);
        const data = await this.chunks.read(chunks, maxGap, pacer.signal);
        let next = 0;
        for (const plan of batch) {
          const first = plan.number * pageRows;
          const page = new Page(first, Math.min(pageRows, this.featureCount - first));
          for (const [key, chunk] of plan.chunks) {
            await page.add(key, chunk, data[next], pacer);
            next++;
          }
          yield page;
        }
      }
    }
  }

  /** Reads the directories of some pages, which are in order, and lists the chunks that hold the columns. */
  private async plan(
    numbers: readonly number[],
    keys: readonly string[] | null,
    maxGap: number,
    pacer: Pacer,
  ): Promise<PagePlan[]> {
    const { directories } = await this.open(pacer.signal);
    const directoryOf = (page: number): Chunk => directories[Math.floor(page / directoryPages)];
    const chunks = [...new Set(numbers.map(directoryOf))];
    const data = await this.chunks.read(chunks, maxGap, pacer.signal);
    const plans: PagePlan[] = [];
    for (const [i, chunk] of chunks.entries()) {
      const directory = parseDirectory(chunk, data[i]);
      for (const number of numbers.filter((page) => directoryOf(page) === chunk)) {
        plans.push({ number, chunks: pageChunks(directory, number, keys) });
      }
      await pacer.step();
    }
    return plans;
  }
}

function pageOf(feature: number): number {
  return Math.floor(feature / pageRows);
}

function batches(plans: readonly PagePlan[]): PagePlan[][] {
  const all: PagePlan[][] = [];
  let bytes = Infinity;
  for (const plan of plans) {
    if (bytes >= batchBytes) {
      all.push([]);
      bytes = 0;
    }
    all[all.length - 1].push(plan);
    for (const chunk of plan.chunks.values()) {
      bytes += chunk.size;
    }
  }
  return all;
}
