import { setTimeout as sleep } from "node:timers/promises";
import { withProxy } from "../../test/support/proxy.js";

/** A page of a big hosted subgraph, and the time that the gateway gives an indexer. */
const PAGE = 2500;
const DEADLINE = 20_000;

/** Runs `task` on a proxy where each page of a request takes 2.5 s, and a request ends at 20 s. */
export function withSlowServer<T>(upstream: string, task: (url: string) => Promise<T>) {
  let timeouts = 0;
  return withProxy(
    upstream,
    async ({ body }) => {
      const time = PAGE * body.query.split("first:").length - PAGE;
      await sleep(Math.min(time, DEADLINE));
      if (time < DEADLINE) return undefined;
      timeouts++;
      return { body: { errors: [{ message: "bad indexers: {0xa1: Timeout}" }] } };
    },
    async ({ url, requests }) => ({ ...(await task(url)), requests: requests.length, timeouts }),
  );
}
