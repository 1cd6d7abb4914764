// Downloads every swap on any number of machines, with pg-boss as the queue. Each shard becomes a file.
//   DATABASE_URL=… SUBGRAPH_URL=… npx tsx examples/shards.ts work FOLDER    on each machine
//   DATABASE_URL=… SUBGRAPH_URL=… npx tsx examples/shards.ts send COUNT     once
import { randomUUID } from "node:crypto";
import { rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import PgBoss from "pg-boss";
import { createClient, shards, type Checkpoint } from "typed-subgraph";
import { tableRows, toNdjson } from "typed-subgraph/tables";
import { query } from "../generated/dex.js";

interface Job {
  readonly file: string;
  readonly resume: Checkpoint;
}

const [command, argument = ""] = process.argv.slice(2);
const { DATABASE_URL, SUBGRAPH_URL, SECONDS_PER_SHARD = 900 } = process.env;
if (!DATABASE_URL || !argument || (command !== "send" && command !== "work")) {
  throw new Error("Set DATABASE_URL and SUBGRAPH_URL, and run with send COUNT or work FOLDER.");
}

const client = createClient({ url: SUBGRAPH_URL! });
const swaps = query((q) => q.swaps({ first: Infinity, orderBy: "timestamp" }, (s) => s.id.amount));

const boss = new PgBoss({ connectionString: DATABASE_URL, maintenanceIntervalSeconds: 2 });
await boss.on("error", console.error).start();
await boss.createQueue("swaps");

if (command === "send") {
  // A worker that dies leaves its job to expire, and another then takes it.
  const policy = { expireInSeconds: Number(SECONDS_PER_SHARD), retryLimit: 10 };
  const parts = await shards(client, swaps, { count: Number(argument), behind: 12 });
  await boss.insert(
    parts.map((resume, index) => {
      const data: Job = { file: `part-${String(index).padStart(5, "0")}.ndjson`, resume };
      return { name: "swaps", data, ...policy };
    }),
  );
  await boss.stop();
} else {
  await boss.work<Job>("swaps", { pollingIntervalSeconds: 0.5 }, async ([job]) => {
    const { file, resume } = job!.data;
    // A job can run twice. Both runs write the same rows, and a file gets its name only when whole.
    const draft = join(argument, `.${randomUUID()}`);
    await writeFile(draft, toNdjson(tableRows(client, swaps, { resume })));
    await rename(draft, join(argument, file));
    console.log(`Wrote ${file}`);
  });
  console.log("Waiting for shards");
}
