import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

// This is the one place that knows where the package is installed.
const HERE = import.meta.url;

/** The text of a file that ships with the package, by its path from the package's root. */
export function readPackageFile(path: string): string {
  return readFileSync(new URL(`../../${path}`, HERE), "utf8");
}

/** The text of the package's manifest, its templates and all the code of the running build. */
export function ownFiles(): string[] {
  const paths = ["..", "../../templates"].flatMap((relative) => {
    const folder = fileURLToPath(new URL(relative, HERE));
    return readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((name) => /(?<!\.d)\.(js|ts|txt)$/.test(name))
      .sort()
      .map((name) => join(folder, name));
  });
  return [readPackageFile("package.json"), ...paths.map((path) => readFileSync(path, "utf8"))];
}

/** The path of a dependency's CommonJS entry point. */
export function resolveDependency(name: string): string {
  return createRequire(HERE).resolve(name);
}

/** The text of a dependency's package.json, which graphql 17 does not export. */
export function dependencyManifest(name: string): string {
  for (let path = resolveDependency(name); path !== dirname(path); path = dirname(path)) {
    const file = join(dirname(path), "package.json");
    const text = existsSync(file) ? readFileSync(file, "utf8") : "{}";
    if ((JSON.parse(text) as { name?: string }).name === name) return text;
  }
  throw new Error(`The package ${name} has no package.json of that name. Install it again.`);
}
