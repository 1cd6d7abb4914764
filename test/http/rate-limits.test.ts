import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { createClient } from "typed-subgraph";

// These servers are no graph-node, and their waits are long, so the clock is a fake one.
beforeEach(() => void vi.useFakeTimers({ now: 1_800_000_000_000 }));
afterEach(() => void vi.useRealTimers());

const answer = ({ status = 200, headers = {}, body = { data: { a: 1 } } } = {}) => ({
  ok: status === 200,
  status,
  headers: new Headers(headers),
  text: async () => JSON.stringify(body),
});

/** Runs queries at once on a default client. Gives how each ended, and when each request left. */
async function run(count, reply, options?) {
  const [begun, times] = [Date.now(), []];
  const fetch = async () => answer(reply(times.push(Date.now() - begun) - 1, times));
  const client = createClient({ url: "/", fetch, ...options });
  const all = Promise.all(
    Array.from({ length: count }, () =>
      client.execute("{ a }").then(
        () => "ok",
        ({ code }) => code,
      ),
    ),
  );
  await vi.runAllTimersAsync();
  return { outcomes: [...new Set(await all)], times };
}

describe("with no Retry-After", () => {
  test.each([
    [60, 50, 10_000],
    [60, 5, 10_000],
    [30, 1, 1000],
    [120, 100, 60_000],
  ])("%i queries all succeed where %i pass in %i ms", async (count, allowed, window) => {
    const passed = [];
    const { outcomes } = await run(count, () => {
      if (passed.filter((time) => time > Date.now() - window).length >= allowed)
        return { status: 429 };
      passed.push(Date.now());
    });
    expect(outcomes).toEqual(["ok"]);
  });

  test("they do so too where refused requests count", async () => {
    const { outcomes } = await run(60, (index, times) =>
      times[index - 50] > times[index] - 10_000 ? { status: 429 } : undefined,
    );
    expect(outcomes).toEqual(["ok"]);
  });

  test("a limit that never lifts is given up on", async () => {
    const { outcomes, times } = await run(1, () => ({ status: 429 }));
    expect([outcomes, times.length]).toEqual([["rate-limited"], 6]);
  });
});

const spent = (reset) => ({ "x-ratelimit-remaining": "0", "x-ratelimit-reset": String(reset) });
const cost = {
  requestedQueryCost: 900,
  throttleStatus: { currentlyAvailable: 100, restoreRate: 20 },
};

describe("a refusal is waited out for as long as it says", () => {
  test.each([
    ["403 with Retry-After", { status: 403, headers: { "retry-after": "40" } }],
    ["403 with a spent quota", { status: 403, headers: spent(1_800_000_040) }],
    [
      "200 with a spent quota",
      { headers: spent(1_800_000_040), body: { errors: [{ type: "RATE_LIMITED", message: "x" }] } },
    ],
    [
      "429 from a server whose clock is off",
      { status: 429, headers: { ...spent(1_700_000_040), date: new Date(1.7e12).toUTCString() } },
    ],
    [
      "Retry-After as a date",
      { status: 429, headers: { "retry-after": new Date(1_800_000_040_000).toUTCString() } },
    ],
    [
      "THROTTLED",
      {
        body: {
          errors: [{ message: "Throttled", extensions: { code: "THROTTLED" } }],
          extensions: { cost },
        },
      },
    ],
  ])("%s", async (_, reply) => {
    expect(await run(1, (index) => (index ? undefined : reply))).toEqual({
      outcomes: ["ok"],
      times: [0, 40_000],
    });
  });

  test.each([
    ["an hour", { status: 403, headers: spent(1_800_003_600) }, "rate-limited"],
    [
      "nothing",
      { status: 403, headers: { "x-ratelimit-remaining": "9", "x-ratelimit-reset": "9" } },
      "auth",
    ],
  ])("unless that is %s", async (_, reply, code) => {
    expect(await run(1, () => reply)).toEqual({ outcomes: [code], times: [0] });
  });
});

test("a cost that the bucket can never hold is not waited for", async () => {
  const throttleStatus = { ...cost.throttleStatus, maximumAvailable: 800 };
  const errors = [{ message: "Query cost is 900, which exceeds the max cost limit (800)." }];
  const body = { errors, extensions: { cost: { ...cost, throttleStatus } } };
  expect(await run(2, () => ({ body }), { concurrency: 1 })).toEqual({
    outcomes: ["limit"],
    times: [0, 0],
  });
});

test.each([
  [{ headers: spent(1_800_000_040) }, 40_000],
  [{ headers: { "ratelimit-remaining": "0", "ratelimit-reset": "40" } }, 40_000],
  [{ body: { data: { a: 1 }, extensions: { cost } } }, 40_000],
  [{ headers: { ...spent(1_800_000_040), "x-ratelimit-remaining": "1" } }, 0],
])("a success that spends the quota holds the next request back: %j", async (reply, wait) => {
  const { times } = await run(2, (index) => (index ? undefined : reply), { concurrency: 1 });
  expect(times).toEqual([0, wait]);
});
