import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

// This is the one place that knows where the package is installed.
const HERE = import.meta.url;

/** The text of a file that ships with the package, by its path from the package's root. */
export function readPackageFile(path: string): string {
  return readFileSync(new URL(`../../${path}`, HERE), "utf8");
}

/** The path of a dependency's CommonJS entry point. */
export function resolveDependency(name: string): string {
  return createRequire(HERE).resolve(name);
}
