// Lets Node 20 import TypeScript, whose imports name the .js files that a compiler would write.
import { existsSync, readFileSync } from "node:fs";
import { URL } from "node:url";
import { transform } from "esbuild";

/** @type {import("node:module").ResolveHook} */
export function resolve(specifier, context, next) {
  const typescript = specifier.replace(/\.js$/, ".ts");
  const isTypeScript = specifier.startsWith(".") && existsSync(new URL(typescript, context.parentURL));
  return next(isTypeScript ? typescript : specifier, context);
}

/** @type {import("node:module").LoadHook} */
export async function load(url, context, next) {
  if (!url.endsWith(".ts")) return next(url, context);
  const { code } = await transform(readFileSync(new URL(url)), { loader: "ts", sourcefile: url, target: "es2022" });
  return { format: "module", source: code, shortCircuit: true };
}
