import { expect, test, vi } from "vitest";
import { createClient, legacyStrategy, metadataOf, SplitTransform, toPlain } from "typed-subgraph";
import { query } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { sizes } from "../graph-node/sizes.js";
import { gather } from "../pagination/join-pages.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack, withLiveChain } from "../support/stack.js";

const all = query((q) => q.swaps({ first: Infinity }, (s) => s.id));
const idsOf = (rows) => rows.map(({ id }) => id);
const idsAt = (size, block) => idsOf(model(size, block).swaps).sort();
const failure = (message) => ({ body: { errors: [{ message }] } });

describeWithServer("the block that a query reads", () => {
  test("is the head at the first request, while the chain moves on", () =>
    withLiveChain(async (live) => {
      const head = await live.block();
      const hook = async (_, { index }) => void (index === 1 && (await live.mine(2)));
      const result = await withProxy(live.url, hook, (proxy) =>
        createClient({ url: proxy.url, pageSize: 3 }).execute(
          query((q) =>
            q.swaps({ first: Infinity }, (s) => s.id).tickers({ first: 5 }, (t) => t.blockNumber),
          ),
        ),
      );
      expect(idsOf(result.swaps)).toEqual(idsAt(sizes.tiny, head.number));
      expect(result.tickers).toEqual(Array(5).fill({ blockNumber: head.number }));
      expect(metadataOf(result).block).toEqual(head);
    }));

  test("can be given by number or by hash, or lie behind the head", async () => {
    const { block } = (await post(stack.capped, "{ _meta { block { hash } } }"))._meta;
    const client = createClient({ url: stack.standard, pageSize: 200 });
    for (const [options, number] of [
      [{ block: 30 }, 30],
      [{ block: 9n }, 9],
      [{ block: { number: 60n } }, 60],
      [{ block }, 64],
      [{ behind: 10 }, 54],
    ]) {
      const result = await client.execute(all, options);
      expect(idsOf(result.swaps)).toEqual(idsAt(sizes.test, number));
      expect(metadataOf(result).block.number).toBe(number);
    }
  });

  test.each([NaN, "", "latest", -1, 1.5, 2 ** 31, {}, { number: null }, { hash: "head" }])(
    "is refused by the option's name when it names none: %j",
    (block) =>
      expect(createClient({ url: stack.standard }).execute(all, { block })).rejects.toThrow(
        /^The option block must be/,
      ),
  );

  test.each([
    [new Date(0), /not a Date.*blocks\.at/],
    [Promise.resolve(5), /not a promise.*await/],
    [{ number: Promise.resolve(5) }, /not a promise.*await/],
  ])("is refused with the step that was left out: %o", (block, remedy) =>
    expect(createClient({ url: stack.standard }).execute(all, { block })).rejects.toThrow(remedy),
  );

  test("gives way to a root field's own, which is pinned too", () =>
    withProxy(stack.standard, {}, async (proxy) => {
      const at = (block) => (q) => q.swaps({ first: Infinity, block }, (s) => s.id);
      const result = await createClient({ url: proxy.url, pageSize: 200 }).execute(
        query((q) =>
          q
            .$as("before", at({ number: 20 }))
            .$as("head", at({ number_gte: 5 }))
            .$use(at(undefined)),
        ),
        { block: 40 },
      );
      expect([result.before, result.swaps, result.head].map(idsOf)).toEqual(
        [20, 40, 64].map((it) => idsAt(sizes.test, it)),
      );
      expect(metadataOf(result).block.number).toBe(40);
      expect(proxy.requests.filter(({ text }) => text.includes("number_gte"))).toHaveLength(1);
    }));

  test.each([
    [{ block: 5 }, "pruned"],
    [{ block: { hash: `0x${"ab".repeat(32)}` } }, "unknown-block"],
  ])("is an error at once when it is gone: %j", (options, code) =>
    withProxy(stack.live, {}, async (proxy) => {
      await expect(createClient({ url: proxy.url }).execute(all, options)).rejects.toMatchObject({
        code,
      });
      expect(proxy.requests).toHaveLength(1);
    }),
  );
});

