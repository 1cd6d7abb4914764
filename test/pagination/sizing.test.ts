import { afterEach, expect, test, vi } from "vitest";
import {
  count,
  createClient,
  legacyStrategy,
  metadataOf,
  startQuery,
  toPlain,
} from "typed-subgraph";
import { paths, query } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, postRaw, stack } from "../support/stack.js";

const ids = model()
  .swaps.map(({ id }) => id)
  .sort();
const swaps = (args) => query((q) => q.swaps({ first: Infinity, ...args }, (s) => s.id));
const idsOf = (result) => result.swaps.map(({ id }) => id);
const failure = (message) => ({ body: { errors: [{ message }] } });
const windowsIn = (text) => [...text.matchAll(/first: (\d+)/g)].map(([, first]) => Number(first));

afterEach(() => vi.useRealTimers());

/**
 * Runs a query on a clock of its own, with six requests in flight. `timeOf` says how long an answer
 * takes, or that the request times out. Gives the time of each request, and of all.
 */
async function onClock(built, options, timeOf) {
  vi.useFakeTimers({ toFake: ["performance"] });
  const run = startQuery(built, options);
  const [flying, times] = [[], []];
  for (;;) {
    const result = run.take();
    if (result) return { result, times, total: performance.now() };
    for (let request; flying.length < 6 && (request = run.next());) {
      const response = await postRaw(stack.standard, request.query, request.variables);
      const { time, timesOut } = timeOf(Object.values(response.data), times.length);
      times.push(time);
      const outcome = timesOut ? failure("Query timed out").body : response;
      flying.push({ request, outcome, end: performance.now() + time });
    }
    const { request, outcome, end } = flying.sort((a, b) => a.end - b.end).shift();
    vi.advanceTimersByTime(end - performance.now());
    run.receive(request, outcome);
  }
}

describeWithServer("a server whose pages take 2.5 s, one after another", () => {
  const pageSize = 40;
  const timeOfPage = (rows) => 500 + (2000 * rows.length) / pageSize;
  const timeOf = (fields) => ({
    time: fields.filter(Array.isArray).reduce((sum, rows) => sum + timeOfPage(rows), 0),
  });

  test.each([{}, { orderBy: "index" }, { orderBy: "amount", orderDirection: "desc" }])(
    "gets no request that takes 20 s, and is read in a third of a loop's time: %j",
    async (order) => {
      const { result, times, total } = await onClock(swaps(order), { pageSize }, timeOf);
      const expected = await post(stack.unlimited, String(swaps({ first: 9999, ...order })));
      expect(toPlain(result)).toEqual(expected);
      expect(Math.max(...times)).toBeLessThan(20_000);
      expect(total).toBeLessThan((2500 * Math.ceil(ids.length / pageSize)) / 3);
    },
  );
});

describeWithServer("after timeouts that pass", () => {
  test.each([1, 3, 6, 9, 12])("requests grow back: %d of them", (outage) =>
    withProxy(
      stack.standard,
      (_, { index }) => (index > 0 && index <= outage ? { status: 504 } : undefined),
      async ({ url, requests }) => {
        expect(idsOf(await createClient({ url, retryDelay: 1 }).execute(swaps()))).toEqual(ids);
        expect(requests.length).toBeLessThanOrEqual(outage + 10);
      },
    ),
  );

  test("also where every answer takes nearly as long as they did", async () => {
    const timeOf = (_, index) => (index < 3 ? { time: 1200, timesOut: true } : { time: 700 });
    const { result, times } = await onClock(swaps(), {}, timeOf);
    expect(idsOf(result)).toEqual(ids);
    expect(times.length).toBeLessThanOrEqual(30);
  });

  test("also when they keep coming in bursts", () =>
    withProxy(
      stack.standard,
      (_, { index }) => (index % 16 >= 12 ? { status: 504 } : undefined),
      async ({ url, requests }) => {
        const client = createClient({ url, retryDelay: 1, pageSize: 50, maxRequests: 300 });
        expect(idsOf(await client.execute(swaps(), { pagination: legacyStrategy }))).toEqual(ids);
        expect(requests.length).toBeLessThan(100);
      },
    ));

  test("count goes on too", () =>
    withProxy(
      stack.standard,
      (_, { index }) => (index > 0 && index <= 6 ? { status: 504 } : undefined),
      async ({ url, requests }) => {
        expect(await count(createClient({ url, retryDelay: 1 }), paths.Query.swaps)).toBe(2600);
        expect(requests.length).toBeLessThanOrEqual(30);
      },
    ));
});

