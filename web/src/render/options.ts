import type { Vec3 } from "../mesh.js";
import { normalize } from "../vector.js";

/** The things that make a picture look better, at a price. They are those of the command's `--effects`. */
export interface Effects {
  /** A gradient, the sun and thin cloud. Without it, the city stands before a plain backdrop. */
  readonly sky: boolean;
  readonly haze: boolean;
  /** A level plane behind all geometry, at the feet of the buildings near the eye. */
  readonly ground: boolean;
  readonly antialiasing: boolean;
  readonly shadows: boolean;
}

/** What both ways of drawing take. */
export interface CityOptions {
  /** The direction toward the sun. It is {@link defaultSun} by default. */
  readonly sun?: Vec3;
  readonly shadows?: boolean;
  /** The numbers of the features to highlight. */
  readonly selectedFeatures?: readonly number[];
  /** The archive's grid unit, 0.001 by default. Level surfaces that are less far apart count as coinciding. */
  readonly gridM?: number;
}

/** How {@link Renderer.draw} draws. An effect that is left out is as in {@link Renderer.defaultEffects}. */
export interface DrawOptions extends CityOptions, Partial<Effects> {
  /** For a city on terrain: the height at which the ground plane stays, as the lowland around that. */
  readonly lowlandZ?: number;
}

/** How {@link Renderer.drawInto} draws. */
export interface DrawIntoOptions extends CityOptions {
  /** The host's perspective matrix from the archive's metres to clip space, by columns and in double precision. */
  readonly viewProjection: ArrayLike<number>;
}

export interface RendererOptions {
  /** Called when a lost context has come back, and the picture must be drawn again. */
  readonly onRestore?: () => void;
}

/** What is seen at a pixel. */
export interface Pick {
  readonly feature: number;
  /** In the archive's metres. */
  readonly point: Vec3;
}

/** The direction toward the sun of a south-westerly afternoon, as in the native viewer. */
export const defaultSun: Vec3 = normalize([-0.72, -0.36, 0.6]);

export const allEffects: Effects = { sky: true, haze: true, ground: true, antialiasing: true, shadows: true };
export const noEffects: Effects = { sky: false, haze: false, ground: false, antialiasing: false, shadows: false };

function isEffect(name: string): name is keyof Effects {
  return Object.hasOwn(allEffects, name);
}

/**
 * Reads a list as the command's `--effects` takes it: `all`, `none`, or names with commas between them. `+NAME` and
 * `-NAME` change the defaults. The command's `ao` is accepted, and not drawn.
 */
export function parseEffects(list: string, defaults: Effects): Effects {
  // In an address, a plus sign arrives as a space, so a list that starts with one changes the defaults too.
  let effects = /^[-+ ]/.test(list) ? defaults : noEffects;
  for (const item of list.split(",")) {
    const name = item.trim().replace(/^[-+]/, "");
    const isOn = !item.trim().startsWith("-");
    if (name === "all" || name === "none") {
      effects = name === "all" && isOn ? allEffects : noEffects;
    } else if (isEffect(name)) {
      effects = { ...effects, [name]: isOn };
    } else if (name !== "ao") {
      throw new Error(`"${name}" is not an effect: use all, none, or any of ${Object.keys(allEffects).join(",")}`);
    }
  }
  return effects;
}