describeWithServer("a deployment that moves, or a reported reorg", () => {
  const faults = {
    "deployment-changed": (_, { index, forward }) =>
      index ? forward({ url: stack.twin }) : undefined,
    reorg: (_, { index }) =>
      index === 1 ? failure("the chain was reorganized while executing the query") : undefined,
  };

  test.each(Object.keys(faults))("makes execute start afresh: %s", (code) =>
    withLiveChain((live) =>
      withProxy(live.url, faults[code], async (proxy) => {
        const result = await createClient({ url: proxy.url, pageSize: 50 }).execute(all);
        const { _meta } = await post(
          code === "reorg" ? live.url : live.twin,
          "{ _meta { deployment block { number } } }",
        );
        expect(idsOf(result.swaps)).toEqual(idsAt(sizes.tiny, _meta.block.number));
        expect(metadataOf(result).deployment).toBe(_meta.deployment);
        expect(proxy.requests.slice(2).map(({ text }) => text)).toContain(proxy.requests[0].text);
      }),
    ),
  );

  test.each(Object.keys(faults))("ends a stream with an error: %s", (code) =>
    withLiveChain((live) =>
      withProxy(live.url, faults[code], async (proxy) => {
        await expect(
          gather(createClient({ url: proxy.url, pageSize: 50 }).rows(all)),
        ).rejects.toMatchObject({ code });
      }),
    ),
  );

  test("that never settles ends execute too", () =>
    withProxy(
      stack.standard,
      () => faults.reorg(null, { index: 1 }),
      async (proxy) => {
        await expect(createClient({ url: proxy.url }).execute(all)).rejects.toMatchObject({
          code: "reorg",
        });
        expect(proxy.requests).toHaveLength(3);
      },
    ));
});

describeWithServer("a pinned block that is pruned in mid-download", () => {
  test("is an error with a checkpoint, or with onPruned a newer block", () =>
    withLiveChain(async (live) => {
      const onWarning = vi.fn();
      const client = createClient({ url: live.url, pageSize: 20, onWarning });
      const old = await live.block();
      const [strict, lenient] = [client.pages(all), client.pages(all, { onPruned: "advance" })];
      const first = (await strict.next()).value;
      await lenient.next();
      const read = `{ swaps(first: 1, block: {number: ${old.number}}) { id } }`;
      while (await post(live.url, read).catch(() => false)) await live.mine(10);
      const head = await live.block();

      const error = await strict.next().catch((it) => it);
      expect(error).toMatchObject({ code: "pruned", checkpoint: metadataOf(first).checkpoint });
      expect(error.message).toMatch(/was pruned.*onPruned/);

      const expected = idsAt(sizes.tiny, head.number).filter((id) => id > first.swaps.at(-1).id);
      const resumed = client.pages(all, { resume: error.checkpoint, onPruned: "advance" });
      for (const pages of [await gather(lenient), await gather(resumed)]) {
        expect(idsOf(pages.flatMap((page) => page.swaps))).toEqual(expected);
        expect(metadataOf(pages[0])).toMatchObject({ block: head, advancedFrom: [old.number] });
      }
      expect(onWarning.mock.calls.map(([{ code }]) => code)).toEqual([
        "block-advanced",
        "block-advanced",
      ]);
    }));

  test.each([
    ["guessed ids", {}, 1],
    ["a tied key", { orderBy: "timestamp" }, 3],
  ])("loses and repeats no row when later ranges have arrived: %s", async (_, order, held) => {
    const it = query((q) => q.swaps({ first: 5000, ...order }, (s) => s.id));
    const pruned = failure("bad indexers: {0xab: Unavailable(missing block: 64, latest: 900)}");
    let [rows, sent] = [0, 0];
    // One request is refused, but only once the rows of those that were sent after it have come.
    async function holding(url, init) {
      if (sent++ !== held) return fetch(url, init);
      const before = rows;
      await vi.waitFor(() => expect(rows).toBeGreaterThan(before + 700), 30_000);
      return Response.json(pruned.body);
    }
    const result = await createClient({ url: stack.standard, fetch: holding }).execute(it, {
      pageSize: 40,
      onPruned: "advance",
      onWarning() {},
      onProgress: (progress) => (rows = progress.rows),
    });
    expect(toPlain(result)).toEqual(await post(stack.unlimited, String(it)));
    expect(metadataOf(result).advancedFrom).toEqual([64]);
    // What had been fetched ahead was dropped, and came a second time.
    expect(rows).toBeGreaterThan(result.swaps.length + 200);
  });

  test("gives a row once though its order key has changed", () => {
    const it = query((q) => q.vaults({ first: Infinity, orderBy: "updatedAt" }, (v) => v.id));
    const pruned = failure("bad indexers: {0xab: Unavailable(missing block: 40, latest: 900)}");
    const hook = ({ text }, { index }) =>
      index > 4 && text.includes("number: 40") ? pruned : undefined;
    return withProxy(stack.standard, hook, async ({ url }) => {
      const client = createClient({
        url,
        pagination: legacyStrategy,
        pageSize: 20,
        onWarning() {},
      });
      const rows = idsOf(await gather(client.rows(it, { block: 40, onPruned: "advance" })));
      const { old, moved } = await post(
        stack.unlimited,
        `{ old: vaults(first: 100, orderBy: updatedAt, block: { number: 40 }) { id }
           moved: vaults(first: 999, where: { _change_block: { number_gte: 41 } }) { id } }`,
      );
      expect(rows.slice(0, 100)).toEqual(idsOf(old));
      expect(idsOf(moved).filter((id) => idsOf(old).includes(id))).not.toEqual([]);
      expect(rows).toEqual([...new Set(rows)]);
      expect(rows).toEqual(expect.arrayContaining(idsOf(moved)));
    });
  });

  test("counts a skip out again at the newer block", () => {
    const args = { first: 60, skip: 400, orderBy: "referrer__rank" };
    const it = query((q) => q.swaps(args, (s) => s.id));
    const pruned = failure("bad indexers: {0xab: Unavailable(missing block: 40, latest: 900)}");
    const hook = ({ text }, { index }) =>
      index > 4 && text.includes("number: 40") ? pruned : undefined;
    return withProxy(stack.capped, hook, async ({ url }) => {
      const client = createClient({ url, pagination: legacyStrategy, onWarning() {} });
      const result = await client.execute(it, { block: 40, onPruned: "advance" });
      expect(toPlain(result)).toEqual(await post(stack.unlimited, String(it)));
    });
  });

  test("never joins the halves of a split query across blocks", () => {
    const it = query((q) => q.swaps({ first: 5000 }, (s) => s.id.index));
    const part = query((q) => q.swaps({ first: 5000 }, (s) => s.index));
    const pruned = failure("bad indexers: {0xab: Unavailable(missing block: 54, latest: 900)}");
    const hook = ({ text }, { index }) =>
      index > 2 && text.includes("number: 54") ? pruned : undefined;
    return withProxy(stack.standard, hook, async (proxy) => {
      const transforms = [new SplitTransform(part.document)];
      const options = { block: 54, onPruned: "advance", transforms, pageSize: 100 };
      const client = createClient({ url: proxy.url });
      for (const call of [
        () => client.execute(it, options),
        () => gather(client.rows(it, options)),
      ]) {
        proxy.clear();
        await expect(call()).rejects.toMatchObject({
          code: "pruned",
          message: expect.stringContaining("without the split"),
        });
      }
    });
  });
});

