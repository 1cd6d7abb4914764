import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { parse, stringify } from "yaml";
import { installed } from "./binaries.js";
import type { Supervisor } from "./supervisor.js";

/** The folder of the example subgraph. */
export const exchangeFolder = fileURLToPath(new URL("exchange", import.meta.url));

/** A subgraph to deploy. */
export interface Subgraph {
  /** Holds `subgraph.yaml`, whose network is `local`. By default, the exchange. */
  readonly folder?: string;
  /** Added to the manifest's features. */
  readonly features?: readonly string[];
  /** The block at which the exchange's handler fails. */
  readonly failAt?: number;
}

interface Manifest {
  features?: string[];
  dataSources: { context?: Record<string, unknown> }[];
}

/** Compiles a copy of a subgraph's folder, so that the original stays clean. */
export async function compile(supervisor: Supervisor, folder: string, to: string): Promise<void> {
  cpSync(folder, to, { recursive: true });
  const modules = join(to, "node_modules");
  mkdirSync(join(modules, "@graphprotocol"), { recursive: true });
  symlinkSync(installed("graphTs"), join(modules, "@graphprotocol/graph-ts"));
  const compiler = installed("assemblyScript", "bin");
  const PATH = [compiler, dirname(process.execPath), process.env.PATH].join(delimiter);
  // Detached, so that stopping the build also stops the compiler that it starts.
  const options = { cwd: to, env: { ...process.env, PATH }, detached: true };
  await supervisor.run("build", installed("gnd", "bin/gnd"), ["build"], options);
}

/**
 * Makes a deployment from a compiled subgraph, and returns its manifest's path. Deployments of
 * one folder differ only in their manifests, so they share the slow compilation.
 */
export function configure(
  compiled: string,
  to: string,
  { features = [] }: Subgraph,
  numbers: Record<string, number>,
): string {
  cpSync(join(compiled, "build"), join(to, "build"), { recursive: true });
  const built = join(to, "build/subgraph.yaml");
  const manifest = parse(readFileSync(built, "utf8")) as Manifest;
  manifest.features = [...(manifest.features ?? []), ...features];
  const context = Object.entries(numbers).map(([name, data]) => [name, { type: "Int", data }]);
  for (const source of manifest.dataSources) {
    source.context = { ...source.context, ...Object.fromEntries(context) };
  }
  const path = join(to, "subgraph.yaml");
  for (const file of [built, path]) writeFileSync(file, stringify(manifest));
  return path;
}
