import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { prettierConfigAt } from "../../codegen/format.js";
import { dependencyManifest, ownFiles } from "../../codegen/package-files.js";
import { digestOf } from "./record.js";

/** An installation from git keeps its version number as it changes, so its files are read too. */
let generator: string | undefined;

/**
 * A digest of all that decides the output besides the schema: the generator, `options` and the
 * prettier config at `out`. There is none under a prettier plugin that has no version to go by.
 */
export async function settingsDigest(out: string, options: object): Promise<string | undefined> {
  const config = await prettierConfigAt(out);
  const plugins = (config?.plugins ?? []).map(pluginManifest);
  if (plugins.includes(undefined)) return undefined;
  generator ??= digestOf(
    [...ownFiles(), ...["graphql", "prettier", "ts-morph"].map(dependencyManifest)].join("\0"),
  );
  return digestOf(JSON.stringify([generator, options, config, plugins]));
}

/** prettier looks for a plugin's package from the current folder. */
function pluginManifest(plugin: unknown): string | undefined {
  const name = typeof plugin === "string" && /^(@[\w.-]+\/)?\w[\w.-]*(?=\/|$)/.exec(plugin)?.[0];
  if (!name) return undefined;
  const path = createRequire(resolve("package.json"))
    .resolve.paths(name)
    ?.map((folder) => join(folder, name, "package.json"))
    .find((it) => existsSync(it));
  return path && readFileSync(path, "utf8");
}
