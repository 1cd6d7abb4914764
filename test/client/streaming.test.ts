import { execFile } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { expect, test, vi } from "vitest";
import { createClient, metadataOf, toPlain } from "typed-subgraph";
import { parse } from "typed-subgraph/parse";
import { query, Swap, schema } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { gather, joinPages } from "../pagination/join-pages.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack, withLiveChain } from "../support/stack.js";
import { nested } from "./nested-query.js";

const ids = model()
  .swaps.map(({ id }) => id)
  .sort();
const all = query((q) => q.swaps({ first: Infinity }, (s) => s.id));
const flat = (pools) =>
  pools.flatMap((pool) => pool.swaps.map((swap) => `${pool.id} ${swap.index}`));

/** The pages up to the first that ends inside a pool's swaps. */
async function untilInsideARow(client) {
  const pages = [];
  for await (const page of client.pages(nested)) {
    pages.push(page);
    if (page.pools.at(-1).swaps.length === 1000) break;
  }
  return pages;
}

describeWithServer("pages and rows", () => {
  test("yield entities in order, however the responses overtake one another", () =>
    withProxy(
      stack.standard,
      (_, { index }) => sleep(index % 3 ? 0 : 40),
      async (proxy) => {
        const rows = await gather(createClient({ url: proxy.url, pageSize: 30 }).rows(all));
        expect(rows.map(({ id }) => id)).toEqual(ids);
        expect(rows[0]).toBeInstanceOf(Swap);
      },
    ));

  test("say which parents repeat, unless rows are to be whole", async () => {
    const client = createClient({ url: stack.standard });
    const expected = await post(stack.unlimited, String(nested));
    const pages = await gather(client.pages(nested));
    expect(pages.map((page) => metadataOf(page).continued)).toEqual([[], ["pools"]]);
    expect(pages[1].pools[0].id).toBe(pages[0].pools.at(-1).id);
    expect(joinPages(pages)).toEqual(expected);

    const whole = await gather(client.pages(nested, { wholeRows: true }));
    expect(toPlain(whole.flatMap((page) => page.pools))).toEqual(expected.pools);
  });

  test("give one page for an empty result, and no empty page after a full one", async () => {
    const client = createClient({ url: stack.standard, pageSize: 50 });
    const sizes = async (index_lt) => {
      const some = query((q) => q.swaps({ first: Infinity, where: { index_lt } }, (s) => s.id));
      return (await gather(client.pages(some))).map((page) => page.swaps.length);
    };
    expect([await sizes(0), await sizes(50), await sizes(101)]).toEqual([[0], [50], [50, 50, 1]]);
  });

  test("rows needs exactly one root list", async () => {
    const two = query((q) => q.swaps((s) => s.id).pools((p) => p.id));
    await expect(gather(createClient({ url: stack.standard }).rows(two))).rejects.toThrow(
      /has 2.*Use pages/,
    );
  });

  test("fetch nothing ahead of the first page, and a bounded amount after it", () =>
    withProxy(stack.standard, {}, async (proxy) => {
      let fetched = 0;
      const onProgress = ({ rows }) => (fetched = rows);
      const pages = createClient({ url: proxy.url, pageSize: 10 }).pages(all, { onProgress });
      await pages.next();
      await sleep(100);
      expect(proxy.requests).toHaveLength(1);

      for (let read = 20; read <= 200; read += 10) await pages.next();
      for (let before; before !== proxy.requests.length || proxy.inFlight; await sleep(150)) {
        before = proxy.requests.length;
      }
      expect(fetched).toBeGreaterThan(200);
      expect(fetched).toBeLessThanOrEqual(200 + 24 * 10);
      await pages.return();
    }));

  test("spread wide rows over requests, so that no response fills the buffer", () =>
    withProxy(stack.standard, {}, async ({ url, requests }) => {
      // With 200 values in a row, the buffer holds 1,200 rows.
      const fields = Array.from({ length: 199 }, (_, index) => `a${index}: tick`).join(" ");
      const wide = parse(schema, `{ swaps(first: 2000) { id ${fields} } }`);
      const rows = await gather(createClient({ url, pageSize: 100 }).rows(wide));
      expect(rows.map(({ id }) => id)).toEqual(ids.slice(0, 2000));
      const pages = requests.map(({ body }) => body.query.split("a198:").length - 1);
      // A guessed page is expected to bring 60 rows.
      expect(Math.max(...pages)).toBeLessThanOrEqual(10);
    }));

  test.each(["break", "signal"])("stop their requests on %s", (how) =>
    withProxy(
      stack.standard,
      (_, { index }) => (index > 1 ? { fault: "hang" } : undefined),
      async (proxy) => {
        const controller = new AbortController();
        const reason = new Error("enough");
        const read = async () => {
          const options = { signal: controller.signal, pageSize: 10 };
          for await (const row of createClient({ url: proxy.url }).rows(all, options)) {
            if (row.id !== ids[15]) continue;
            await vi.waitFor(() => expect(proxy.inFlight).toBeGreaterThan(0));
            if (how === "break") return "left";
            controller.abort(reason);
          }
        };
        expect(await read().catch((error) => error)).toBe(how === "break" ? "left" : reason);
        await vi.waitFor(() => expect(proxy.inFlight).toBe(0));
        expect(proxy.requests.slice(2).every(({ aborted }) => aborted)).toBe(true);
      },
    ),
  );

  test("onProgress reports rows, requests and bytes", () =>
    withProxy(stack.standard, {}, async (proxy) => {
      const onProgress = vi.fn();
      await createClient({ url: proxy.url }).execute(all, { onProgress });
      const [first, second] = proxy.requests.map(({ responseBytes }) => responseBytes);
      expect(onProgress.mock.calls.flat()).toEqual([
        { rows: 1000, requests: 1, bytes: first },
        { rows: 2600, requests: 2, bytes: first + second },
      ]);
    }));
});

