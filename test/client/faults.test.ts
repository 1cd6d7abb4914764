import { inspect } from "node:util";
import { expect, test } from "vitest";
import {
  createClient,
  defineOperation,
  defineSchema,
  ErrorResponse,
  HTTPError,
  metadataOf,
} from "typed-subgraph";
import { query } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { gather } from "../pagination/join-pages.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, stack, withLiveChain } from "../support/stack.js";

const ids = model()
  .swaps.map(({ id }) => id)
  .sort()
  .slice(0, 1200);
const some = query((q) => q.swaps({ first: 1200 }, (s) => s.id));
const one = query((q) => q.swaps({ first: 1 }, (s) => s.id));
const idsOf = ({ swaps }) => swaps.map(({ id }) => id);
const failure = (message) => ({ body: { errors: [{ message }] } });
const quick = (url, options) => createClient({ url, retryDelay: 2, pageSize: 40, ...options });

describeWithServer("a passing fault is retried, and the rows come out right", () => {
  const faults = {
    "HTTP 429": { status: 429 },
    "HTTP 500": { status: 500, body: "oops" },
    "HTTP 503 with a page": { status: 503, body: "<html>down</html>" },
    "a reset": { fault: "reset" },
    "a body cut short": { fault: "cut", body: { data: { swaps: [] } } },
    "JSON cut short": { body: '{"data": {"swaps": [{"id": "0x' },
    "an empty body": { body: "" },
    "data without the fields": { body: { data: {} } },
    "no answer": { fault: "hang" },
    "a body that never ends": { fault: "trickle" },
    "an overloaded server": failure("service is overloaded and can not run the query right now"),
    "a query that timed out": failure("Query timed out"),
    "no indexers": failure("no indexers found"),
    "lagging indexers": failure(
      "bad indexers: {0xa1: Unavailable(missing block: 64, latest: 60), 0xb2: Unavailable(missing block: 64)}",
    ),
    "indexers that failed": failure("bad indexers: {0xa1: BadResponse(500), 0xb2: Timeout}"),
  };

  test.each(Object.keys(faults))("%s", (name) =>
    withProxy(
      stack.standard,
      (_, { index }) => (index === 1 || index === 4 ? faults[name] : undefined),
      async (proxy) => {
        const result = await quick(proxy.url, {
          timeout: /answer|never/.test(name) ? 700 : undefined,
        }).execute(some);
        expect(idsOf(result)).toEqual(ids);
        expect(proxy.requests.slice(2).map(({ text }) => text)).toContain(proxy.requests[1].text);
      },
    ),
  );

  test("an indexer that lags behind the pinned block", () => {
    const lagging = (request) => ({
      ...request.body,
      query: request.body.query.replaceAll("number: 64", "number: 65"),
    });
    const hook = (request, { index, forward }) =>
      index % 3 === 1 ? forward({ body: lagging(request) }) : undefined;
    return withProxy(stack.standard, hook, async (proxy) => {
      expect(idsOf(await quick(proxy.url).execute(some))).toEqual(ids);
    });
  });

  test.each([{ status: 504 }, failure("Query timed out")])(
    "a page that keeps timing out is asked for in pieces: %j",
    (reply) => {
      const size = ({ body }) =>
        [...body.query.matchAll(/first: (\d+)/g)].reduce((sum, [, n]) => sum + Number(n), 0);
      return withProxy(
        stack.standard,
        (request) => (size(request) > 100 ? reply : undefined),
        async (proxy) => {
          expect(idsOf(await quick(proxy.url, { pageSize: 1000 }).execute(some))).toEqual(ids);
        },
      );
    },
  );

  test("but not for ever, and with a growing, jittered wait", () =>
    withProxy(
      stack.standard,
      () => ({ status: 502 }),
      async (proxy) => {
        await expect(
          quick(proxy.url, { retries: 3, retryDelay: 40 }).execute(one),
        ).rejects.toMatchObject({ code: "unavailable" });
        const waits = proxy.requests
          .slice(1)
          .map(({ start }, index) => start - proxy.requests[index].start);
        expect(waits.map((wait, index) => wait >= 19 * 2 ** index)).toEqual([true, true, true]);
      },
    ));

  test("Retry-After holds up every query of the client, and lowers its concurrency", () => {
    const hook = (_, { index }) =>
      index ? undefined : { status: 429, headers: { "retry-after": "1" } };
    return withProxy(stack.standard, { hook, delay: 30 }, async (proxy) => {
      const client = quick(proxy.url, { concurrency: 4 });
      const first = client.execute(one);
      await expect.poll(() => proxy.requests[0]?.end).toBeDefined();
      await new Promise((resolve) => setTimeout(resolve, 300));
      await Promise.all([first, ...Array.from({ length: 6 }, () => client.execute(one))]);
      expect(proxy.requests[1].start - proxy.requests[0].start).toBeGreaterThanOrEqual(1000);
      expect(proxy.peakInFlight).toBe(2);
    });
  });
});

