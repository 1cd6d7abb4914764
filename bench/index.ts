// `npm run bench`: every benchmark, or those named, as in `npm run bench -- download bundle`.
import { spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inTemporaryFolder, peers, root } from "./measure.js";
import { withBenchServer } from "./server.js";

const ON_SERVER = ["download", "export", "count", "history"];
const OWN_SERVER = ["sync"];
const OFFLINE = ["generate", "typecheck", "bundle"];

function run(command: string, args: string[], env: object = {}): void {
  const { status } = spawnSync(command, args, {
    cwd: root,
    stdio: "inherit",
    env: { ...process.env, ...env },
  });
  if (status !== 0) process.exitCode = 1;
}

function runBenchmark(name: string, env?: object): void {
  console.log(`\n# ${name}`);
  run(process.execPath, ["--import", "tsx", `bench/${name}.ts`], env);
}

const known = [...ON_SERVER, ...OWN_SERVER, ...OFFLINE];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = chosen.find((name) => !known.includes(name));
if (unknown)
  throw new Error(`There is no benchmark "${unknown}". Name any of: ${known.join(", ")}.`);

if (!existsSync(peers)) run("npm", ["ci", "--prefix", "bench"]);
run("npm", ["run", "--silent", "build"]);

const served = ON_SERVER.filter((name) => chosen.includes(name));
if (served.length) {
  await withBenchServer((url) =>
    inTemporaryFolder(async (folder) => {
      const file = join(folder, "stack.json");
      writeFileSync(file, JSON.stringify({ bench: url }));
      for (const name of served) runBenchmark(name, { TYPED_SUBGRAPH_BENCH: file });
    }),
  );
}
for (const name of [...OWN_SERVER, ...OFFLINE]) if (chosen.includes(name)) runBenchmark(name);