describeWithServer("a checkpoint", () => {
  test("continues in a new process, in the middle of a nested list", async () => {
    const before = await untilInsideARow(createClient({ url: stack.standard }));
    const checkpoint = JSON.stringify(metadataOf(before.at(-1)).checkpoint);
    expect(checkpoint.length).toBeLessThan(600);

    const child = new URL("resume-child.ts", import.meta.url).pathname;
    const { stdout } = await promisify(execFile)(process.execPath, [
      "--import",
      "tsx",
      child,
      stack.capped,
      checkpoint,
    ]);
    const after = stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(after[0].continued).toEqual(["pools"]);
    const pools = [...before, ...after.map(({ page }) => page)].flatMap((page) => page.pools);
    expect(flat(pools)).toEqual(flat((await post(stack.unlimited, String(nested))).pools));
  });

  test("is refused when it cannot continue the query exactly", async () => {
    const client = createClient({ url: stack.standard, pageSize: 10 });
    const some = query((q, vars) =>
      q.swaps({ first: 50, where: { index_gt: vars.from } }, (s) => s.id),
    );
    const variables = { from: 5 };
    const { checkpoint } = metadataOf((await gather(client.pages(some, { variables }), 1))[0]);
    const refusal = (it, options, other = client) =>
      gather(other.pages(it, { variables, resume: checkpoint, ...options })).catch(
        (error) => `${error.code}: ${error.message}`,
      );

    expect(await refusal(all, { variables: {} })).toMatch(/^bad-checkpoint: .*another query/);
    expect(await refusal(some, { variables: { from: 6 } })).toMatch(
      /^bad-checkpoint: .*other variables/,
    );
    expect(await refusal(some, { block: 60 })).toMatch(/^bad-checkpoint: .*at block 64/);
    expect(await refusal(some, { resume: { ...checkpoint, version: 3 } })).toMatch(/Upgrade/);
    expect(await refusal(some, { resume: JSON.stringify(checkpoint) })).toMatch(/parsed/);
    await withLiveChain(async (live) => {
      const [page] = await gather(createClient({ url: live.url, pageSize: 10 }).pages(all), 1);
      const options = { variables: {}, resume: metadataOf(page).checkpoint };
      expect(await refusal(all, options, createClient({ url: live.twin }))).toMatch(
        /^deployment-changed: /,
      );
    });
  });

  test("from inside a row is refused where rows must be whole", async () => {
    const client = createClient({ url: stack.standard });
    const resume = metadataOf((await untilInsideARow(client)).at(-1)).checkpoint;
    await expect(gather(client.rows(nested, { resume }))).rejects.toThrow("inside a row");
  });
});

describeWithServer("the one list of rows", () => {
  const rowsOf = (text, variables) =>
    gather(createClient({ url: stack.capped }).rows(parse(schema, text), { variables }));

  test("counts those under a root object too", async () => {
    await expect(rowsOf('{ tokens { id } pool(id: "a") { swaps { id } } }')).rejects.toThrow(
      /has 2/,
    );
  });

  test("is chosen by the variables", async () => {
    const text =
      "query ($b: Boolean!) { mints(first: 1) @include(if: $b) { id } burns(first: Infinity) @skip(if: $b) { id } }";
    expect(await rowsOf(text, { b: false })).toEqual(
      (await post(stack.unlimited, "{ burns(first: 999) { id } }")).burns,
    );
  });
});
