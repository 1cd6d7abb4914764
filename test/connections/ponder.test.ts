import { describe, expect, test } from "vitest";
import { _, metadataOf } from "typed-subgraph";
import { parse } from "typed-subgraph/parse";
import { gather } from "../pagination/join-pages.js";
import { randomSource } from "../support/random.js";
import { range } from "./library.js";
import { servePonder, sorted } from "./ponder-server.js";

const table = range(30).map((id) => ({ id, fee: id % 3 ? id % 7 : null }));
const ids = (rows) => rows.map(({ id }) => id);

test("any order, offset and limit gives the table's rows, also from any checkpoint", async () => {
  const { client, schema } = await servePonder(table);
  const { int, pick } = randomSource(1);
  for (let count = 0; count < 30; count++) {
    const args = {
      orderBy: pick(["id", "fee", "fee"]),
      orderDirection: pick(["asc", "desc"]),
      offset: pick([0, 0, int(1, 25)]),
      limit: pick([Infinity, 20, int(1, 35)]),
    };
    const pageSize = pick([5, 10, int(4, 25)]);
    const label = JSON.stringify({ ...args, pageSize });
    const it = schema.query(_.swaps(args, _.items(_.id).pageInfo(_.hasNextPage)));
    const end = args.offset + args.limit;
    const expected = ids(sorted(table, args).slice(args.offset, end));

    const { swaps } = await client.execute(it, { pageSize });
    expect([ids(swaps.items), swaps.pageInfo.hasNextPage], label).toEqual([expected, end < 30]);
    const pages = await gather(client.pages(it, { pageSize }));
    const cut = int(0, pages.length - 1);
    const resume = JSON.parse(JSON.stringify(metadataOf(pages[cut]).checkpoint));
    const before = pages.slice(0, cut + 1).flatMap(({ swaps }) => swaps.items);
    const rest = await gather(client.rows(it, { pageSize, resume }));
    expect(ids([...before, ...rest]), label).toEqual(expected);
  }
});

describe("where there is no offset, an order that may be null", () => {
  const run = async (rows, orderDirection, pageSize) => {
    const { client, schema } = await servePonder(rows, { hasOffset: false });
    const args = { orderBy: "fee", orderDirection, limit: Infinity };
    const found = await gather(
      client.rows(schema.query(_.swaps(args, _.items(_.id))), { pageSize }),
    );
    expect(ids(found)).toEqual(ids(sorted(rows, args)));
  };

  test.each([
    ["no row has a null", table.filter(({ fee }) => fee !== null), "asc", 5],
    ["the first page passes the nulls", table, "desc", 11],
    ["one page holds every row", table, "asc", 30],
  ])("is exact if %s", (__, ...rest) => run(...rest));

  test.each(["asc", "desc"])("is refused if the cursors would lose rows (%s)", (direction) =>
    expect(run(table, direction, 5)).rejects.toThrow(/pass over rows whose order key is null/),
  );
});

describe("a query that fits Ponder's caps still does when it is paged", () => {
  const groups = (make) => range(7).map(make);
  test.each([
    ["a long filter", { OR: range(400).map((id) => ({ id })) }],
    [
      "a filter of many short lists",
      { OR: groups((a) => ({ OR: groups(() => ({ OR: groups((b) => ({ id: 7 * a + b })) })) })) },
    ],
  ])("with %s in a variable", async (__, where) => {
    const { client, schema } = await servePonder(table);
    const it = parse(
      schema,
      "query ($w: swapFilter) { swaps(where: $w, limit: 30) { items { id } } }",
    );
    const rows = await gather(client.rows(it, { variables: { w: where }, pageSize: 20 }));
    expect(ids(rows)).toEqual(range(30));
  });

  test("with 30 aliases", async () => {
    const { client, schema } = await servePonder(table);
    const lists = range(30).map((n) => `a${n}: swaps(limit: 3) { items { id } }`);
    const result = await client.execute(parse(schema, `{ ${lists.join(" ")} }`), { pageSize: 2 });
    expect(Object.values(result).map(({ items }) => ids(items))).toEqual(Array(30).fill([0, 1, 2]));
  });
});
