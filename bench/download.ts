// Downloads 100,000 rows in several shapes, beside the `id_gt` loop, graph-client and the server's floor.
//   node --import tsx bench/download.ts [--runs 5] [--only TEXT] [--no-peer]
// Each run is a new process, and each figure the median of the runs.
import { execFile } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs, promisify } from "node:util";
import { graphClientFolder, type CONTENDERS } from "./download/contenders.js";
import { startDelay, type Delay } from "./download/delay.js";
import { FLOOR_JOBS, JOBS, SLOW_JOBS, type Job, type Outcome } from "./download/jobs.js";
import { withSlowServer } from "./download/slow.js";
import { median, round } from "./measure.js";
import { withBenchServer } from "./server.js";

const { values } = parseArgs({
  allowNegative: true,
  options: {
    runs: { type: "string", default: "5" },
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

type Name = keyof typeof CONTENDERS;
type Timed = Outcome & { requests: number };

async function once(name: Name, job: Job, delay: Delay): Promise<Timed> {
  Object.assign(delay, { milliseconds: job.delay, requests: 0 });
  const args = [name, delay.url, JSON.stringify(job)];
  const outcome = await inProcess("run-one.ts", args, ["--max-old-space-size=2048"]);
  return { ...outcome, requests: delay.requests };
}

/** The contenders take turns, so that a slow spell of the machine falls on each of them alike. */
async function measure(names: readonly Name[], job: Job, delay: Delay): Promise<Timed[]> {
  const outcomes = names.map((): Timed[] => []);
  for (let turn = 0; turn < +values.runs; turn++) {
    for (const [index, name] of names.entries())
      outcomes[index]!.push(await once(name, job, delay));
  }
  if (new Set(outcomes.flat().map(({ digest }) => digest)).size > 1) {
    throw new Error(`The rows differ among the runs of ${names.join(" and ")}: ${job.name}`);
  }
  return outcomes.map((runs) => ({
    ...runs[0]!,
    seconds: median(runs.map((it) => it.seconds)),
    cpuSeconds: median(runs.map((it) => it.cpuSeconds)),
    requests: median(runs.map((it) => it.requests)),
  }));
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
    const { seconds, requests, rows, digest } = (await measure(["graph-client"], job, delay))[0]!;
    return digest === expected.digest ? `${seconds} s, ${requests} requests` : `${rows} rows only`;
  } catch (error) {
    return `fails: ${/Error: (.{1,60})/.exec((error as { stderr: string }).stderr)?.[1]}`;
  }
}

async function compare(delay: Delay) {
  if (values.peer) await buildGraphClient(delay.url);
  const table: Record<string, object> = {};
  for (const job of JOBS.filter(({ name }) => name.includes(values.only))) {
    const [loop, ours] = (await measure(["loop", "typed-subgraph"], job, delay)) as [Timed, Timed];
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

async function compareWithFloor(delay: Delay) {
  const table: Record<string, object> = {};
  for (const job of FLOOR_JOBS.filter(({ name }) => name.includes(values.only))) {
    const [floor, ours] = (await measure(["floor", "typed-subgraph"], job, delay)) as [
      Timed,
      Timed,
    ];
    table[job.name] = {
      "floor s": floor.seconds,
      "ours s": ours.seconds,
      "ours requests": ours.requests,
      "against the floor": round(ours.seconds / floor.seconds),
    };
  }
  console.table(table);
}

/** One run of each, all at once: they mostly wait. */
async function compareWhenSlow(url: string) {
  const timed = (name: Name, job: Job) =>
    withSlowServer<Outcome>(url, (slow) =>
      inProcess("run-one.ts", [name, slow, JSON.stringify(job)]),
    );
  const rows = SLOW_JOBS.filter(({ name }) => name.includes(values.only)).map(async (job) => {
    const [loop, ours] = await Promise.all([timed("loop", job), timed("typed-subgraph", job)]);
    if (loop.rows !== ours.rows) throw new Error(`The rows differ: ${job.name}`);
    const { seconds, requests, timeouts } = ours;
    const speedup = round(loop.seconds / seconds);
    const times = { "loop s": round(loop.seconds), "ours s": round(seconds) };
    return [job.name, { ...times, speedup, requests, timeouts }];
  });
  console.table(Object.fromEntries(await Promise.all(rows)));
}

async function scale(delay: Delay) {
  const cpu = async (rows: number) =>
    (await measure(["typed-subgraph"], { ...JOBS[0]!, rows, delay: 0 }, delay))[0]!.cpuSeconds;
  const [small, large] = [await cpu(10_000), await cpu(100_000)];
  const row = { "10,000 rows": small, "100,000 rows": large, ratio: round(large / small) };
  console.table({ "client CPU s": row });
}

await withBenchServer(async (url) => {
  const delay = await startDelay(url);
  try {
    await compare(delay);
    await compareWithFloor(delay);
    await compareWhenSlow(url);
    if (values.only) return;
    await scale(delay);
    const streamed = await inProcess("stream-one.ts", [url], ["--max-old-space-size=64"]);
    console.table({ "streaming in 64 MB": { ...streamed, seconds: round(streamed.seconds) } });
  } finally {
    delay.close();
  }
});
