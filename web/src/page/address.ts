// The part of the page's address after #. Its keys and values are those of the command's view flags.

import type { Vec3 } from "../mesh.js";
import { allEffects, parseEffects } from "../render/options.js";
import { clamp, length, subtract } from "../vector.js";
import { distanceOf, type Viewpoint } from "./camera/viewpoint.js";
import { parseCoordinates } from "./latlon.js";
import { sunAngles, type SunAngles } from "./sun.js";

/** What an address says. Whatever it leaves out has its default. */
export interface Address {
  readonly eye?: Vec3;
  readonly target?: Vec3;
  readonly fov?: number;
  /** The place of the marker. The camera looks down at it, unless there is an eye or a target. */
  readonly at?: string;
  /** The id of the selection. The camera frames it, unless there is an eye or a place. */
  readonly find?: string;
  readonly "color-by"?: string;
  readonly "color-range"?: readonly [number, number];
  readonly filter?: string;
  readonly sun?: SunAngles;
  readonly effects?: string;
  readonly "pixel-error"?: number;
  /** In bytes. */
  readonly budget?: number;
  readonly overlay?: "full" | "legend" | "none";
}

type Values = Required<Address>;

/** Beyond this many metres, a coordinate is a mistake. */
const farthestM = 1e9;
const mebibyte = 1 << 20;

/** Each throws an error that says what it wants. An address is written in this order. */
const parsers: { readonly [Key in keyof Values]: (text: string) => Values[Key] } = {
  eye: parsePoint,
  target: parsePoint,
  fov: (text) => parseNumberIn(text, 1, 170),
  at: (text) => (parseCoordinates(text) ? text : refuse("a latitude and a longitude, such as 52.0907,5.1214")),
  find: (text) => text,
  "color-by": (text) => text,
  "color-range": parseRange,
  filter: (text) => text,
  sun: parseSun,
  effects: (text) => {
    parseEffects(text, allEffects);
    return text;
  },
  "pixel-error": (text) => parseNumberIn(text, 0, 1000),
  budget: parseBudget,
  overlay: (text) => (text === "full" || text === "legend" || text === "none" ? text : refuse("full, legend or none")),
};

const keys = Object.keys(parsers) as (keyof Address)[];

/** Reads an address's fragment. It leaves out what is wrong, and returns a sentence about each such part. */
export function parseAddress(fragment: string): { address: Address; problems: string[] } {
  let address: Address = {};
  const problems: string[] = [];
  for (const [name, text] of new URLSearchParams(fragment.replace(/^#/, ""))) {
    const key = keys.find((key) => key === name);
    if (!key) {
      problems.push(ignored(name, `the keys are ${keys.join(", ")}`));
    } else if (text !== "") {
      try {
        address = { ...address, [key]: parsers[key](text) };
      } catch (error) {
        problems.push(ignored(`${key}=${text}`, (error as Error).message));
      }
    }
  }
  if (address.eye && address.target && length(subtract(address.eye, address.target)) < 1e-6) {
    problems.push(ignored("target", "it must differ from the eye"));
    address = { ...address, target: undefined };
  }
  return { address, problems };
}

/** Returns the sentence that reports a part of the address. */
export function ignored(part: string, reason: string): string {
  const shown = part.length > 60 ? `${part.slice(0, 60)}…` : part;
  return `Ignored “${shown}” in the address: ${reason}`;
}

/** Returns a fragment with its #, or nothing if the address says nothing. */
export function formatAddress(address: Address): string {
  const parts = keys.flatMap((key) => {
    const value = key === "budget" && address.budget ? `${address.budget / mebibyte}MiB` : address[key];
    return value === undefined || value === "" ? [] : `${key}=${encode(String(value))}`;
  });
  return parts.length > 0 ? `#${parts.join("&")}` : "";
}

/** Commas stay legible. Brackets and quotes are escaped, since mail and chat programs end a link at them. */
function encode(text: string): string {
  return new URLSearchParams({ v: text }).toString().slice("v=".length).replaceAll("%2C", ",");
}

/** Returns the keys of a camera, rounded to a ten-thousandth of its distance or finer. */
export function addressOfCamera(view: Viewpoint): Address {
  const decimals = clamp(Math.ceil(4 - Math.log10(distanceOf(view))), 2, 10);
  const round = (value: number): number => Number(value.toFixed(decimals));
  const rounded = ([x, y, z]: Vec3): Vec3 => [round(x), round(y), round(z)];
  return { eye: rounded(view.eye), target: rounded(view.target) };
}

function refuse(wanted: string): never {
  throw new Error(`it must be ${wanted}`);
}

/** Returns the finite numbers between commas, or none if there is anything else. */
function parseNumbers(text: string): number[] {
  const numbers = text.split(",").map((part) => (/^[-+\d.e]+$/i.test(part.trim()) ? Number(part) : NaN));
  return numbers.every(Number.isFinite) ? numbers : [];
}

function parseNumberIn(text: string, low: number, high: number): number {
  const numbers = parseNumbers(text);
  const fits = numbers.length === 1 && numbers[0] >= low && numbers[0] <= high;
  return fits ? numbers[0] : refuse(`a number from ${low} to ${high}`);
}

function parsePoint(text: string): Vec3 {
  const numbers = parseNumbers(text);
  const fits = numbers.length === 3 && numbers.every((value) => Math.abs(value) <= farthestM);
  return fits ? [numbers[0], numbers[1], numbers[2]] : refuse("X,Y,Z in metres");
}

function parseRange(text: string): [number, number] {
  const numbers = parseNumbers(text);
  const fits = numbers.length === 2 && numbers[0] < numbers[1] && Number.isFinite(numbers[1] - numbers[0]);
  return fits ? [numbers[0], numbers[1]] : refuse("LOW,HIGH, with the lower first");
}

/** Reads two angles, or a direction toward the sun. */
function parseSun(text: string): SunAngles {
  const numbers = parseNumbers(text);
  const angles = numbers.length === 3 ? sunAngles([numbers[0], numbers[1], numbers[2]]) : numbers;
  const [azimuth, elevation] = angles;
  const fits = angles.length === 2 && azimuth >= 0 && azimuth <= 360 && elevation > 0 && elevation <= 90;
  return fits ? [azimuth, elevation] : refuse("degrees from north and above the horizon, such as 240,35");
}

function parseBudget(text: string): number {
  const [, number, prefix = "", binary] = /^(\d+(?:\.\d+)?) ?(?:([kmg])(i)?)?b?$/i.exec(text) ?? [];
  const power = prefix === "" ? 0 : "kmg".indexOf(prefix.toLowerCase()) + 1;
  const bytes = Math.round(Number(number) * (binary ? 1024 : 1000) ** power);
  return bytes >= mebibyte && bytes <= 65536 * mebibyte ? bytes : refuse("a size from 1MiB to 64GiB");
}