describeWithServer("no single error cripples a client", () => {
  test("a complexity that overflows the server's count", () =>
    withProxy(
      stack.standard,
      async (request, { forward }) => {
        const reply = await forward();
        request.refusal = reply.body.errors?.[0].message;
        return reply;
      },
      async ({ url, requests }) => {
        const client = createClient({ url });
        const down = (depth) => (p) =>
          depth
            ? p.swaps({ first: 1000, where: { index: 0 } }, (s) =>
                s.pool((it) => it.id.$use(down(depth - 1))),
              )
            : p.fee;
        const deep = query((q) => q.pools({ first: 1000 }, down(7)));
        const { pools } = await client.execute(deep);
        expect(pools.filter((pool) => pool.swaps.length)).toHaveLength(1);
        expect(requests[0].refusal).toContain("limit of `0`");
        expect(metadataOf(await client.execute(swaps())).requests).toBe(2);
      },
    ));

  test("a cap that one indexer had is tried again after a minute", () =>
    withProxy(
      stack.standard,
      (_, { index, forward }) => (index ? undefined : forward({ url: stack.capped })),
      async (proxy) => {
        vi.useFakeTimers({ toFake: ["Date"] });
        const client = createClient({ url: proxy.url });
        const largestPage = async () => {
          const before = proxy.requests.length || 1;
          expect(idsOf(await client.execute(swaps({ first: 200 })))).toEqual(ids.slice(0, 200));
          return Math.max(...proxy.requests.slice(before).flatMap(({ text }) => windowsIn(text)));
        };
        expect([await largestPage(), await largestPage()]).toEqual([50, 50]);
        vi.advanceTimersByTime(61_000);
        expect(await largestPage()).toBe(200);
      },
    ));

  test("a stray 413 for a short request", () =>
    withProxy(
      stack.standard,
      (_, { index }) => (index ? undefined : { status: 413 }),
      async ({ url }) => {
        const client = createClient({ url });
        await client.execute(swaps({ first: 5 }));
        const result = await client.execute(swaps({ where: { id_in: ids.slice(0, 300) } }));
        expect([idsOf(result), metadataOf(result).requests]).toEqual([ids.slice(0, 300), 1]);
      },
    ));

  test("a cap that not even one row could meet", () =>
    withProxy(
      stack.standard,
      () => failure("the result size of 900 is larger than the allowed limit of 3"),
      async (proxy) => {
        const client = createClient({ url: proxy.url });
        expect(await failureOf(client.execute(swaps()))).toMatchObject({ code: "limit" });
        proxy.hook = undefined;
        expect(metadataOf(await client.execute(swaps())).requests).toBe(2);
      },
    ));
});

describeWithServer("pageSize: Infinity", () => {
  test.each(["capped", "strict", "unlimited"])("comes down to the %s server's caps", async (it) => {
    const client = createClient({ url: stack[it], pageSize: Infinity });
    expect(idsOf(await client.execute(swaps()))).toEqual(ids);
  });

  test("and to a cap on size alone", () =>
    withProxy(
      stack.unlimited,
      async (_, { forward }) => {
        const reply = await forward();
        const { length } = JSON.stringify(reply.body);
        const refusal = `the result size of ${length} is larger than the allowed limit of 60000`;
        return length > 60_000 ? failure(refusal) : reply;
      },
      async ({ url, requests }) => {
        const client = createClient({ url, pageSize: Infinity });
        expect(idsOf(await client.execute(swaps()))).toEqual(ids);
        expect(requests.length).toBeLessThan(60);
      },
    ));
});
