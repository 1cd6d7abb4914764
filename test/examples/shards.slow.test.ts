import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startPostgres } from "../graph-node/postgres.js";
import { Supervisor } from "../graph-node/supervisor.js";
import { startProxy } from "../support/proxy.js";
import { describeWithServer, post, stack } from "../support/stack.js";
import { runExample } from "./run-example.js";

const SHARDS = 6;

describeWithServer("the pg-boss example", () => {
  test("writes every row once, though one of three workers is killed in mid-shard", async () => {
    const supervisor = new Supervisor();
    onTestFinished(() => supervisor.stop());
    const [DATABASE_URL] = await startPostgres(supervisor, 1);
    const folder = join(supervisor.folder, "swaps");
    mkdirSync(folder);
    const run = (SUBGRAPH_URL, ...args) => {
      const env = { DATABASE_URL, SUBGRAPH_URL, SECONDS_PER_SHARD: "5" };
      const process = runExample("shards", args, env);
      onTestFinished(() => void process.child.kill("SIGKILL"));
      return process;
    };

    // One worker dies as it asks for rows. The others wait for that, so they cannot take every job.
    const fatal = await startProxy(stack.standard, () => {
      doomed.child.kill("SIGKILL");
      return { fault: "hang" };
    });
    const patient = await startProxy(stack.standard, async () => void (await doomed.ended));
    onTestFinished(async () => void (await Promise.all([fatal.close(), patient.close()])));

    const sent = await run(stack.standard, "send", String(SHARDS)).ended;
    expect(sent).toMatchObject({ code: 0, stderr: "" });
    const doomed = run(fatal.url, "work", folder);
    const survivors = [run(patient.url, "work", folder), run(patient.url, "work", folder)];
    expect(await doomed.ended).toMatchObject({ code: null, stderr: "" });
    expect(fatal.requests).toHaveLength(1);

    const parts = () => readdirSync(folder).filter((name) => name.startsWith("part-"));
    await expect.poll(parts, { timeout: 90_000, interval: 200 }).toHaveLength(SHARDS);
    for (const { child } of survivors) child.kill();
    for (const { ended } of survivors) expect((await ended).stderr).toBe("");

    const lines = parts()
      .sort()
      .flatMap((name) => readFileSync(join(folder, name), "utf8").trimEnd().split("\n"));
    const { swaps } = await post(
      stack.unlimited,
      "{ swaps(first: 9999, orderBy: timestamp, block: { number: 52 }) { id amount } }",
    );
    expect(lines.map((line) => Object.values(JSON.parse(line)))).toEqual(swaps.map(Object.values));
  });
});
