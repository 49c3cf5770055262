import type { Head, Info } from "../format/index.js";
import type { Camera, Frame } from "../frame.js";
import type { Georeference } from "../georef/index.js";
import type { Box } from "../mesh.js";
import type { FeatureTable } from "../table/index.js";
import type { ClientOptions } from "./options.js";
import type { Stats } from "./stats.js";

/** Turns cameras into meshes, from an archive on any static host, within a memory budget. */
export declare class Client {
  static open(url: string | URL, options?: ClientOptions): Promise<Client>;
  get head(): Head;
  get info(): Info;
  get districts(): readonly Box[];
  get georeference(): Georeference | null;
  get table(): FeatureTable;
  get stats(): Stats;
  update(camera: Camera): Frame;
  settle(camera: Camera, signal?: AbortSignal): Promise<Frame>;
  close(): void;
}
