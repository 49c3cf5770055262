// Chooses the colours that show an array's values, and makes their legend, as the native viewer does.

import type { ArrayInfo } from "../table/catalogue.js";
import { clamp } from "../vector.js";

/** Colours are sRGB, as 0xRRGGBB. The ramp grows lighter all the way, so it keeps its order without colour vision. */
export const rampColours = [0x4b4fd6, 0x9548c8, 0xcc4b8f, 0xf0735a, 0xfbab3f, 0xf4ea62];
const palette = [
  0x3f84d8, 0xf2923a, 0x4cb860, 0xdf4a4f, 0xa074d6, 0xf1d846, 0x3fc8cf, 0xf291c4, 0x9a6440, 0xb3d95a, 0x2b4a94,
];
const otherColour = 0xdcdcd6;
const noValueColour = 0x7c7f84;

/** One component of a feature array. */
export interface ColourSource {
  readonly array: ArrayInfo;
  readonly component: number;
}

export interface Swatch {
  readonly colour: number;
  readonly name: string;
  readonly count: number;
}

/** A label on the ramp, from 0 at its low end to 1 at its high end. */
export interface Tick {
  readonly at: number;
  readonly text: string;
}

export interface ColourMap {
  readonly title: string;
  /** Null for text, and for true or false. The ticks ascend, and include both ends. */
  readonly ramp: { readonly low: number; readonly high: number; readonly ticks: readonly Tick[] } | null;
  readonly swatches: readonly Swatch[];
  /** Returns the colour of a value that is not NaN. */
  readonly colourOf: (value: number) => number;
}

/** Returns "array", or "array:component" if it has several. */
export function sourceName({ array, component }: ColourSource): string {
  return array.components > 1 ? `${array.name}:${component}` : array.name;
}

/** Resolves "array" or "array:component". A name may hold colons itself, as building:levels does. */
export function findSource(arrays: readonly ArrayInfo[], name: string): ColourSource {
  const whole = arrays.find((array) => array.name === name);
  const [, arrayName, suffix] = /^(.+):([^:]*)$/s.exec(name) ?? [];
  const array = whole ?? arrays.find((array) => array.name === arrayName);
  if (!array) {
    throw new Error(`there is no attribute "${name}"`);
  }
  if (array.association !== "feature") {
    throw new Error(`"${array.name}" has a value for each ${array.association}, which only citylod view can show`);
  }
  // Each component has three spellings: a digit, an axis and a colour channel.
  const component = whole ? 0 : [..."0123xyzwrgba"].indexOf(suffix) % 4;
  if (component < 0 || component >= array.components) {
    throw new Error(`"${array.name}" has no component "${suffix}"; the last is ${array.components - 1}`);
  }
  return { array, component };
}

/** Without a range, a ramp spans the values but for their outliers. The count tells how many features have none. */
export function makeColourMap(
  source: ColourSource,
  featureCount: number,
  range?: readonly [number, number],
): ColourMap {
  const { array } = source;
  const isCategorical = array.kind === "text" || array.kind === "boolean";
  const map = isCategorical ? paletteMap(array) : rampMap(source, range ?? defaultRange(source));
  const lacking = featureCount - array.count;
  const noValue = lacking > 0 ? [{ colour: noValueColour, name: "no value", count: lacking }] : [];
  return { ...map, title: sourceName(source), swatches: [...map.swatches, ...noValue] };
}

/** Returns red, green, blue and alpha for each feature. The components of a feature's value lie together. */
export function featureColours(map: ColourMap, { array, component }: ColourSource, values: Float32Array): Uint8Array {
  const featureCount = values.length / array.components;
  const rgba = new DataView(new ArrayBuffer(4 * featureCount));
  for (let feature = 0; feature < featureCount; feature++) {
    const value = values[feature * array.components + component];
    const colour = Number.isNaN(value) ? noValueColour : map.colourOf(value);
    rgba.setUint32(4 * feature, (colour << 8) | 0xff);
  }
  return new Uint8Array(rgba.buffer);
}

