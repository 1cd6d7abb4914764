// Downloads 100,000 rows in several shapes, beside the `id_gt` loop and graph-client.
//   node --import tsx bench/download.ts [--runs 3] [--only TEXT] [--no-peer]
// Each run is a new process, and each figure the median of the runs.
import { execFile } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs, promisify } from "node:util";
import { graphClientFolder, type CONTENDERS } from "./download/contenders.js";
import { startDelay, type Delay } from "./download/delay.js";
import { JOBS, type Job, type Outcome } from "./download/jobs.js";
import { median, round } from "./measure.js";
import { withBenchServer } from "./server.js";

const { values } = parseArgs({
  allowNegative: true,
  options: {
    runs: { type: "string", default: "3" },
    only: { type: "string", default: "" },
    peer: { type: "boolean", default: true },
  },
});

const run = promisify(execFile);

async function inProcess(script: string, args: string[], flags: string[] = []) {
  const file = join(import.meta.dirname, "download", script);
  const { stdout } = await run(process.execPath, [...flags, "--import", "tsx", file, ...args], {
    timeout: 120_000,
  });
  return JSON.parse(stdout.trim().split("\n").at(-1)!);
}

async function measure(name: keyof typeof CONTENDERS, job: Job, delay: Delay) {
  const outcomes: (Outcome & { requests: number })[] = [];
  while (outcomes.length < +values.runs) {
    Object.assign(delay, { milliseconds: job.delay, requests: 0 });
    const outcome = await inProcess(
      "run-one.ts",
      [name, delay.url, JSON.stringify(job)],
      ["--max-old-space-size=2048"],
    );
    outcomes.push({ ...outcome, requests: delay.requests });
  }
  const middle = (key: "seconds" | "cpuSeconds" | "requests") =>
    median(outcomes.map((it) => it[key]));
  if (new Set(outcomes.map(({ digest }) => digest)).size > 1) {
    throw new Error(`${name} gave different rows from run to run.`);
  }
  const [seconds, cpuSeconds] = [middle("seconds"), middle("cpuSeconds")];
  return { ...outcomes[0]!, seconds, cpuSeconds, requests: middle("requests") };
}

async function buildGraphClient(url: string) {
  const source = { name: "dex", handler: { graphql: { endpoint: url } } };
  const config = { sources: [{ ...source, transforms: [{ autoPagination: {} }] }] };
  mkdirSync(graphClientFolder, { recursive: true });
  writeFileSync(join(graphClientFolder, ".graphclientrc.json"), JSON.stringify(config));
  writeFileSync(join(graphClientFolder, "package.json"), "{}");
  const bin = join(import.meta.dirname, "node_modules/.bin/graphclient");
  await run(bin, ["build", "--fileType", "js"], { cwd: graphClientFolder });
}

async function graphClient(job: Job, delay: Delay, expected: Outcome) {
  try {
    const { seconds, requests, rows, digest } = await measure("graph-client", job, delay);
    return digest === expected.digest ? `${seconds} s, ${requests} requests` : `${rows} rows only`;
  } catch (error) {
    return `fails: ${/Error: (.{1,60})/.exec((error as { stderr: string }).stderr)?.[1]}`;
  }
}

async function compare(delay: Delay) {
  if (values.peer) await buildGraphClient(delay.url);
  const loops = new Map<string, Awaited<ReturnType<typeof measure>>>();
  const table: Record<string, object> = {};
  for (const job of JOBS.filter(({ name }) => name.includes(values.only))) {
    const key = [job.list, job.rows, job.delay].join();
    const loop = loops.get(key) ?? (await measure("loop", job, delay));
    loops.set(key, loop);
    const ours = await measure("typed-subgraph", job, delay);
    if (ours.digest !== loop.digest)
      throw new Error(`Our rows differ from the loop's: ${job.name}`);
    table[job.name] = {
      "loop s": loop.seconds,
      "loop requests": loop.requests,
      "ours s": ours.seconds,
      "ours requests": ours.requests,
      speedup: round(loop.seconds / ours.seconds),
      ...(values.peer && { "graph-client": await graphClient(job, delay, loop) }),
    };
  }
  console.table(table);
}

async function scale(delay: Delay) {
  const cpu = async (rows: number) =>
    (await measure("typed-subgraph", { ...JOBS[0]!, rows, delay: 0 }, delay)).cpuSeconds;
  const [small, large] = [await cpu(10_000), await cpu(100_000)];
  const row = { "10,000 rows": small, "100,000 rows": large, ratio: round(large / small) };
  console.table({ "client CPU s": row });
}

await withBenchServer(async (url) => {
  const delay = await startDelay(url);
  try {
    await compare(delay);
    if (values.only) return;
    await scale(delay);
    const streamed = await inProcess("stream-one.ts", [url], ["--max-old-space-size=64"]);
    console.table({ "streaming in 64 MB": { ...streamed, seconds: round(streamed.seconds) } });
  } finally {
    delay.close();
  }
});
