import { buildSchema } from "graphql";
import { describe, expect, test } from "vitest";
import { _, metadataOf, PaginationError, skipStrategy, SplitTransform } from "typed-subgraph";
import { generate, loadSchema } from "typed-subgraph/codegen";
import { gather } from "../pagination/join-pages.js";
import { cli } from "../support/cli.js";
import { describeWithSchemas, realSchema } from "../support/real-schemas.js";
import { connection, serve } from "./server.js";

const range = (length) => [...Array(length).keys()];
const numbered = (length, make = () => ({})) =>
  range(length).map((n) => ({ n, id: `${n}`, ...make(n) }));
const all = { first: Infinity };

const SDL = `
  type PageInfo { hasNextPage: Boolean! hasPreviousPage: Boolean! startCursor: String endCursor: String }
  interface Node { id: ID! }
  type Book implements Node { id: ID! n: Int! notes(first: Int after: String): Notes! }
  type Note { n: Int! replies(first: Int after: String): Notes! }
  type BookEdge { cursor: String! node: Book! }
  type Books { edges: [BookEdge!]! nodes: [Book!]! pageInfo: PageInfo! totalCount: Int! }
  type Notes { nodes: [Note!]! pageInfo: PageInfo! }
  type Shelf { name: String! books(first: Int after: String last: Int): Books! }
  type Query { shelf: Shelf notes(first: Int after: String): Notes! node(id: ID!): Node }
  type Mutation { add(n: Int!): Book! }
`;

const notesOf = (n) => (n % 50 === 3 ? 230 : n % 3);
const notes = (length) =>
  connection(
    numbered(length, () => ({ replies: connection(numbered(101), 100) })),
    100,
  );
const books = numbered(250, (n) => ({ __typename: "Book", notes: notes(notesOf(n)) }));
const library = (changes) =>
  serve(buildSchema(SDL), {
    shelf: () => ({ name: "all", books: connection(books, 100) }),
    notes: notes(120),
    node: ({ id }) => books[id],
    add: ({ n }) => books[n],
    ...changes,
  });

