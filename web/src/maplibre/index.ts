export { CityLayer, NoGeoreferenceError, type CityLayerOptions, type MapPick } from "./layer.js";
