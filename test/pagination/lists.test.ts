import { expect, test, vi } from "vitest";
import { createClient, metadataOf, PaginationError, toPlain } from "typed-subgraph";
import { query } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack } from "../support/stack.js";
import { gather, joinPages } from "./join-pages.js";
import { BIG_POOL } from "./random-queries.js";

const ids = model()
  .swaps.map(({ id }) => id)
  .sort();
const swaps = (args) => query((q) => q.swaps(args, (s) => s.id));
const idsOf = (rows) => rows.map(({ id }) => id);

describeWithServer("the cost of a query", () => {
  test.each([
    [1, 1],
    [1000, 1],
    [1500, 2],
    [Infinity, 2],
  ])("first: %d takes %d requests", (first, requests) =>
    withProxy(stack.standard, {}, async (proxy) => {
      const result = await createClient({ url: proxy.url }).execute(swaps({ first }));
      expect(idsOf(result.swaps)).toEqual(ids.slice(0, first));
      expect([proxy.requests.length, metadataOf(result).requests]).toEqual([requests, requests]);
    }),
  );

  test("several root fields and nested lists that fit in a page take one request", async () => {
    const result = await createClient({ url: stack.standard }).execute(
      query((q) =>
        q
          .tokens({ first: Infinity }, (t) => t.symbol.pools((p) => p.fee))
          .pool({ id: BIG_POOL }, (p) => p.mints({ first: Infinity }, (m) => m.amount))
          .swaps({ first: 1000 }, (s) => s.id),
      ),
    );
    expect([result.tokens.length, metadataOf(result).requests]).toEqual([260, 1]);
  });

  test("a stream stops asking at the end of a list", async () => {
    const it = query((q) => q.pools({ first: 40 }, (p) => p.swaps({ first: 9999 }, (s) => s.id)));
    const pages = await gather(createClient({ url: stack.standard, pageSize: 100 }).pages(it));
    expect(joinPages(pages)).toEqual(await post(stack.unlimited, String(it)));
    expect(metadataOf(pages.at(-1)).requests).toBeLessThan(20);
  });

  test("a parent that many rows share is continued once", async () => {
    const result = await createClient({ url: stack.standard }).execute(
      query((q) =>
        q.swaps({ first: 20, where: { pool: BIG_POOL } }, (s) =>
          s.pool((p) => p.swaps({ first: Infinity }, (it) => it.index)),
        ),
      ),
    );
    expect(result.swaps.map((swap) => swap.pool.swaps.length)).toEqual(Array(20).fill(1195));
    expect(metadataOf(result).requests).toBe(2);
  });
});

describeWithServer("a server's caps", () => {
  const refusals = (url, wrap, run) => {
    const refused = [];
    const hook = async (_, { forward }) => {
      const reply = await forward();
      if (!reply.body.errors) return reply;
      refused.push(reply.body.errors[0].message);
      return { body: { errors: [{ message: wrap(refused.at(-1)) }] } };
    };
    return withProxy(url, hook, (proxy) =>
      run(createClient({ url: proxy.url, retries: 0 }), refused),
    );
  };
  const gateway = (message) =>
    `bad indexers: {0x0a1b: Timeout, 0xc2d3: BadResponse(unattestable response: ${message.slice(0, 256)}), 0xe4: Unavailable(too far behind)}`;
  const both = [
    ["bare", (message) => message],
    ["inside a gateway's message", gateway],
  ];

  test.each(both)("on first and skip are learnt once: %s", (_, wrap) =>
    refusals(stack.capped, wrap, async (client, refused) => {
      const result = await client.execute(swaps({ first: 500, skip: 200 }));
      expect(idsOf(result.swaps)).toEqual(ids.slice(200, 700));
      expect(refused.join()).toMatch(/`first`.*`skip`/);
      refused.length = 0;
      const again = await client.execute(swaps({ first: 300, skip: 777 }));
      expect([idsOf(again.swaps), refused]).toEqual([ids.slice(777, 1077), []]);
    }),
  );

  test.each(both)("on complexity and result size are learnt once: %s", (_, wrap) =>
    refusals(stack.strict, wrap, async (client, refused) => {
      const nested = query((q) =>
        q.pools({ first: 40 }, (p) => p.swaps({ first: 500 }, (s) => s.amount)),
      );
      const expected = await post(stack.unlimited, String(nested));
      expect(toPlain(await client.execute(nested))).toEqual(expected);
      expect(idsOf((await client.execute(swaps({ first: 900 }))).swaps)).toEqual(ids.slice(0, 900));
      expect(refused.join()).toMatch(/potentially returns.*result size/);
      refused.length = 0;
      expect([toPlain(await client.execute(nested)), refused]).toEqual([expected, []]);
    }),
  );

  test("that even one row breaks end in the server's error", () => {
    const errors = [{ message: "the result size of 900 is larger than the allowed limit of 300" }];
    return withProxy(
      stack.standard,
      () => ({ body: { errors } }),
      async (proxy) => {
        const result = createClient({ url: proxy.url }).execute(swaps({ first: 5000 }));
        await expect(result).rejects.toMatchObject({ name: "ErrorResponse", code: "limit" });
        expect(proxy.requests.at(-1).body.query).toContain("first: 1)");
      },
    );
  });
});