describe("a Relay connection", () => {
  test("is joined by execute, with the page information of the whole", async () => {
    const { client, schema } = await library();
    const info = _.hasNextPage.hasPreviousPage.startCursor.endCursor;
    const result = await client.execute(
      schema.query(_.shelf(_.books({ first: 230 }, _.nodes(_.n).edges(_.cursor).pageInfo(info)))),
    );
    expect(result.shelf.books).toEqual({
      nodes: range(230).map((n) => ({ n })),
      edges: range(230).map((n) => ({ cursor: btoa(`${n + 1}`) })),
      pageInfo: {
        hasNextPage: true,
        hasPreviousPage: false,
        startCursor: btoa("1"),
        endCursor: btoa("230"),
      },
    });
    expect(metadataOf(result).requests).toBe(3);
  });

  test("streams through rows, with nested connections whole", async () => {
    const { client, schema } = await library();
    const it = schema.query(_.shelf(_.books(all, _.edges(_.node(_.n.notes(all, _.nodes(_.n)))))));
    expect(await gather(client.rows(it))).toEqual(
      range(250).map((n) => ({
        node: { n, notes: { nodes: range(notesOf(n)).map((n) => ({ n })) } },
      })),
    );
  });

  test("resumes from each page's checkpoint, beside one that has ended", async () => {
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

  test("can have its count split off", async () => {
    const { client, schema } = await library();
    const books = (select) => schema.query(_.shelf(_.books(all, select)));
    const transforms = [new SplitTransform(books(_.totalCount).document)];
    const { shelf } = await client.execute(books(_.totalCount.nodes(_.n)), { transforms });
    expect([shelf.books.totalCount, shelf.books.nodes.length]).toEqual([250, 250]);
  });

  test("warns when the server's default cuts it short", async () => {
    const { client, schema } = await library();
    const warnings = [];
    await client.execute(schema.query(_.notes(_.nodes(_.n))), {
      onWarning: (it) => warnings.push(it),
    });
    expect(warnings).toMatchObject([{ code: "truncated-list", path: "notes" }]);
  });

  test.each([
    [
      "under a parent with no id",
      _.notes({ first: 1 }, _.nodes(_.replies(all, _.nodes(_.n)))),
      {},
      /notes.nodes.replies: no root field finds a Note/,
    ],
    [
      "backwards",
      _.shelf(_.books({ last: Infinity }, _.nodes(_.n))),
      {},
      /shelf.books: only rows that run forwards/,
    ],
    [
      "on a server that ignores the cursor",
      _.notes(all, _.nodes(_.n)),
      { notes: ({ first }) => notes(120)({ first }) },
      /repeated a page/,
    ],
  ])("is refused, never cut short, %s", async (__, select, changes, message) => {
    const { client, schema } = await library(changes);
    const running = client.execute(schema.query(select));
    await expect(running).rejects.toThrow(PaginationError);
    await expect(running).rejects.toThrow(message);
  });

  test("is left alone by the skip strategy and by a mutation", async () => {
    const { client, schema } = await library();
    const many = schema.query(_.notes({ first: 101 }, _.nodes(_.n)));
    await expect(client.execute(many, { pagination: skipStrategy })).rejects.toThrow(/101 records/);
    expect(await client.execute(schema.mutation(_.add({ n: 2 }, _.n)))).toEqual({ add: { n: 2 } });
  });

  test("is exported whole with --all", async () => {
    const { url } = await library();
    const { stdout } = await cli(".", [
      "export",
      "--url",
      url,
      "--query",
      "{ notes { nodes { n } } }",
      "--all",
    ]);
    expect(stdout).toBe(["notes_nodes_n", ...range(120), ""].join("\n"));
  });

  test("makes the generator choose the strategy, which other schemas do not pay for", async () => {
    expect(await generate(buildSchema(SDL))).toContain("pagination: $.relayStrategy");
    expect(await generate(buildSchema("type Query { a(first: Int): [Int] }"))).not.toContain(
      "Strategy",
    );
  });
});

describeWithSchemas("real schemas stream", () => {
  const served = async (name, root) => serve((await loadSchema(realSchema(name))).schema, root);

  test("GitHub's", async () => {
    const comments = (n) => connection(numbered(n === 7 ? 150 : 1), 100);
    const issues = numbered(205, (n) => ({
      __typename: "Issue",
      number: n,
      comments: comments(n),
    }));
    const { client, schema } = await served("other-github-2025.graphql", {
      repository: () => ({ issues: connection(issues, 100) }),
      node: ({ id }) => issues[id],
    });
    const it = schema.query(
      _.repository(
        { owner: "a", name: "b" },
        _.issues(all, _.nodes(_.number.comments(all, _.nodes(_.id)))),
      ),
    );
    const rows = await gather(client.rows(it));
    expect(rows.map(({ number, comments }) => [number, comments.nodes.length])).toEqual(
      range(205).map((n) => [n, n === 7 ? 150 : 1]),
    );
  });

  test("Shopify's", async () => {
    const { client, schema } = await served("other-shopify-storefront.json", {
      products: connection(numbered(600), 250),
    });
    const pages = await gather(
      client.pages(schema.query(_.products(all, _.edges(_.node(_.id)))), { pageSize: 250 }),
    );
    expect(pages).toHaveLength(3);
    expect(pages.flatMap(({ products }) => products.edges.map(({ node }) => +node.id))).toEqual(
      range(600),
    );
  });

  test("Ponder's", async () => {
    const { client, schema } = await served("other-ponder-juiceswap.graphql", {
      swaps: connection(numbered(2100), 1000),
    });
    const it = schema.query(_.swaps({ limit: Infinity }, _.items(_.id)));
    expect((await gather(client.rows(it))).map(({ id }) => +id)).toEqual(range(2100));
    expect(metadataOf(await client.execute(it)).requests).toBe(3);
  });
});
