import { execFileSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { model } from "../graph-node/model.js";
import { start } from "../support/cli.js";

/** The checkout. */
export const root = fileURLToPath(new URL("../..", import.meta.url));

const { devDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/** The repository's own version of each package, which npm's cache is sure to hold. */
export function asInstalledHere(...names: string[]): string[] {
  return names
    .filter((name) => devDependencies[name])
    .map((name) => {
      const { version } = JSON.parse(
        readFileSync(join(root, "node_modules", name, "package.json"), "utf8"),
      );
      return `${name}@${version}`;
    });
}

/** Nothing of the npm that runs the tests may tell the app's npm where this checkout is. */
const outside = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /^npm_(package|lifecycle|config_(local_)?prefix)|^NODE_ENV$/i.test(name))
    .map((name) => [name, undefined]),
);

/** No tool may report on its use, look for a newer version of itself, or fetch what it has cached. */
const quiet = {
  DENO_NO_UPDATE_CHECK: "1",
  DO_NOT_TRACK: "1",
  NEXT_TELEMETRY_DISABLED: "1",
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_prefer_offline: "true",
  npm_config_update_notifier: "false",
  pnpm_config_update_notifier: "false",
};

/** A folder outside the checkout, in which commands run as a user would run them. */
export function createFolder(parent = tmpdir()) {
  const path = mkdtempSync(join(parent, "typed-subgraph-app-"));
  const launch = (words: string[], env: object = {}, cwd = ".") =>
    start(words, join(path, cwd), { ...outside, ...quiet, ...env });
  const run = async (command: string | string[], env?: object, cwd?: string): Promise<string> => {
    const words = typeof command === "string" ? command.split(" ") : command;
    const { code, stdout, stderr } = await launch(words, env, cwd).ended;
    if (code !== 0) throw new Error(`${words.join(" ")} failed:\n${stdout}${stderr}`);
    return stdout;
  };
  return {
    path,
    start: launch,
    run,
    install: (...specs: string[]) => run(["npm", "install", ...specs]),
    read: (name: string) => readFileSync(join(path, name), "utf8"),
    write(files: Record<string, string | object>) {
      for (const [name, content] of Object.entries(files)) {
        mkdirSync(dirname(join(path, name)), { recursive: true });
        writeFileSync(
          join(path, name),
          typeof content === "string" ? content : JSON.stringify(content),
        );
      }
    },
    remove: () => rmSync(path, { recursive: true, force: true }),
  };
}

/** A copy of the working tree's files, committed or not. Building in it disturbs no other test. */
export function copyCheckout() {
  const copy = createFolder();
  const list = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
  for (const name of execFileSync("git", list, { cwd: root, encoding: "utf8" }).split("\0")) {
    if (name && existsSync(join(root, name))) cpSync(join(root, name), join(copy.path, name));
  }
  return copy;
}

/** Builds and packs the package into `folder`, and gives the tarball's path. */
export async function pack(folder: string): Promise<string> {
  const copy = copyCheckout();
  try {
    symlinkSync(join(root, "node_modules"), join(copy.path, "node_modules"), "junction");
    const output = await copy.run(["npm", "pack", "--silent", "--pack-destination", folder]);
    return join(folder, output.trim().split("\n").at(-1)!);
  } finally {
    copy.remove();
  }
}

/** A program that uses a generated client, and prints the sum of 2,500 amounts. */
export const PROGRAM = `
  import { createClient, metadataOf, type Vars } from "typed-subgraph";
  import { dataPaths } from "typed-subgraph/algebra";
  import { createTransport } from "typed-subgraph/node";
  import { parse } from "typed-subgraph/parse";
  import { table, toCsv } from "typed-subgraph/tables";
  import { Pool, Swap, paths, query, schema } from "./dex.js";

  export const fee = Pool.select((p) => p.fee);
  export const swaps = query((q, vars: Vars<{ first: number }>) =>
    q.swaps({ first: vars.first, orderBy: "index" }, (s) => s.amount.pool(fee)),
  );

  async function main(url: string) {
    const client = createClient({ url, fetch: createTransport() });
    const result = await client.execute(swaps, { variables: { first: 2500 } });
    const total: bigint = result.swaps.reduce((sum, swap) => sum + swap.amount, 0n);
    const leaves = dataPaths(parse(schema, "{ pools { id } }").document);
    console.log(String(total), result.swaps[0] instanceof Swap, metadataOf(result).block?.number, leaves.join());
    const rows = await table(client, [paths.Query.swaps({ first: 1, orderBy: "index" }).index]);
    for await (const chunk of toCsv(rows)) console.log(JSON.stringify(chunk));
  }

  declare const process: { argv: string[] };
  void main(process.argv[2]!);
`;

/** The strictest settings that an app is likely to have. */
export const STRICT = {
  target: "es2022",
  module: "nodenext",
  rootDir: "src",
  outDir: "out",
  types: [],
  strict: true,
  declaration: true,
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
};

const total = model()
  .swaps.slice(0, 2500)
  .reduce((sum, { amount }) => sum + BigInt(amount), 0n);

/** What {@link PROGRAM} prints. */
export const expectedOutput = `${total} true 64 pools,id\n"swaps_index\\n0\\n"\n`;
