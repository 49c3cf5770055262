// Runs the benchmarks, which are TypeScript. main.ts has the usage.
import { register } from "node:module";

register("./typescript-hooks.mjs", import.meta.url);
await import("./main.ts");
