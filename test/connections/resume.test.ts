import { describe, expect, test, vi } from "vitest";
import { _, metadataOf } from "typed-subgraph";
import { gather } from "../pagination/join-pages.js";
import { failureOf } from "../support/failure.js";
import stored from "./fixtures/checkpoint-1.json" with { type: "json" };
import { library, range } from "./library.js";

const both = _.shelf(_.books({ first: 240 }, _.nodes(_.n))).notes({ first: 110 }, _.nodes(_.n));
const numbersIn = ({ shelf, notes }) =>
  [shelf.books, notes].map(({ nodes }) => nodes.map(({ n }) => n));

test("pages goes on from each page's checkpoint, beside one that has ended", async () => {
  const { client, schema } = await library();
  const it = schema.query(
    _.shelf(_.name.books({ first: 240 }, _.nodes(_.n))).notes(
      { first: 110 },
      _.nodes(_.n).pageInfo(_.endCursor.hasNextPage),
    ),
  );
  const pages = await gather(client.pages(it));
  expect(
    pages.map(({ shelf, notes }) => [shelf.name, shelf.books.nodes.length, notes.nodes.length]),
  ).toEqual([
    ["all", 100, 100],
    ["all", 100, 10],
    ["all", 40, 0],
  ]);
  for (const index of [0, 1]) {
    const resume = JSON.parse(JSON.stringify(metadataOf(pages[index]).checkpoint));
    expect(await gather(client.pages(it, { resume }))).toEqual(pages.slice(index + 1));
  }
});

test("execute gives exactly the rest, under a root object and on the root", async () => {
  const { client, schema } = await library();
  const it = schema.query(both);
  const pages = await gather(client.pages(it));
  for (const [index, page] of pages.entries()) {
    const rest = await client.execute(it, { resume: metadataOf(page).checkpoint });
    expect(numbersIn(rest)).toEqual([240, 110].map((n) => range(n).slice(100 * (index + 1))));
  }
});

test("a parent that has gone is an error, and not the end of its list", async () => {
  const { client, schema } = await library({ shelf: () => null });
  await expect(client.execute(schema.query(both), { resume: stored })).rejects.toThrow(
    /shelf.books: its parent is gone/,
  );
});

test("pages need no structuredClone", async () => {
  const { client, schema } = await library();
  vi.stubGlobal("structuredClone", undefined);
  try {
    const pages = await gather(client.pages(schema.query(both)));
    expect(pages.flatMap((page) => numbersIn(page)[0])).toEqual(range(240));
  } finally {
    vi.unstubAllGlobals();
  }
});

describe("a checkpoint of format 1", () => {
  test("goes on", async () => {
    const { client, schema } = await library();
    const rest = await client.execute(schema.query(both), { resume: stored });
    expect(numbersIn(rest)).toEqual([range(240).slice(100), range(110).slice(100)]);
  });

  const { notes, "shelf.books": books } = stored.position;
  test.each(
    [
      ...[null, 5, "", [], {}, { notes }, { notes, "shelf.book": books }],
      { ...stored.position, shelf: books },
      ...[null, true, "ab", [], [10], [10, null], [10, {}], [10, "\ud800"], [...notes, 1]]
        .concat([-1, 1.5, 111, "10"].map((left) => [left, notes[1]]))
        .map((notes) => ({ ...stored.position, notes })),
    ].map((it) => [it]),
  )("is refused with the position %j", async (position) => {
    const { client, schema } = await library();
    const resume = { ...stored, position };
    const error = await failureOf(gather(client.pages(schema.query(both), { resume })));
    expect([error.code, error.message]).toEqual([
      "bad-checkpoint",
      expect.stringMatching(/damaged/),
    ]);
  });
});
