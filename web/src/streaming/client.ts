import type { Camera, Frame } from "../frame.js";
import type { ClientOptions } from "./options.js";
import type { Stats } from "./stats.js";

/** Turns cameras into meshes, from an archive on any static host, within a memory budget. */
export declare class Client {
  static open(url: string | URL, options?: ClientOptions): Promise<Client>;
  get stats(): Stats;
  update(camera: Camera): Frame;
  settle(camera: Camera, signal?: AbortSignal): Promise<Frame>;
  close(): void;
}
