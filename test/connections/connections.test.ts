import { buildSchema } from "graphql";
import { describe, expect, test } from "vitest";
import {
  _,
  createClient,
  metadataOf,
  PaginationError,
  skipStrategy,
  SplitTransform,
} from "typed-subgraph";
import { generate, loadSchema } from "typed-subgraph/codegen";
import { parse } from "typed-subgraph/parse";
import { gather } from "../pagination/join-pages.js";
import { cli } from "../support/cli.js";
import { describeWithSchemas, realSchema } from "../support/real-schemas.js";
import { all, library, notes, notesOf, numbered, range, SDL } from "./library.js";
import { connection, serve } from "./server.js";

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

  test("pages a list of nodes that is named after them", async () => {
    const { client, schema } = await serve(
      buildSchema(SDL.replace("type Books {", "type Books { titles: [Book!]!")),
      {
        shelf: () => ({
          books: (args) => {
            const page = connection(numbered(250), 100)(args);
            return { ...page, titles: page.nodes };
          },
        }),
      },
    );
    const { shelf } = await client.execute(schema.query(_.shelf(_.books(all, _.titles(_.n)))));
    expect(shelf.books.titles.map(({ n }) => n)).toEqual(range(250));
  });

  test("keeps its own fields apart from aliases of the same names", async () => {
    const { client, schema } = await library();
    const it = parse(
      schema,
      "{ shelf { books(first: 120) { pageInfo: totalCount nodes { id: n notes(first: 200) { nodes { n } pageInfo { endCursor: hasPreviousPage } } } } } }",
    );
    expect((await client.execute(it)).shelf.books).toEqual({
      pageInfo: 250,
      nodes: range(120).map((id) => ({
        id,
        notes: {
          nodes: range(Math.min(notesOf(id), 200)).map((n) => ({ n })),
          pageInfo: { endCursor: false },
        },
      })),
    });
  });

  test("takes a mock that gives only what was selected, unless that may have more pages", async () => {
    const { schema } = await library();
    const run = (length) =>
      createClient({
        url: "/",
        fetch: async () => Response.json({ data: { notes: { nodes: numbered(length) } } }),
      }).execute(schema.query(_.notes(all, _.nodes(_.n))));
    expect((await run(99)).notes.nodes).toHaveLength(99);
    await expect(run(100)).rejects.toThrow(/the response lacks pageInfo/);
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
      "when only its page information is selected",
      _.notes(all, _.pageInfo(_.hasNextPage)),
      {},
      /notes: only rows that run forwards/,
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
