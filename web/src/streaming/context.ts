import type { Memory } from "./memory.js";
import type { Settings } from "./options.js";
import type { Runner } from "./runner.js";
import type { Sizes } from "./sizes.js";
import type { Stats } from "./stats.js";
import type { Step } from "./step.js";

/** What every part of the engine works with. */
export interface Context {
  readonly settings: Settings;
  readonly sizes: Sizes;
  readonly step: Step;
  readonly memory: Memory;
  readonly stats: Stats;
  readonly runner: Runner;
  /** Whether nothing is under way that will free memory when it ends. */
  isIdle(): boolean;
}
