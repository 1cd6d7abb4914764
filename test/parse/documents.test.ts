import { ApolloClient, HttpLink, InMemoryCache } from "@apollo/client";
import { Client as UrqlClient, fetchExchange } from "@urql/core";
import { parse as parseText } from "graphql";
import { request } from "graphql-request";
import { describe, expect, test } from "vitest";
import {
  builtinCodec,
  constant,
  createClient,
  defineOperation,
  defineSchema,
  toPlain,
} from "typed-subgraph";
import { parse, toDocumentNode } from "typed-subgraph/parse";
import { query, schema, Swap } from "../../generated/dex.js";
import { describeWithServer, post, stack } from "../support/stack.js";
import { createApp, dex } from "../types/app.js";

const TEXT = `query Swaps($min: BigInt!, $first: Int = 130, $more: Boolean!) {
  swaps(first: $first, orderBy: amount, where: { amount_gt: $min }) {
    ...Size
    memo @skip(if: $more)
    pool @include(if: $more) { id mints(first: 60) { amount } }
  }
}
fragment Size on Swap { amount amount0 }`;

describeWithServer("GraphQL from elsewhere is paged", () => {
  test.each([true, false])("and text is decoded (more: %s)", async (more) => {
    const result = await createClient({ url: stack.capped }).execute(parse(schema, TEXT), {
      variables: { min: 10n ** 20n, more },
    });
    expect([result.swaps[0] instanceof Swap, typeof result.swaps[0].amount]).toEqual([
      true,
      "bigint",
    ]);
    expect(toPlain(result)).toEqual(
      await post(stack.unlimited, TEXT, { min: String(10n ** 20n), more }),
    );
  });

  test("and a DocumentNode gives the wire's values, as its types say", async () => {
    const variables = { min: "1000", more: true };
    const result = await createClient({ url: stack.capped }).execute(
      parse(schema, parseText(TEXT)),
      { variables },
    );
    expect(result).toStrictEqual(await post(stack.unlimited, TEXT, variables));
  });
});

test.each([
  ["{ swaps { id }", /Expected Name, found <EOF> \(at line 1, column 15\)/],
  ["{ swaps { ids } }", /Did you mean "id"/],
  ["{ swaps(first: $n) { id } }", /\$n is not declared/],
  ["{ swaps { ...A } } fragment A on Swap { ...A }", /spreads itself/],
  ["query A { swaps { id } } query B { pools { id } }", /operationName to one of: A, B/],
  ["{ swaps(where: { tick: 4294967296 }) { id } }", /32-bit/],
])("parse refuses %s", (text, message) => expect(() => parse(schema, text)).toThrow(message));

describeWithServer("a query as a TypedDocumentNode", () => {
  const it = query("Big", (q, { min }) =>
    q.swaps({ first: 3, where: { amount_gt: min } }, (s) => s.__typename.id.amount),
  );
  const variables = { min: String(10n ** 22n) };
  const clients = {
    urql: async (url, document) =>
      (
        await new UrqlClient({ url, exchanges: [fetchExchange], preferGetMethod: false }).query(
          document,
          variables,
        )
      ).data,
    "Apollo Client": async (uri, document) =>
      (
        await new ApolloClient({ link: new HttpLink({ uri }), cache: new InMemoryCache() }).query({
          query: document,
          variables,
        })
      ).data,
    "graphql-request": (url, document) => request(url, document, variables),
  };

  test.each(Object.keys(clients))("runs in %s", async (name) => {
    const expected = await post(
      stack.unlimited,
      `{ swaps(first: 3, where: { amount_gt: "${variables.min}" }) { __typename id amount } }`,
    );
    expect(await clients[name](stack.standard, toDocumentNode(it))).toEqual(expected);
  });
});

describe("toDocumentNode", () => {
  test("refuses what another client would get wrong", () => {
    const scalars = { BigDecimal: builtinCodec("BigDecimal", "number") };
    const rounding = defineOperation(defineSchema(schema.compact, { scalars }), "query");
    expect(() => toDocumentNode(query((q) => q.swaps({ first: Infinity }, (s) => s.id)))).toThrow(
      /first: Infinity/,
    );
    expect(() => toDocumentNode(query((q) => q.swaps((s) => s.$with({ a: constant(1) }))))).toThrow(
      /synthetic field a/,
    );
    expect(() => toDocumentNode(rounding((q) => q.pools((p) => p.volume)))).toThrow(
      /scalars option hides/,
    );
  });

  const app = createApp({ skipLibCheck: true });
  app.add(dex, "dex.ts");
  const file = app.add(`
    import type { TypedDocumentNode } from "@graphql-typed-document-node/core";
    import { request } from "graphql-request";
    import { createClient, type Vars } from "typed-subgraph";
    import { parse, toDocumentNode } from "typed-subgraph/parse";
    import { query, schema } from "./dex.js";
    const it = query((q, vars: Vars<{ min: bigint }>) => q.swaps({ where: { amount_gt: vars.min } }, (s) => s.amount0.refund));
    is<{ swaps: { amount0: string; refund: string | null }[] }>()(await request("/", toDocumentNode(it), { min: "1" }));
    declare const foreign: TypedDocumentNode<{ a: 1 }, { b: 2 }>;
    is<{ a: 1 }>()(await createClient({ url: "/" }).execute(parse(schema, foreign), { variables: { b: 2 } }));
  `);

  test("has the wire's types, and parse keeps those of a foreign document", () => {
    expect(file.errors()).toEqual([]);
  });
});