describeWithServer("a lasting fault is not retried, and has a code and a remedy", () => {
  test.each([
    [failure("auth error: API key not found"), "auth", "API key"],
    [
      failure("auth error: payment required for subsequent requests for this API key"),
      "auth",
      "quota",
    ],
    [{ status: 401 }, "auth", "API key"],
    [failure("bad query: Parse error"), "bad-query", "generate"],
    [
      failure("bad indexers: {0xa1: Timeout, 0xb2: BadResponse(Type `Query` has no field `x`)}"),
      "bad-query",
      "generate",
    ],
    [failure("subgraph not found: 5zvR82"), "not-found", "URL"],
    [{ status: 404 }, "not-found", "URL"],
    [failure("bad indexers: {0xa1: Unavailable(missing block: 5)}"), "pruned", "later"],
    [failure("bad indexers: {0xa1: BadResponse(indexing_error)}"), "indexing-error", "allow"],
    [{ status: 429, headers: { "retry-after": "86400" } }, "rate-limited", "rateLimit"],
    [{ body: "<!doctype html><title>Explorer</title>" }, "bad-response", "an HTML page"],
  ])("%j", (reply, code, remedy) =>
    withProxy(
      stack.standard,
      () => reply,
      async (proxy) => {
        const error = await quick(proxy.url)
          .execute(some)
          .catch((it) => it);
        expect(error).toMatchObject({ code, message: expect.stringContaining(remedy) });
        expect(proxy.requests).toHaveLength(1);
      },
    ),
  );

  test("a name that the real server does not have", async () => {
    const result = quick(stack.standard.replace("subgraph-0", "nothing")).execute(one);
    await expect(result).rejects.toMatchObject({ code: "not-found" });
  });

  test("a mutation, built or raw", () =>
    withProxy(
      stack.standard,
      () => ({ status: 503 }),
      async (proxy) => {
        const types = { Query: "type ok:Boolean", Mutation: "type pay:Boolean" };
        const schema = defineSchema({
          format: 1,
          query: "Query",
          mutation: "Mutation",
          types,
          templates: [],
        });
        for (const it of [
          defineOperation(schema, "mutation")((m) => m.pay),
          "# pay\nmutation { pay }",
        ]) {
          await expect(quick([proxy.url, proxy.url]).execute(it)).rejects.toMatchObject({
            code: "unavailable",
          });
        }
        expect(proxy.requests).toHaveLength(2);
      },
    ));

  test("a failed status throws HTTPError, with the request and the response", () =>
    withProxy(
      stack.standard,
      () => ({ status: 418, body: "teapot" }),
      async (proxy) => {
        const error = await quick(proxy.url)
          .execute(one)
          .catch((it) => it);
        expect(error).toBeInstanceOf(HTTPError);
        expect(error).toMatchObject({
          request: { url: proxy.url, body: proxy.requests[0].text },
          response: { status: 418, body: "teapot" },
        });
      },
    ));

  test("an empty body says so", () =>
    withProxy(
      stack.standard,
      () => ({ body: "" }),
      (proxy) =>
        expect(quick(proxy.url, { retries: 0 }).execute(one)).rejects.toThrow("an empty body"),
    ));

  test("data beside errors throws ErrorResponse, and is never a result", () => {
    const errors = [{ message: "Null value resolved for non-null field `pool`" }];
    const hook = async (_, { forward }) => ({ body: { ...(await forward()).body, errors } });
    return withProxy(stack.standard, hook, async (proxy) => {
      const error = await quick(proxy.url)
        .execute(one)
        .catch((it) => it);
      expect(error).toBeInstanceOf(ErrorResponse);
      expect([error.data, error.errors]).toEqual([{ swaps: [{ id: ids[0] }] }, errors]);
    });
  });
});

