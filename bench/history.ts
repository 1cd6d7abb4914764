// A year of days for a small query at 100 ms a request, beside a loop of one request a day.
import { deepStrictEqual } from "node:assert";
import { createClient, toPlain } from "typed-subgraph";
import { history } from "typed-subgraph/history";
import { query } from "../generated/dex.js";
import { startDelay } from "./download/delay.js";
import { median, round } from "./measure.js";
import { withBenchServer } from "./server.js";

const DAY = 86_400_000;
const [from, to] = [new Date("2025-01-01"), new Date("2025-12-31")];
const dates = Array.from({ length: 365 }, (_, day) => new Date(+from + day * DAY));
/** The chain has 64 blocks, so the days go round them. No request holds one block twice. */
const blocks = (date: Date): number => 1 + ((+date / DAY) % 64);

const volumes = query((q) => q.pools({ first: 10 }, (p) => p.id.volume));

async function byHistory(url: string): Promise<unknown[]> {
  const results = [];
  const steps = history(createClient({ url }), volumes, { blocks, from, to, every: "day" });
  for await (const { data } of steps) results.push(toPlain(data));
  return results;
}

async function byLoop(url: string): Promise<unknown[]> {
  const results = [];
  for (const date of dates) {
    const query = `{ pools(first: 10, block: { number: ${blocks(date)} }) { id volume } }`;
    const headers = { "content-type": "application/json" };
    const response = await fetch(url, { method: "POST", headers, body: JSON.stringify({ query }) });
    results.push(((await response.json()) as { data: unknown }).data);
  }
  return results;
}

await withBenchServer(async (upstream) => {
  const delay = await startDelay(upstream);
  delay.milliseconds = 100;
  async function measure(read: (url: string) => Promise<unknown[]>) {
    delay.requests = 0;
    const start = performance.now();
    const results = await read(delay.url);
    return { results, requests: delay.requests, seconds: (performance.now() - start) / 1000 };
  }

  try {
    const loop = await measure(byLoop);
    const runs = [];
    while (runs.length < 5) runs.push(await measure(byHistory));
    for (const { results } of runs) deepStrictEqual(results, loop.results);
    const seconds = median(runs.map((it) => it.seconds));
    console.table({
      history: {
        requests: Math.max(...runs.map((it) => it.requests)),
        seconds,
        speed: round(loop.seconds / seconds),
      },
      "a request a day": { requests: loop.requests, seconds: round(loop.seconds), speed: 1 },
    });
  } finally {
    delay.close();
  }
});
