import { existsSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join } from "node:path";

/** The optional packages that a stack runs on. graph-node's binary is installed for Linux on x64. */
const packages = {
  gnd: "@graphprotocol/gnd-linux-x64",
  anvil: "@foundry-rs/anvil-linux-amd64",
  graphTs: "@graphprotocol/graph-ts",
  assemblyScript: "assemblyscript",
} as const;

// `require.resolve` will not do: some of these export nothing, or hide their package.json.
function find(name: string): string | undefined {
  const folders = createRequire(import.meta.url).resolve.paths(name) ?? [];
  return folders.map((folder) => join(folder, name)).find((folder) => existsSync(folder));
}

/** Debian and Ubuntu keep each version's server programs off the PATH. */
function debianFolders(): string[] {
  const root = "/usr/lib/postgresql";
  const versions = existsSync(root) ? readdirSync(root) : [];
  return versions.sort((a, b) => Number(b) - Number(a)).map((name) => join(root, name, "bin"));
}

/** The folder of the machine's own Postgres server programs. */
export function postgresFolder(): string | undefined {
  return [...debianFolders(), ...(process.env.PATH ?? "").split(delimiter)].find((folder) =>
    ["initdb", "postgres"].every((program) => existsSync(join(folder, program))),
  );
}

/** One sentence that says why no server can run here, or `undefined` where one can. */
export function whyNoServer(): string | undefined {
  const platform = `${process.platform}-${process.arch}`;
  if (platform !== "linux-x64") {
    return `There is no graph-node binary for ${platform}: the server needs Linux on x64.`;
  }
  if (!postgresFolder()) {
    return 'graph-node cannot start without Postgres: run "apt-get install postgresql", or put initdb on the PATH.';
  }
  const missing = Object.values(packages).find((name) => !find(name));
  return missing && `graph-node cannot start without ${missing}: run "npm ci --include=optional".`;
}

/** The path of a file in one of the server's packages. */
export function installed(name: keyof typeof packages, ...path: string[]): string {
  const folder = find(packages[name]);
  if (!folder) throw new Error(whyNoServer());
  return join(folder, ...path);
}
