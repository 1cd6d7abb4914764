// Times one contender on one job, in a process of its own, and prints the outcome as JSON.
//   run-one.ts CONTENDER URL JOB_JSON
import { createHash } from "node:crypto";
import { CONTENDERS } from "./contenders.js";
import type { Job, Outcome } from "./jobs.js";

const [name, url, json] = process.argv.slice(2) as [keyof typeof CONTENDERS, string, string];
const job = JSON.parse(json) as Job;
// JSON spells Infinity as null.
const download = await CONTENDERS[name]({ ...job, rows: job.rows ?? Infinity }, url);

const [start, cpu] = [performance.now(), process.cpuUsage()];
const rows = await download();
const seconds = (performance.now() - start) / 1000;
const { user, system } = process.cpuUsage(cpu);

const ids = rows.map(({ id }) => id).sort();
const digest = createHash("sha256").update(ids.join()).digest("hex");
const outcome: Outcome = { seconds, cpuSeconds: (user + system) / 1e6, rows: rows.length, digest };
console.log(JSON.stringify(outcome));
process.exit(); // graph-client keeps timers
