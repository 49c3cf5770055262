export type { Camera, Frame, Piece } from "./frame.js";
export { SurfaceFlags, type Atlas, type Box, type Mapping, type Mesh, type Vec3 } from "./mesh.js";
export { Client } from "./streaming/client.js";
export { StreamingError, type ErrorKind } from "./streaming/errors.js";
export type { ClientOptions, Credentials } from "./streaming/options.js";
export type { Stats } from "./streaming/stats.js";
export { districts, FeatureTable, NoArrayError, NoFeatureError } from "./table/index.js";
export type { ArrayInfo, Attribute, Category, FeatureRecord, Found } from "./table/index.js";
export { FilterError, filterFeatures, parseFilter, spellName, type FilterResult } from "./filter/index.js";
