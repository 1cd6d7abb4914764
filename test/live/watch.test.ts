import { expect, onTestFinished, test, vi } from "vitest";
import { createClient, metadataOf, watch } from "typed-subgraph";
import { query, Ticker } from "../../generated/dex.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack, withLiveChain } from "../support/stack.js";

const ticker = query((q) => q.tickers({ first: 1 }, (t) => t.blockNumber.blockHash));
const at = ({ number, hash }) => ({ tickers: [{ blockNumber: number, blockHash: hash }] });
const isPoll = ({ text }) => !/tickers|tokens/.test(text);
const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

/** Gives a real server's answers from an older block, as if that were its head. */
const rewind =
  (number, url) =>
  ({ body }, { forward }) => {
    const older = `block: {number: ${number}}) {`;
    const query = body.query
      .replace(/ _meta(\(.*\))? {/g, ` _meta(${older}`)
      .replace(/ tickers.* {/, ` tickers(first: 1, ${older}`);
    return forward({ url, body: { query } });
  };

/** Watches through a proxy on the live chain, and collects what is yielded. */
const watching = (it, options, task) =>
  withLiveChain(async (live) => {
    const head = await live.mine();
    await withProxy(live.url, {}, async (proxy) => {
      const [seen, controller] = [[], new AbortController()];
      const client = createClient({ url: proxy.url, retries: 0 });
      const ended = (async () => {
        const { signal } = controller;
        for await (const result of watch(client, it, { interval: 10, signal, ...options }))
          seen.push(result);
      })().catch((error) => error);
      const polls = async (count) => {
        const before = proxy.requests.length;
        await eventually(() => expect(proxy.requests.length).toBeGreaterThan(before + count));
      };
      try {
        await eventually(() => expect(seen).toHaveLength(1));
        await task({ live, head, proxy, seen, polls, ended });
      } finally {
        controller.abort();
        await ended;
      }
    });
  });

describeWithServer("watch", () => {
  test("yields each change, follows a reorg, and idles on one small request", () =>
    watching(ticker, {}, async ({ live, head, proxy, seen, polls }) => {
      await polls(3);
      expect(proxy.requests.slice(1).every(isPoll)).toBe(true);
      expect(proxy.requests[1].responseBytes).toBeLessThan(500);
      const next = await live.mine();
      await eventually(() => expect(seen).toEqual([at(head), at(next)]));
      const fork = await live.reorg(2);
      await eventually(() => expect(seen.at(-1)).toEqual(at(fork)));
      const numbers = seen.map((it) => metadataOf(it).block.number);
      expect(numbers).toEqual(numbers.toSorted((a, b) => a - b));
    }));

  test("yields nothing for a block that leaves the result as it was", () =>
    watching(
      query((q) =>
        q.tokens({ first: 1, orderBy: "name", where: { name: "Graph 6" } }, (t) => t.id),
      ),
      {},
      async ({ live, proxy, seen, polls }) => {
        await live.mine();
        await polls(4);
        expect([seen.length, proxy.requests.filter((it) => !isPoll(it)).length]).toEqual([1, 2]);
      },
    ));

  test("does not go back when a lagging indexer answers, and survives passing faults", () => {
    const errors = [];
    return watching(
      ticker,
      { onError: ({ code }) => errors.push(code) },
      async ({ live, head, proxy, seen, polls }) => {
        proxy.hook = rewind(head.number - 2, live.url);
        await polls(3);
        proxy.hook = () => ({ status: 503 });
        await polls(2);
        const next = await live.mine();
        proxy.hook = undefined;
        await eventually(() => expect(seen).toEqual([at(head), at(next)]));
        expect(new Set(errors)).toEqual(new Set(["unavailable"]));
      },
    );
  });

  test("follows a new deployment whose head is lower, and not the old one's laggards", () =>
    watching(ticker, {}, async ({ live, head, proxy, seen, polls }) => {
      proxy.hook = rewind(head.number - 2, live.twin);
      await eventually(() => expect(seen).toHaveLength(2));
      expect(seen[1].tickers[0].blockNumber).toBe(head.number - 2);
      expect(metadataOf(seen[1]).deployment).not.toBe(metadataOf(seen[0]).deployment);
      proxy.hook = rewind(head.number - 1, live.url);
      await polls(3);
      proxy.hook = undefined;
      await eventually(() => expect(seen.slice(2)).toEqual([at(head)]));
    }));

  test("says so, once, when the same deployment stays at a lower head", () => {
    const onWarning = vi.spyOn(console, "warn").mockImplementation(() => {});
    onTestFinished(() => onWarning.mockRestore());
    return watching(ticker, { onWarning }, async ({ live, head, proxy, seen, polls }) => {
      proxy.hook = rewind(head.number - 2, live.url);
      await polls(14);
      expect(onWarning.mock.calls).toMatchObject([[{ code: "older-block" }]]);
      expect(seen).toHaveLength(1);
    });
  });

  test("keeps the identity of what did not change", () =>
    watching(
      query((q) =>
        q
          .swaps({ first: 30, orderBy: "index", orderDirection: "desc" }, (s) => s.index.amount0)
          .tokens({ first: 2, orderBy: "decimals" }, (t) => t.decimals),
      ),
      {},
      async ({ live, head, seen }) => {
        const next = await live.mine();
        await eventually(() => expect(seen).toHaveLength(2));
        const [before, after] = seen;
        const kept = after.swaps.filter(({ index }) => index <= before.swaps[0].index);
        expect(kept.length).toBeGreaterThan(0);
        expect(kept.filter((row, index) => row !== before.swaps[index])).toEqual([]);
        expect(after.tokens).toBe(before.tokens);
        expect(seen.map((it) => metadataOf(it).block.number)).toEqual([head.number, next.number]);
      },
    ));

  test("reads behind the head when asked to", () =>
    watching(ticker, { behind: 2 }, async ({ live, head, seen }) => {
      await live.mine();
      await eventually(() =>
        expect(seen.map((it) => it.tickers[0].blockNumber)).toEqual([
          head.number - 2,
          head.number - 1,
        ]),
      );
    }));

  test("ends on a lasting fault", () =>
    watching(ticker, {}, async ({ proxy, ended }) => {
      proxy.hook = () => ({ status: 401 });
      expect(await ended).toMatchObject({ code: "auth" });
    }));

  test("stops asking when the loop is left", () =>
    withProxy(stack.standard, {}, async (proxy) => {
      for await (const result of watch(createClient({ url: proxy.url }), ticker, { interval: 1 })) {
        expect(result).toEqual(await post(stack.standard, String(ticker)));
        break;
      }
      await post(stack.standard, String(ticker));
      expect(proxy.requests).toHaveLength(1);
    }));
});

describeWithServer("watch also", () => {
  test("sees a change in a value that hides its state", () => {
    class Hidden {
      #value;
      constructor(value) {
        this.#value = value;
      }
      read = () => this.#value;
    }
    const hidden = Ticker.synthetic(
      (t) => t.blockNumber,
      (t) => new Hidden(t.blockNumber),
    );
    return watching(
      query((q) => q.tickers({ first: 1 }, (t) => t.$with({ hidden }))),
      {},
      async ({ live, seen }) => {
        const { number } = await live.mine();
        await eventually(() => expect(seen.at(-1).tickers[0].hidden.read()).toBe(number));
      },
    );
  });

  test("follows a failed subgraph where the query allows that", () =>
    withLiveChain(async (live) => {
      const it = query((q) =>
        q.tickers({ first: 1, subgraphError: "allow" }, (t) => t.blockNumber),
      );
      const results = watch(createClient({ url: live.failing, onWarning() {} }), it, {
        interval: 10,
      });
      await results.next();
      const { number } = await live.mine();
      expect((await results.next()).value).toEqual({ tickers: [{ blockNumber: number }] });
      await results.return();
    }));
});
