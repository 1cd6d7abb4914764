// Keeps servers running until Ctrl-C, so that test runs and benchmarks need not wait for their own.
//   npm run stack -- [--bench] [--out FILE]
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { parseArgs } from "node:util";
import { whyNoServer } from "./binaries.js";
import { limits } from "./limits.js";
import { sizes } from "./sizes.js";
import { startStack } from "./start-stack.js";
import { startTestServers } from "./test-servers.js";

const { values } = parseArgs({ options: { bench: { type: "boolean" }, out: { type: "string" } } });

const reason = whyNoServer();
if (reason) {
  console.error(reason);
  process.exit(1);
}

const servers = values.bench
  ? { bench: (await startStack({ size: sizes.bench, env: limits.bench })).url }
  : (await startTestServers()).servers;

const file = resolve(values.out ?? `.scratch/${values.bench ? "bench-stack" : "stack"}.json`);
mkdirSync(dirname(file), { recursive: true });
writeFileSync(file, `${JSON.stringify(servers, null, 2)}\n`);

for (const [name, url] of Object.entries(servers)) console.log(name.padEnd(10), url);
console.log(`\nReady after ${Math.round(process.uptime())} s. The addresses are in ${file}.`);
if (!values.bench) console.log(`To test on these servers: TYPED_SUBGRAPH_STACK=${file} npm test`);
