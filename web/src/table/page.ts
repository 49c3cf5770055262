import { type Chunk, check, damaged, decoding } from "../format/index.js";
import { type MapBox, readBoxes } from "./boxes.js";
import { TableReader } from "./coding.js";
import { type Column, readColumn, valueAt } from "./column.js";
import type { Pacer } from "./pacer.js";
import { compareText, fromUtf8, toUtf8 } from "./text.js";
import { attributeName, missingValue, parseStored, type Value } from "./value.js";

// The keys of the columns that every table may have.
export const idKey = "id";
export const typeKey = "type";
export const parentKey = "parent";
export const boxKey = "box";
/** This chunk holds the attributes that have none of their own. */
export const restKey = "rest";

/** What an archive says of a feature besides its geometry. Its text is the publisher's: never show it as markup. */
export interface FeatureRecord {
  readonly id: string;
  /** The type and the parent's id are "" if there is none. */
  readonly type: string;
  readonly parent: string;
  /** They are sorted by name, and include those of the parent. */
  readonly attributes: readonly Attribute[];
}

export interface Attribute {
  readonly name: string;
  /** The value as the source spelled it, so that a long number keeps all its digits. */
  readonly json: string;
  /** The content of a string, or else the JSON. */
  readonly text: string;
}

/** One column's values in one page. */
export interface Cells {
  /** The first stands for no value. */
  readonly values: readonly Value[];
  /** For each row, the index of its value. */
  readonly indices: Uint16Array;
}

/** Some or all of the columns of up to 4,096 features. A row without an id is a hole. */
export class Page {
  boxes: readonly MapBox[] = [];
  private readonly columns = new Map<string, Column>();

  constructor(
    /** The feature number of the first row. */
    readonly first: number,
    readonly rows: number,
  ) {}

  /** Decodes one of the page's chunks. */
  async add(key: string, chunk: Chunk, data: Uint8Array, pacer: Pacer): Promise<void> {
    const place = `the column at offset ${chunk.offset}`;
    const reader = new TableReader(data);
    if (key === boxKey) {
      this.boxes = decoding(place, () => readBoxes(reader));
    } else if (key === restKey) {
      while (reader.remaining > 0) {
        decoding(place, () => this.columns.set(reader.text(), readColumn(reader)));
        await pacer.step();
      }
    } else {
      decoding(place, () => this.columns.set(key, readColumn(reader)));
    }
    decoding(place, () => reader.finish());
    await pacer.step();
  }

  id(row: number): string | null {
    return valueAt(this.columns.get(idKey), row);
  }

  /** A parent is stored as "=" and its id, or as "<" and a length in bytes if the row's own id starts with it. */
  parent(row: number): string | null {
    const stored = valueAt(this.columns.get(parentKey), row);
    if (stored === null || stored.startsWith("=")) {
      return stored?.slice(1) ?? null;
    }
    const id = this.id(row) ?? "";
    const length = /^<\d+$/.test(stored) ? Number(stored.slice(1)) : Infinity;
    const bytes = /^[ -~]*$/.test(id) ? null : toUtf8(id);
    check(length <= (bytes ?? id).length, `the parent of feature ${this.first + row} is malformed`);
    return bytes === null ? id.slice(0, length) : fromUtf8(bytes.subarray(0, length));
  }

  /** Returns a row's record, or null for a hole. */
  record(row: number): FeatureRecord | null {
    const id = this.id(row);
    if (id === null) {
      return null;
    }
    const attributes: Attribute[] = [];
    for (const [key, column] of this.columns) {
      const name = attributeName(key);
      const json = valueAt(column, row);
      if (name !== null && json !== null) {
        attributes.push({ name, json, text: this.displayText(json, row) });
      }
    }
    attributes.sort((a, b) => compareText(a.name, b.name));
    return { id, type: valueAt(this.columns.get(typeKey), row) ?? "", parent: this.parent(row) ?? "", attributes };
  }

  /** Interprets each distinct value of a column once. */
  async cells(key: string, pacer: Pacer): Promise<Cells> {
    const column = key === parentKey ? this.parentColumn() : this.columns.get(key);
    if (column === undefined) {
      return { values: [missingValue], indices: new Uint16Array(this.rows) };
    }
    const values = [missingValue];
    await pacer.forEach(column.valueCount, (index) => values.push(parseStored(key, column.value(index))));
    return { values, indices: column.codes };
  }

  /** Gives each row that has a parent a value of its own, since one stored length stands for many parents. */
  private parentColumn(): Column | undefined {
    const codes = this.columns.get(parentKey)?.codes.map((code, row) => (code === 0 ? 0 : row + 1));
    return codes && { codes, valueCount: this.rows, value: (row) => this.parent(row) ?? "" };
  }

  private displayText(json: string, row: number): string {
    try {
      const value: unknown = JSON.parse(json);
      return typeof value === "string" ? value : json;
    } catch {
      throw damaged(`the attributes of feature ${this.first + row} are not valid JSON`);
    }
  }
}