describeWithServer("a subgraph that has failed", () => {
  test("is refused", async () => {
    const result = createClient({ url: stack.failing }).execute(all);
    await expect(result).rejects.toMatchObject({
      code: "indexing-error",
      message: expect.stringContaining("subgraphError"),
    });
  });

  test("is read on request, nested lists too, with a warning", () =>
    withLiveChain(async (live) => {
      const onWarning = vi.fn();
      const allowed = query((q) =>
        q.pools({ first: 6, subgraphError: "allow" }, (p) => p.swaps({ first: 999 }, (s) => s.id)),
      );
      const result = await createClient({ url: live.failing, pageSize: 4, onWarning }).execute(
        allowed,
      );
      const { data } = await (
        await fetch(live.failing, {
          method: "POST",
          body: JSON.stringify({ query: String(allowed) }),
        })
      ).json();
      expect(toPlain(result)).toEqual(data);
      expect(metadataOf(result)).toMatchObject({
        hasIndexingErrors: true,
        block: { number: expect.any(Number) },
      });
      expect(onWarning).toHaveBeenCalledExactlyOnceWith(
        expect.objectContaining({ code: "indexing-error" }),
      );
    }));
});

describeWithServer("atLeast", () => {
  test("waits for the block, and answers from it or a later one", () =>
    withLiveChain(async (live) => {
      const atLeast = (await live.block()).number + 1;
      const hook = async (_, { index }) => void (index === 2 && (await live.mine(2)));
      const result = await withProxy(live.url, hook, (proxy) =>
        createClient({ url: proxy.url, retries: 0, retryDelay: 5, pageSize: 100 }).execute(all, {
          atLeast,
        }),
      );
      expect(metadataOf(result).block.number).toBe(atLeast + 1);
      expect(idsOf(result.swaps)).toEqual(idsAt(sizes.tiny, atLeast + 1));
    }));

  test("says how far behind the subgraph is when it gives up", async () => {
    const client = createClient({
      url: stack.standard,
      atLeast: 100n,
      atLeastTimeout: 50,
      retryDelay: 5,
    });
    await expect(client.execute(all)).rejects.toMatchObject({
      code: "not-indexed",
      message: expect.stringContaining("is at block 64, 36 behind block 100"),
    });
  });
});
