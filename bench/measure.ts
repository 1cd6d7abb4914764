import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));
export const peers = join(root, "bench/node_modules");

/** Our command line, as it is built for users. */
export const cli = join(root, "dist/cli/main.js");

/** The path of a real schema. */
export function schemaFile(name: string): string {
  const path = join(process.env.TYPED_SUBGRAPH_SCHEMAS ?? join(root, "../shared/schemas"), name);
  if (existsSync(path)) return path;
  throw new Error(`Set TYPED_SUBGRAPH_SCHEMAS to a folder with ${name}. See docs/benchmarks.md.`);
}

export const round = (value: number) => Number(value.toFixed(2));

export function median(values: readonly number[]): number {
  return round(values.toSorted((a, b) => a - b)[values.length >> 1]!);
}

const REPORT_MEMORY = `data:text/javascript,import { isMainThread } from "node:worker_threads";
  if (isMainThread) process.on("exit", () => console.error("max RSS", process.resourceUsage().maxRSS))`;

/** Runs Node as a cold process, and gives its time, its peak memory and what it printed. */
export async function timeNode(args: readonly string[], cwd: string) {
  const start = performance.now();
  const child = spawn(process.execPath, ["--import", REPORT_MEMORY, ...args], { cwd });
  const [[code], stdout, stderr] = await Promise.all([
    once(child, "close"),
    text(child.stdout),
    text(child.stderr),
  ]);
  if (code !== 0) throw new Error(`node ${args.join(" ")} failed:\n${stdout}${stderr}`);
  const megabytes = Number(/max RSS (\d+)/.exec(stderr)![1]) / 1024;
  return { seconds: (performance.now() - start) / 1000, megabytes, stdout };
}

/** Runs each command in turn, several times over, and gives the medians. */
export async function compare(
  commands: Record<string, string[]>,
  cwd: string,
  runs = 5,
  beforeRound?: () => void,
) {
  const all = Object.entries(commands).map(([name, args]) => ({
    name,
    args,
    runs: [] as Awaited<ReturnType<typeof timeNode>>[],
  }));
  for (let run = 0; run < runs; run++) {
    beforeRound?.();
    for (const command of all) command.runs.push(await timeNode(command.args, cwd));
  }
  return Object.fromEntries(
    all.map(({ name, runs }) => [
      name,
      {
        seconds: median(runs.map((it) => it.seconds)),
        "peak MB": Math.round(median(runs.map((it) => it.megabytes))),
      },
    ]),
  );
}

/** Runs `task` in a folder that is removed afterwards. */
export async function inTemporaryFolder<T>(task: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "typed-subgraph-bench-"));
  try {
    return await task(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The arguments with which Node runs each generator on a schema. */
export function generators(schema: string) {
  const peer = (name: string) => [join(peers, ".bin", name), "--schema", schema, "--output"];
  return {
    "typed-subgraph": [cli, "generate", "--schema", schema, "--out", "ours.ts"],
    genql: [...peer("genql"), "genql", "--esm"],
    "typed-graphql-builder": [...peer("typed-graphql-builder"), "builder.ts"],
  };
}
