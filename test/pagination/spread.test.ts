import { describe, expect, test } from "vitest";
import { createClient, toPlain } from "typed-subgraph";
import { query } from "../../generated/dex.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack } from "../support/stack.js";
import { gather } from "./join-pages.js";

const SHAPES = {
  "evenly spread": {},
  descending: { orderBy: "id", orderDirection: "desc" },
  "after a skip, and within the user's own bounds": {
    skip: 130,
    where: { id_gt: "0x10", id_lte: "0xe0" },
  },
  "with a hole in the middle": { where: { or: [{ id_lt: "0x40" }, { id_gt: "0xc0" }] } },
  "growing denser than the first page showed": {
    where: { or: [{ tick_gt: 50 }, { id_gt: "0x60" }] },
  },
};

describeWithServer("hashed ids are divided by guessing, and stay exact", () => {
  describe.each(Object.keys(SHAPES))("%s", (name) => {
    const it = (first) => query((q) => q.swaps({ first, ...SHAPES[name] }, (s) => s.index));
    const ways = {
      execute: async (client) => (await client.execute(it(Infinity))).swaps,
      rows: (client) => gather(client.rows(it(Infinity))),
    };

    test.each(Object.keys(ways))("%s", (way) =>
      withProxy(stack.capped, {}, async ({ url, requests }) => {
        const { swaps } = await post(stack.unlimited, String(it(9999)));
        expect(toPlain(await ways[way](createClient({ url, pageSize: 50 })))).toEqual(swaps);
        expect(requests.some(({ text }) => /id_[gl]te: \\"0x[\da-f]{12}\\"/.test(text))).toBe(true);
        expect(requests.length).toBeLessThan(swaps.length / 50);
      }),
    );
  });

  test("in a nested list too", async () => {
    const it = (first) =>
      query((q) => q.pools({ first: 40 }, (p) => p.swaps({ first }, (s) => s.index)));
    expect(toPlain(await createClient({ url: stack.capped }).execute(it(Infinity)))).toEqual(
      await post(stack.unlimited, String(it(9999))),
    );
  });
});