describeWithServer("an order with no cursor", () => {
  test.each(["asc", "desc"])(
    "by the id of a derived child is sorted in full: %s",
    async (orderDirection) => {
      const { pools } = await post(stack.unlimited, "{ pools { id audit { id } } }");
      const key = (pool) => `${pool.audit?.id ?? "~"} ${pool.id}`;
      const expected = idsOf(
        pools.sort((a, b) => (key(a) < key(b) === (orderDirection === "asc") ? -1 : 1)),
      );
      const client = createClient({ url: stack.standard, pageSize: 7 });
      for (const skip of [0, 9]) {
        const args = { first: 25, skip, orderBy: "audit__id", orderDirection };
        const result = await client.execute(query((q) => q.pools(args, (p) => p.id)));
        expect(idsOf(result.pools)).toEqual(expected.slice(skip, skip + 25));
      }
    },
  );

  test("by rank is paged up to the skip cap, and refused beyond it", async () => {
    const search = (text) => query((q) => q.tokenSearch({ text, first: Infinity }, (t) => t.id));
    const client = createClient({ url: stack.capped });
    const expected = await post(
      stack.unlimited,
      '{ tokenSearch(text: "stable", first: 999) { id } }',
    );
    expect(toPlain(await client.execute(search("stable")))).toEqual(expected);

    const error = await client.execute(search("token")).catch((it) => it);
    expect(error).toBeInstanceOf(PaginationError);
    expect(error).toMatchObject({ list: "tokenSearch", strategy: "parallel" });
    expect(error.message).toContain("caps skip at 100");
  });
});

describeWithServer("what the server refuses at any size", () => {
  test.each([
    [{ first: 0 }, "must be between 0 and"],
    [{ first: 10, skip: -1 }, "must be between 0 and"],
    [{ first: 500, orderBy: "side" }, "Ordering by `side` is not supported"],
    [{ first: 500, skip: 500, orderBy: "pool" }, "Ordering by `pool` is not supported"],
  ])("is refused in its words: %j", async (args, message) => {
    const result = createClient({ url: stack.capped }).execute(swaps(args));
    await expect(result).rejects.toMatchObject({
      code: "bad-query",
      message: expect.stringContaining(message),
    });
  });
});

describeWithServer("the default of 100", () => {
  test.each(["standard", "capped"])(
    "warns once for each list that it cut short: %s",
    async (server) => {
      const onWarning = vi.fn();
      const result = await createClient({ url: stack[server], onWarning }).execute(
        query((q) =>
          q.swaps((s) => s.id).pools((p) => p.swaps((s) => s.index).rewardTokens((t) => t.id)),
        ),
      );
      const text = "{ swaps { id } pools { swaps { index } rewardTokens { id } } }";
      expect(toPlain(result)).toEqual(await post(stack.unlimited, text));
      expect(onWarning.mock.calls.map(([{ code, path }]) => [code, path]).sort()).toEqual([
        ["truncated-list", "pools.swaps"],
        ["truncated-list", "swaps"],
      ]);
      expect(onWarning.mock.calls[0][0].message).toContain("first: Infinity");
    },
  );

  test("is silent for exactly 100 rows, and for an explicit first", async () => {
    const onWarning = vi.fn();
    const client = createClient({ url: stack.standard, onWarning });
    for (const args of [{ where: { index_lt: 100 } }, { first: 100 }]) {
      expect((await client.execute(swaps(args))).swaps).toHaveLength(100);
    }
    expect(onWarning).not.toHaveBeenCalled();
  });
});