describeWithServer("a server that misbehaves cannot cause an endless loop", () => {
  // Its ids cannot be guessed, so its requests hold both cursors and skips.
  const endless = query((q) => q.transfers({ first: Infinity }, (t) => t.id));
  const rewriting =
    (change) =>
    (request, { forward }) =>
      forward({ body: { query: change(request.body.query) } });

  test.each([
    [
      "ignores the cursor",
      rewriting((text) => text.replace(/id_gt: "[^"]+"/g, 'id_gt: ""')),
      "repeated a page",
    ],
    ["ignores skip", rewriting((text) => text.replace(/skip: \d+/g, "skip: 0")), "repeated a page"],
    [
      "sends more than was asked",
      rewriting((text) => text.replaceAll("first: 40", "first: 41")),
      "other pages",
    ],
  ])("one that %s", (_, hook, message) =>
    withProxy(stack.standard, hook, async (proxy) => {
      const error = await quick(proxy.url)
        .execute(endless)
        .catch((it) => it);
      expect(error).toMatchObject({
        name: "PaginationError",
        list: "transfers",
        message: expect.stringContaining(message),
      });
    }),
  );

  test("one that replays its first response", () => {
    let first;
    return withProxy(
      stack.standard,
      async (_, { forward }) => (first ??= await forward()),
      (proxy) =>
        expect(quick(proxy.url).execute(endless)).rejects.toMatchObject({ code: "bad-response" }),
    );
  });

  test("one that never ends a response", () =>
    withProxy(
      stack.standard,
      () => ({ fault: "trickle" }),
      (proxy) =>
        expect(
          quick(proxy.url, { timeout: 30, retries: 1 }).execute(endless),
        ).rejects.toMatchObject({ code: "timeout" }),
    ));
});

describeWithServer("a client's limits hold across its queries", () => {
  test("concurrency", () =>
    withProxy(stack.standard, { delay: 20 }, async (proxy) => {
      const client = quick(proxy.url, { concurrency: 2 });
      const results = await Promise.all([1, 2, 3].map(() => client.execute(some)));
      expect([results.map(idsOf), proxy.peakInFlight]).toEqual([[ids, ids, ids], 2]);
    }));

  test("rateLimit", async () => {
    const starts = [];
    const timed = (url, init) => (starts.push(performance.now()), fetch(url, init));
    const client = quick(stack.standard, {
      fetch: timed,
      rateLimit: { requests: 2, interval: 200 },
    });
    const begun = performance.now();
    await Promise.all(Array.from({ length: 6 }, () => client.execute(one)));
    expect(starts.map((start, index) => start - begun >= 200 * (index >> 1))).toEqual(
      Array(6).fill(true),
    );
  });

  test("a query that waits for its turn can be aborted", () =>
    withProxy(stack.standard, {}, async (proxy) => {
      const client = quick(proxy.url, { rateLimit: 0.001 });
      await client.execute(one);
      await expect(client.execute(one, { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({
        name: "TimeoutError",
      });
      expect(proxy.requests).toHaveLength(1);
    }));
});

describeWithServer("several URLs for one deployment", () => {
  test.each([
    { fault: "reset" },
    { status: 500 },
    failure("auth error: spent"),
    failure("bad indexers: {0xa1: Unavailable(missing block: 64)}"),
  ])("fail over in mid-download: %j", (reply) =>
    withProxy(
      stack.standard,
      (_, { index }) => (index > 2 ? reply : undefined),
      async (proxy) => {
        const swaps = await gather(quick([proxy.url, stack.capped], { retries: 0 }).rows(some));
        expect(idsOf({ swaps })).toEqual(ids);
      },
    ),
  );

  test("never mix deployments in a result", () =>
    withLiveChain((live) =>
      withProxy(
        live.url,
        (_, { index }) => (index ? failure("auth error: spent") : undefined),
        async (proxy) => {
          const error = await quick([proxy.url, live.twin])
            .execute(some)
            .catch((it) => it);
          expect(error).toMatchObject({ code: "deployment-changed" });
        },
      ),
    ));
});

describeWithServer("an API key", () => {
  const KEY = "0123456789abcdef0123456789abcdef";
  const ways = {
    apiKey: (url) => ({ url, apiKey: KEY }),
    "a header": (url) => ({ url, headers: async () => ({ "X-Api-Key": KEY }) }),
    "a Headers object": (url) => ({ url, headers: new Headers({ "X-Api-Key": KEY }) }),
    "the path": (url) => ({ url: `${url}/api/${KEY}/subgraphs/id/5zvR82` }),
    "the query string": (url) => ({ url: `${url}/graphql?key=${KEY}` }),
  };
  const replies = [
    failure(`auth error: malformed API key ${KEY}`),
    { body: { errors: [{ message: "no", extensions: { key: KEY } }] } },
    { status: 403, body: `bad key ${KEY}`, headers: { "x-echo": KEY } },
    { body: `not json ${KEY}` },
    { fault: "reset" },
    { fault: "hang" },
  ];
  const shown = (value) =>
    [inspect(value, { depth: null, showHidden: true }), JSON.stringify(value), value.stack].join();

  test.each(Object.keys(ways))("in %s is sent, and shows nowhere", (way) =>
    withProxy(stack.standard, {}, async (proxy) => {
      const options = { ...ways[way](proxy.url), retries: 0 };
      const client = createClient(options);
      const [page] = await gather(client.pages(one));
      expect(JSON.stringify(proxy.requests[0])).toContain(KEY);
      const seen = [client, page, metadataOf(page)];
      for (const reply of replies) {
        proxy.hook = () => reply;
        seen.push(
          await createClient({ ...options, timeout: 100 })
            .execute(one)
            .catch((it) => it),
        );
      }
      const leaky = (url, init) =>
        Promise.reject(
          new Error("failed", { cause: new Error(`${url} ${inspect(init.headers)}`) }),
        );
      seen.push(
        await createClient({ ...options, fetch: leaky })
          .execute(one)
          .catch((it) => it),
      );
      expect(seen.slice(3).every((it) => it instanceof Error)).toBe(true);
      expect(seen.map(shown).join()).not.toContain(KEY);
    }),
  );
});
