// `npm start`: runs the example subgraph on a real graph-node, generates its client and queries it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { whyNoServer } from "../test/graph-node/binaries.js";
import { limits } from "../test/graph-node/limits.js";
import { startStack } from "../test/graph-node/start-stack.js";

async function run(command: string, args: string[], url: string): Promise<void> {
  const child = spawn(command, args, {
    stdio: "inherit",
    env: { ...process.env, SUBGRAPH_URL: url },
  });
  const [code] = await once(child, "exit");
  if (code !== 0) throw new Error(`${[command, ...args].join(" ")} failed.`);
}

const reason = whyNoServer();
if (reason) {
  console.error(reason);
  process.exit(1);
}

console.log("Starting a chain, Postgres and graph-node, and indexing the example subgraph…");
const stack = await startStack({ env: limits.standard });
try {
  console.log(`\nGenerating generated/dex.ts from ${stack.url}`);
  await run("npm", ["run", "--silent", "codegen"], stack.url);
  console.log("\nRunning examples/node-script.ts");
  await run(process.execPath, ["--import", "tsx", "examples/node-script.ts"], stack.url);
} finally {
  await stack.stop();
}
