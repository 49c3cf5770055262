// The card with the selection's id and attributes.

import type { Attribute, FeatureRecord } from "../../table/index.js";
import { create, element } from "../dom.js";

/** A feature may have thousands of values, which nobody would scroll through. */
const maxRows = 500;
/** Objects that are nested more deeply are shown as JSON. */
const maxDepth = 4;

export type Row = readonly [name: string, text: string];

/** Shows the record of the first of the features that an id stands for. */
export function showCard(id: string, featureCount: number, record: FeatureRecord): void {
  element("card-id", HTMLElement).textContent = id;
  element("card-about", HTMLElement).textContent = describe(id, featureCount, record);
  const rows = record.attributes.flatMap(rowsOf);
  if (rows.length > maxRows) {
    rows.splice(maxRows, Infinity, ["…", `and ${rows.length - maxRows} more`]);
  }
  const list = element("card-attributes", HTMLElement);
  list.replaceChildren(...rows.flatMap(([name, text]) => [create("dt", name), create("dd", text)]));
  element("card", HTMLElement).hidden = false;
}

export function hideCard(): void {
  element("card", HTMLElement).hidden = true;
}

export function describe(id: string, featureCount: number, record: Omit<FeatureRecord, "attributes">): string {
  const type = record.type || "Feature";
  if (record.id !== id) {
    return `${type} ${record.id}, part 1 of ${featureCount}`;
  }
  if (featureCount > 1) {
    return `${type}, in ${featureCount} parts`;
  }
  return record.parent ? `${type}, part of ${record.parent}` : record.type;
}

/** Returns a row for each value of an attribute, joining the keys of nested objects with dots. */
export function rowsOf({ name, json, text }: Attribute): Row[] {
  // Parsing would round a number of more digits, such as a register's key.
  const hasLongNumber = /[:,[]\s*-?[\d.]{16}/.test(json);
  if (!json.startsWith("{") || hasLongNumber) {
    return [[name, text]];
  }
  try {
    return flatten(name, JSON.parse(json), 1);
  } catch {
    return [[name, text]];
  }
}

function flatten(name: string, value: unknown, depth: number): Row[] {
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  const members = isObject && depth < maxDepth ? Object.entries(value) : [];
  if (members.length === 0) {
    return [[name, typeof value === "string" ? value : JSON.stringify(value)]];
  }
  return members.flatMap(([key, member]) => flatten(`${name}.${key}`, member, depth + 1));
}
