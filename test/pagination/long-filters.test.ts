import { expect, test } from "vitest";
import { count, createClient, toPlain } from "typed-subgraph";
import { paths, query } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack } from "../support/stack.js";
import { gather } from "./join-pages.js";

const { swaps } = model();
const senders = [...new Set(swaps.map(({ sender }) => sender))].slice(0, 12);
const hex = (n, bytes) => `0x${n.toString(16).padStart(2 * bytes, "0")}`;

/** The values, each of them twice, spread among others that match nothing. */
function among(values, length, other) {
  const list = Array.from({ length }, (_, index) => other(index));
  [...values, ...values].forEach((value, index) => {
    list[Math.floor((index * length) / (2 * values.length))] = value;
  });
  return list;
}

const addresses = (length) => among(senders, length, (n) => hex(n, 20));
const refusingOver = (bytes) => (request) =>
  request.text.length > bytes ? { status: 413, body: "Payload Too Large" } : undefined;
const gateway = refusingOver(2 * 2 ** 20);

const flat = (first, where, order) =>
  query((q) => q.swaps({ first, where, ...order }, (s) => s.index));
const nested = (first, where) =>
  query((q) => q.pools({ first: 40 }, (p) => p.swaps({ first, where }, (s) => s.index)));

describeWithServer("a long filter", () => {
  test.each([
    ["at the root", flat, 4000],
    ["in a nested list", nested, 2000],
  ])("is sent once a request: %s", (_, queryOf, length) =>
    withProxy(stack.capped, gateway, async ({ url, requests }) => {
      const sender_in = addresses(length);
      const result = await createClient({ url }).execute(queryOf(Infinity, { sender_in }));
      const short = queryOf(9999, { sender_in: senders });
      expect(toPlain(result)).toEqual(await post(stack.unlimited, String(short)));
      expect(requests.some(({ body }) => body.query.split("sender_in").length > 3)).toBe(true);
      for (const { text } of requests) expect(text.split(sender_in[1])).toHaveLength(2);
    }),
  );

  test("is divided after a 413, and the client keeps to that cap", () =>
    withProxy(stack.standard, refusingOver(60_000), async (proxy) => {
      const client = createClient({ url: proxy.url });
      const order = { orderBy: "memo", skip: 20 };
      const expected = await post(
        stack.unlimited,
        String(flat(700, { sender_in: senders }, order)),
      );
      for (const isFirst of [true, false]) {
        proxy.clear();
        const result = await client.execute(flat(700, { sender_in: addresses(4000) }, order));
        expect(toPlain(result)).toEqual(expected);
        expect(proxy.requests.some(({ status }) => status === 413)).toBe(isFirst);
      }
    }));
});

describeWithServer("an _in list that no statement can hold", () => {
  const indexes = swaps.map(({ index }) => index).filter((index) => index % 2);

  test.each([
    [33_000, { orderBy: "timestamp", orderDirection: "desc", skip: 150 }],
    [33_000, { orderBy: "referrer__label" }],
    [200_000, {}],
  ])("is divided, and its rows are merged and counted: %d values, %j", (length, order) =>
    withProxy(stack.standard, gateway, async ({ url }) => {
      const client = createClient({ url });
      const where = { index_in: among(indexes, length, (n) => -1 - n) };
      const expected = await post(
        stack.unlimited,
        String(flat(9999, { index_in: indexes }, order)),
      );
      expect(toPlain(await gather(client.rows(flat(Infinity, where, order))))).toEqual(
        expected.swaps,
      );
      expect(await count(client, paths.Query.swaps({ where }))).toBe(indexes.length);
    }),
  );

  test("of ids, or of addresses under or, is divided too", () =>
    withProxy(stack.standard, gateway, async ({ url }) => {
      const ids = swaps.slice(0, 300).map(({ id }) => id);
      const client = createClient({ url });
      for (const [long, short] of [
        [{ id_in: among(ids, 33_000, (n) => hex(n, 32)) }, { id_in: ids }],
        [
          { or: [{ sender_in: addresses(60_000) }, { tick: 0 }] },
          { or: [{ sender_in: senders }, { tick: 0 }] },
        ],
      ]) {
        expect(toPlain(await client.execute(flat(Infinity, long, { orderBy: "tick" })))).toEqual(
          await post(stack.unlimited, String(flat(9999, short, { orderBy: "tick" }))),
        );
      }
    }));

  test("in a nested list has each part asked of many parents at once", () =>
    withProxy(stack.standard, refusingOver(60_000), async ({ url, requests }) => {
      const it = nested(Infinity, { sender_in: addresses(2000) });
      expect(toPlain(await createClient({ url }).execute(it))).toEqual(
        await post(stack.unlimited, String(nested(9999, { sender_in: senders }))),
      );
      expect(requests.length).toBeLessThan(25);
    }));

  test("is divided though a longer one beside it cannot be", async () => {
    const [index_in, index_not_in] = [indexes, indexes.slice(0, 99)];
    const where = {
      index_in: among(index_in, 3000, (n) => -1 - n),
      index_not_in: among(index_not_in, 30_000, (n) => -1 - n),
    };
    expect(toPlain(await createClient({ url: stack.standard }).execute(flat(50, where)))).toEqual(
      await post(stack.unlimited, String(flat(50, { index_in, index_not_in }))),
    );
  });

  test("is refused by name where it cannot be divided", () =>
    withProxy(stack.standard, {}, async ({ url, requests }) => {
      const where = { index_not_in: among(indexes, 33_000, (n) => -1 - n) };
      const error = await failureOf(createClient({ url }).execute(flat(10, where)));
      expect(error).toMatchObject({ name: "PaginationError", list: "swaps" });
      expect(error.message).toMatch(/index_not_in is too long.*cannot be divided/);
      expect(requests).toEqual([]);
    }));
});
