import { expect, test } from "vitest";
import {
  createClient,
  legacyStrategy,
  metadataOf,
  shallowStrategy,
  skipStrategy,
  toPlain,
} from "typed-subgraph";
import { query } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack } from "../support/stack.js";
import { gather } from "./join-pages.js";

const { pools, swaps } = model();
/** Four pools with enough swaps, in the server's order. */
const busy = pools
  .map(({ id }) => id)
  .filter((id) => swaps.filter((swap) => swap.pool === id).length > 6)
  .sort()
  .slice(0, 4);
const nested = query((q) =>
  q.pools({ first: 4, where: { id_in: busy } }, (p) => p.id.swaps({ first: 6 }, (s) => s.id)),
);

/** What each request asks about: `P` for a page of pools, and a number for a page of one's swaps. */
function requestsOf(pagination, delay = 0) {
  return withProxy(stack.standard, { delay }, async (proxy) => {
    const result = await createClient({ url: proxy.url, pagination, pageSize: 2 }).execute(nested);
    expect(toPlain(result)).toEqual(await post(stack.unlimited, String(nested)));
    const order = proxy.requests.map(({ body }) =>
      [...body.query.matchAll(/\bpools\(|\bpool\(id: "(\w+)"/g)]
        .map(([, id]) => (id ? busy.indexOf(id) : "P"))
        .join(""),
    );
    return { order, peak: proxy.peakInFlight };
  });
}

describeWithServer("the order of requests", () => {
  test("legacy goes depth first, one page at a time", async () => {
    const order = ["P", "0", "0", "1", "1", "P", "2", "2", "3", "3"];
    expect(await requestsOf(legacyStrategy)).toEqual({ order, peak: 1 });
  });

  test("shallow goes level by level", async () => {
    expect(await requestsOf(shallowStrategy)).toEqual({
      order: ["P", "P", "0123", "0123"],
      peak: 1,
    });
  });

  test("the default asks for all that it can at once", async () => {
    expect((await requestsOf(undefined)).order).toEqual(["P", "01P", "23"]);
  });

  test("the default has several requests in flight on one long list", () =>
    withProxy(stack.capped, { delay: 20 }, async (proxy) => {
      const all = query((q) => q.swaps({ first: Infinity, orderBy: "timestamp" }, (s) => s.id));
      expect((await createClient({ url: proxy.url }).execute(all)).swaps).toHaveLength(2600);
      expect(proxy.peakInFlight).toBeGreaterThan(1);
    }));

  test("skip sends the query once, as it is", async () => {
    expect(await requestsOf(skipStrategy)).toEqual({ order: ["P"], peak: 1 });
  });
});

describeWithServer("the skip strategy", () => {
  test("never cuts a list short", async () => {
    const client = createClient({ url: stack.capped, pagination: skipStrategy });
    const run = (first) => client.execute(query((q) => q.swaps({ first }, (s) => s.id)));
    await expect(run(60)).rejects.toMatchObject({ code: "limit" });
    await expect(run(Infinity)).rejects.toMatchObject({
      name: "PaginationError",
      list: "swaps",
      strategy: "skip",
    });
  });
});

describeWithServer("a strategy of one's own", () => {
  /** Pages a query's one root list with `skip` alone. */
  const offsets = {
    name: "offsets",
    start({ fields: [field], pageSize, resume = 0 }) {
      const int = (name, value) => ({ name, value: { kind: "int", value: String(value) } });
      let [skip, busy, page] = [resume, false, undefined];
      return {
        next() {
          if (busy || page) return undefined;
          busy = true;
          return {
            selections: [{ ...field, arguments: [int("first", pageSize), int("skip", skip)] }],
          };
        },
        receive(_, data) {
          const { length } = data[field.name];
          [skip, busy] = [skip + length, false];
          page = { data, last: length < pageSize, position: skip };
        },
        take() {
          const taken = page;
          page = undefined;
          return taken;
        },
      };
    },
  };

  test("gets pinning, decoding and checkpoints from the client", () =>
    withProxy(stack.standard, {}, async (proxy) => {
      const client = createClient({ url: proxy.url, pagination: offsets });
      const all = query((q) => q.swaps({ first: Infinity }, (s) => s.id.amount));
      const [first] = await gather(client.pages(all), 1);
      const rest = await gather(client.rows(all, { resume: metadataOf(first).checkpoint }));
      const expected = swaps.map(({ id, amount }) => ({ id, amount: BigInt(amount) }));
      expect([...first.swaps, ...rest]).toEqual(expected.sort((a, b) => (a.id < b.id ? -1 : 1)));
      expect(proxy.requests.at(-1).body.query).toContain("skip: 2000, block: {number: 64}");
    }));
});
