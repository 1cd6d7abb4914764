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

/** No row's id is this short. */
const GUESSED_ID = /id_[gl]te: "(0x[\da-f]{12})"/g;

const guessesIn = (requests, pattern) => [
  ...new Set(requests.flatMap(({ body }) => [...body.query.matchAll(pattern)].map(([, it]) => it))),
];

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
        expect(guessesIn(requests, GUESSED_ID).length).toBeGreaterThan(5);
        expect(requests.length).toBeLessThan(swaps.length / 50);
      }),
    );
  });

  test("in a nested list too", () =>
    withProxy(stack.capped, {}, async ({ url, requests }) => {
      const it = (first) =>
        query((q) => q.pools({ first: 40 }, (p) => p.swaps({ first }, (s) => s.index)));
      expect(toPlain(await createClient({ url }).execute(it(Infinity)))).toEqual(
        await post(stack.unlimited, String(it(9999))),
      );
      expect(guessesIn(requests, GUESSED_ID).length).toBeGreaterThan(5);
    }));

  test("up to a finite first", () =>
    withProxy(stack.capped, {}, async ({ url, requests }) => {
      const it = query((q) => q.swaps({ first: 1500 }, (s) => s.index));
      expect(toPlain(await createClient({ url }).execute(it))).toEqual(
        await post(stack.unlimited, String(it)),
      );
      expect(guessesIn(requests, GUESSED_ID).length).toBeGreaterThan(5);
    }));
});

describeWithServer("a numeric key is divided by guessing, within the user's bounds", () => {
  test.each(["asc", "desc"])("%s", (orderDirection) =>
    withProxy(stack.capped, {}, async ({ url, requests }) => {
      const where = { index_gte: 700, index_lte: 1900 };
      const it = (first) =>
        query((q) => q.swaps({ first, where, orderBy: "index", orderDirection }, (s) => s.id));
      expect(toPlain(await createClient({ url }).execute(it(Infinity)))).toEqual(
        await post(stack.unlimited, String(it(9999))),
      );
      // A cursor moves on with the one operator, and only a guess ends a range with the other.
      const ends = orderDirection === "asc" ? /index_lt: (-?\d+)/g : /index_gt: (-?\d+)/g;
      const guesses = guessesIn(requests, ends).map(Number);
      expect(guesses.length).toBeGreaterThan(5);
      expect(guesses.filter((key) => key < 700 || key > 1900)).toEqual([]);
    }),
  );
});

describeWithServer("keys that thin out are not guessed for long", () => {
  test.each(["asc", "desc"])("%s", (orderDirection) =>
    withProxy(stack.standard, {}, async ({ url, requests }) => {
      const it = query((q) =>
        q.swaps({ first: 9999, orderBy: "amount", orderDirection }, (s) => s.index),
      );
      expect(toPlain(await createClient({ url, pageSize: 40 }).execute(it))).toEqual(
        await post(stack.unlimited, String(it)),
      );
      expect(requests.length).toBeLessThan(25);
    }),
  );
});