/** Gives the commonest categories a colour each, and the rest one between them. */
function paletteMap(array: ArrayInfo): Omit<ColourMap, "title"> {
  const commonest = array.categories.slice(0, palette.length);
  const colours = new Map(commonest.map(({ value }, i) => [value, palette[i]]));
  const swatches = commonest.map(({ name, count }, i) => ({ colour: palette[i], name: name || "(empty)", count }));
  const rest = array.categories.slice(palette.length).reduce((sum, { count }) => sum + count, array.others);
  if (rest > 0) {
    swatches.push({ colour: otherColour, name: "other", count: rest });
  }
  return { ramp: null, swatches, colourOf: (value) => colours.get(value) ?? otherColour };
}

function rampMap({ array, component }: ColourSource, [low, high]: readonly [number, number]): Omit<ColourMap, "title"> {
  const label = array.kind === "date" ? dateLabeller(high - low) : formatNumber;
  const ticks = [{ at: 0, text: (array.min[component] < low ? "≤" : "") + label(low) }];
  const last = { at: 1, text: (array.max[component] > high ? "≥" : "") + label(high) };
  const maxSteps = 6;
  const step = roundStep((high - low) / maxSteps);
  for (let i = 1; i <= maxSteps; i++) {
    const value = (Math.floor(low / step) + i) * step;
    const tick = { at: (value - low) / (high - low), text: label(value) };
    if (areApart(ticks[ticks.length - 1], tick) && areApart(tick, last)) {
      ticks.push(tick);
    }
  }
  ticks.push(last);
  return { ramp: { low, high, ticks }, swatches: [], colourOf: (value) => rampColour((value - low) / (high - low)) };
}

/** Reports whether two labels differ and have room. The ends' lie inside the ramp, and the others are centred. */
function areApart(left: Tick, right: Tick): boolean {
  const charactersAcross = 34; // the ramp, where the legend is narrowest
  const leftReach = left.text.length / (left.at === 0 ? 1 : 2);
  const rightReach = right.text.length / (right.at === 1 ? 1 : 2);
  return left.text !== right.text && (right.at - left.at) * charactersAcross > leftReach + rightReach + 0.5;
}

function rampColour(share: number): number {
  const position = clamp(share, 0, 1) * (rampColours.length - 1);
  const below = Math.min(Math.floor(position), rampColours.length - 2);
  let colour = 0;
  for (let shift = 0; shift < 24; shift += 8) {
    const from = (rampColours[below] >> shift) & 0xff;
    const to = (rampColours[below + 1] >> shift) & 0xff;
    colour |= Math.round(from + (to - from) * (position - below)) << shift;
  }
  return colour;
}

/** Returns the values' range without their outliers, widened a little to round numbers. */
function defaultRange({ array, component }: ColourSource): [number, number] {
  const hasSpread = array.low[component] < array.high[component];
  let low = (hasSpread ? array.low : array.min)[component];
  let high = (hasSpread ? array.high : array.max)[component];
  if (low === high) {
    const room = Math.max(1e-5 * Math.abs(low), 1);
    low -= room;
    high += room;
  }
  if (!(high - low > 1e-30 && high - low < 3e38)) {
    return [0, 1];
  }
  const unit = roundStep((high - low) / 40);
  return [Math.floor(low / unit + 1e-9) * unit, Math.ceil(high / unit - 1e-9) * unit];
}

/** Returns the first of 1, 2, 5, 10, 20 and so on, or of their fractions, that reaches the given size. */
function roundStep(least: number): number {
  const unit = 10 ** Math.floor(Math.log10(least));
  return unit * ([1, 2, 5].find((factor) => factor * unit >= least) ?? 10);
}

/** Writes a number with the seven digits that the arrays hold. */
export function formatNumber(value: number): string {
  return String(Number(value.toPrecision(7)));
}

/** Dates are years and their fractions. A ramp over a few years shows months, and a shorter one days. */
function dateLabeller(spanYears: number): (years: number) => string {
  return (years) => {
    if (years < 0 || years >= 10000 || (spanYears > 3 && Number.isInteger(years))) {
      return formatNumber(years);
    }
    const startOf = (year: number): number => new Date(0).setUTCFullYear(year);
    const year = Math.floor(years);
    const date = new Date(startOf(year) + (years - year) * (startOf(year + 1) - startOf(year)));
    return date.toISOString().slice(0, spanYears > 0.5 ? "YYYY-MM".length : "YYYY-MM-DD".length);
  };
}
