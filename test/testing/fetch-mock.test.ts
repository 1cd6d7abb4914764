import { deepStrictEqual } from "node:assert";
import { expect, test, vi } from "vitest";
import { createClient, metadataOf, PaginationError } from "typed-subgraph";
import { query } from "../../generated/dex.js";
import { describeWithServer, post, stack } from "../support/stack.js";

/** A client whose `fetch` knows only the query's own text, and gives one answer to any request. */
async function mocked(it) {
  const data = await post(stack.unlimited, String(it));
  const fetch = vi.fn(async () => Response.json({ data }));
  return { fetch, client: createClient({ url: "/graphql", fetch }) };
}

describeWithServer("a fetch mock that answers what String(query) asks for", () => {
  test.each([
    ["a list with no id", (q) => q.swaps({ first: 5, skip: 3 }, (s) => s.amount)],
    ["a full page", (q) => q.swaps({ first: 1000, orderBy: "amount" }, (s) => s.tick)],
    ["a list with no first", (q) => q.swaps({ where: { index_lt: 7 } }, (s) => s.tick)],
    ["an entity that is not there", (q) => q.pool({ id: "0x00" }, (p) => p.fee)],
    [
      "nested lists",
      (q) => q.pools({ first: 3, orderBy: "volume" }, (p) => p.swaps({ first: 4 }, (s) => s.tick)),
    ],
    ["two lists", (q) => q.pools({ first: 2 }, (p) => p.fee).tokens({ first: 2 }, (t) => t.symbol)],
    [
      "an interface",
      (q) => q.events({ first: 9 }, (e) => e.timestamp.$on("Mint", (m) => m.amount)),
    ],
    ["a block", (q) => q.swaps({ first: 2, block: { number: 30 } }, (s) => s.amount)],
  ])("works at once for %s", async (_, select) => {
    const it = query(select);
    const { client, fetch } = await mocked(it);
    const result = await client.execute(it);
    deepStrictEqual(result, await createClient({ url: stack.standard }).execute(it));
    expect(fetch).toHaveBeenCalledOnce();
    expect(metadataOf(result).block).toBeUndefined();
  });

  test("works for rows, and for Infinity with less than a page", async () => {
    const { client } = await mocked(query((q) => q.swaps({ first: 3 }, (s) => s.index)));
    const indexes = [];
    const all = query((q) => q.swaps({ first: Infinity, orderBy: "index" }, (s) => s.index));
    for await (const { index } of client.rows(all)) indexes.push({ index });
    expect(indexes).toEqual((await post(stack.unlimited, "{ swaps(first: 3) { index } }")).swaps);
  });

  test("says at once what is missing, where a list has to be paged", async () => {
    const it = query((q) => q.swaps({ first: 1500 }, (s) => s.amount));
    const { client, fetch } = await mocked(it);
    const error = await client.execute(it).catch((error) => error);
    expect(error).toBeInstanceOf(PaginationError);
    expect(error.message).toMatch(/lacks _ts_meta.*typed-subgraph\/testing/);
    expect(fetch).toHaveBeenCalledOnce();
  });
});
