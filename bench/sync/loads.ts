// A first pass into each database beside streaming the same rows, each as a cold process.
import { join } from "node:path";
import { runSql } from "../../test/graph-node/postgres.js";
import type { Stack } from "../../test/graph-node/start-stack.js";
import { cli, inTemporaryFolder, median, root, round, timeNode } from "../measure.js";

const RUNS = 3;

const EVERY_FIELD = `{ swaps(first: 2147483647) {
  id index timestamp executedAt blockNumber amount amount0 amount1 side exactInput tick nonce
  sender memo refund pool { id } referrer { id }
} }`;

export async function measureLoads({ url, postgresUrl }: Stack): Promise<void> {
  const syncing = (to: string) => [cli, "sync", "--url", url, "--entity", "Swap", "--to", to];
  let made = 0;
  const duckdb = async () => syncing(`${made++}.duckdb`);
  async function postgres() {
    const schema = `bench_${process.pid}_${made++}`;
    await runSql(postgresUrl, `create schema ${schema}`);
    return syncing(`${postgresUrl}?options=-csearch_path%3D${schema}`);
  }
  const inSmallHeap = (command: () => Promise<string[]>) => async () => [
    "--max-old-space-size=64",
    ...(await command()),
    ...["--entity", "Vault"],
  ];
  const contenders = {
    streaming: async () => [join(root, "bench/export/stream.js"), url, EVERY_FIELD],
    DuckDB: duckdb,
    Postgres: postgres,
    "DuckDB, with 100,000 vaults too, in a 64 MB heap": inSmallHeap(duckdb),
    "Postgres, with 100,000 vaults too, in a 64 MB heap": inSmallHeap(postgres),
  };

  const runs = Object.entries(contenders).map(([name, command]) => ({
    name,
    command,
    results: [] as Awaited<ReturnType<typeof timeNode>>[],
  }));
  await inTemporaryFolder(async (folder) => {
    for (let run = 0; run < RUNS; run++) {
      for (const { command, results } of runs)
        results.push(await timeNode(await command(), folder));
    }
  });
  const secondsOf = ({ results }: (typeof runs)[number]) => median(results.map((it) => it.seconds));
  console.log("A first pass over 100,000 swaps");
  console.table(
    Object.fromEntries(
      runs.map((it) => [
        it.name,
        {
          seconds: secondsOf(it),
          ratio: round(secondsOf(it) / secondsOf(runs[0]!)),
          "peak MB": Math.round(median(it.results.map(({ megabytes }) => megabytes))),
        },
      ]),
    ),
  );
}
