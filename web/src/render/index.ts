export { allEffects, defaultSun, parseEffects } from "./options.js";
export type { CityOptions, DrawIntoOptions, DrawOptions, Effects, Pick, RendererOptions } from "./options.js";
export { Renderer } from "./renderer.js";
