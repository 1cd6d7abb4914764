import { parse as parseText, print as printText } from "graphql";
import { describe, expect, test } from "vitest";
import * as algebra from "typed-subgraph/algebra";
import { parse } from "typed-subgraph/parse";
import { Pool, query, schema, Swap } from "../../generated/dex.js";
import { randomSelector } from "../selection/random-selections.js";
import { exchangeSchema } from "../support/exchange-schema.js";

const { add, combine, contains, fieldNode, merge, print, remove, select, split } = algebra;
const doc = (text) => parse(schema, text).document;
const normal = (text) => printText(parseText(text));
const expectText = (tree, text) => expect(normal(print(tree))).toBe(normal(text));

describe("the laws hold on random queries", () => {
  const random = (seed) =>
    query(randomSelector(exchangeSchema, exchangeSchema.getQueryType(), seed)).document;
  const cases = Array.from({ length: 150 }, (_, seed) => [random(seed), random(seed + 1000)]);
  const leaves = (tree) =>
    split(tree)
      .map((it) => print([it]))
      .sort();

  test("merging a split gives the original", () => {
    for (const [a] of cases) expect(merge(split(a))).toEqual(a.operation.selections);
  });

  test("merging is idempotent", () => {
    for (const [a, b] of cases) {
      const once = merge([...split(a), ...split(b), ...split(a)]);
      expect(merge(once)).toEqual(once);
    }
  });

  test("a sum contains its parts, and nothing else", () => {
    for (const [a, b] of cases) {
      const sum = add(a, b);
      expect(contains(sum, a) && contains(sum, b)).toBe(true);
      expect(leaves(sum)).toEqual([...new Set([...leaves(a), ...leaves(b)])].sort());
    }
  });

  test("select and remove divide a tree between them", () => {
    for (const [a] of cases) {
      const part = split(a).filter((_, index) => index % 2 === 0);
      const [taken, left] = [select(a, part), remove(a, part)];
      expect([...leaves(taken), ...leaves(left)].sort()).toEqual(leaves(a));
      expect([contains(taken, part), contains(left, part)]).toEqual([true, false]);
    }
  });

  test("printing and then parsing gives the same tree", () => {
    for (const [a] of cases) expect(doc(print(a))).toEqual(a);
  });
});

const pools = doc(`query ($min: BigInt, $n: Int = 5) {
  pools(first: $n) { id swaps(where: { amount_gt: $min }) { ...Size } token0 { symbol } }
}
fragment Size on Swap { amount memo }`);

describe("selections", () => {
  test("are listed parents first, and folded from the leaves up", () => {
    expect(
      algebra
        .selectionsIn(pools)
        .map(({ name }) => name)
        .join(" "),
    ).toBe("pools id swaps Size token0 symbol amount memo");
    expect(
      algebra.foldSelections(pools.operation, (_, inner) => 1 + Math.max(0, ...inner)),
    ).toEqual([3]);
  });

  test("are mapped in either order, and a parent goes with its last child", () => {
    const seen = (order) => {
      const names = [];
      algebra.mapSelections(
        doc("{ pools { token0 { id } } }"),
        (it) => (names.push(it.name), it),
        order,
      );
      return names.join();
    };
    expect([seen("parents first"), seen("children first")]).toEqual([
      "pools,token0,id",
      "id,token0,pools",
    ]);
    const kept = algebra.filterSelections(
      doc("{ pools { id token0 { symbol } } }"),
      (it) => it.name !== "symbol",
    );
    expectText(kept, "{ pools { id } }");
  });

  test("are mapped with their definitions, in fragments too", () => {
    const found = [];
    algebra.mapFields(
      pools,
      (field, member, on) => (found.push(`${on.name}.${field.name}: ${member.type}`), field),
    );
    expect(found).toEqual(expect.arrayContaining(["Pool.swaps: [Swap!]!", "Swap.memo: String"]));
  });

  test("of a selection set form a tree, in which a synthetic field is one leaf", () => {
    const twice = Swap.synthetic(
      (s) => s.tick.index,
      (s) => s.tick * 2,
    );
    const set = Pool.select((p) => p.id.swaps((s) => s.$with({ twice })));
    expect(algebra.dataPaths(set)).toEqual([["id"], ["swaps", "twice"]]);
    expect(merge(split(set))).toEqual([...set]);
  });

  test("match a pattern that leaves out arguments and fields", () => {
    const pattern = [
      fieldNode("pools", [fieldNode("swaps", [fieldNode("memo")]), fieldNode("token0")]),
    ];
    expectText(
      remove(pools, pattern),
      "query ($min: BigInt, $n: Int = 5) { pools(first: $n) { id swaps(where: { amount_gt: $min }) { ... on Swap { amount } } } }",
    );
    expect(contains(pools, doc("{ pools(first: 6) { id } }"))).toBe(false);
  });
});

describe("arguments", () => {
  test("are listed, found and taken apart", () => {
    expect(algebra.argumentsIn(pools).map(({ name }) => name)).toEqual(["first", "where"]);
    expect(algebra.getArgument(pools, "where", { deep: false })).toBeUndefined();
    const where = algebra.getArgument(pools, "where");
    expect([print(where.value), algebra.variablesIn(where)]).toEqual([
      "{amount_gt: $min}",
      ["min"],
    ]);
  });

  test("are substituted and filtered, and the variables follow", () => {
    const ten = algebra.toArguments(schema, "Query", "pools", { first: 10, orderBy: "fee" });
    const changed = algebra.filterArguments(
      algebra.substituteArgument(pools, "first", ten),
      (it) => it.name !== "where",
    );
    expect(String(algebra.toQuery(changed))).toMatch(
      /^query {\s+pools\(first: 10, orderBy: fee\) {\s+id\s+swaps {/,
    );
  });
});

describe("variables", () => {
  test("are inferred, and a declaration that is there stays", () => {
    const bare = algebra.filterVariableDefinitions(pools, ({ name }) => name === "n");
    expect(algebra.variableDefinitionsIn(algebra.inferVariableDefinitions(bare))).toEqual([
      { name: "n", type: "Int", default: { kind: "int", value: "5" } },
      { name: "min", type: "BigInt" },
    ]);
  });

  test("that are undefined take their selections with them", () => {
    expectText(
      algebra.pruneUndefined(pools, ["n"]),
      "query ($n: Int = 5) { pools(first: $n) { id token0 { symbol } } }",
    );
  });

  test("are combined, unless they disagree", () => {
    const other = (type) => doc(`query ($min: ${type}) { mints(where: { amount: $min }) { id } }`);
    const both = combine(
      { ...pools, variables: { n: 1 } },
      { ...other("BigInt"), variables: { min: 2n } },
    );
    expect([both.variables, both.operation.variables.length]).toEqual([{ n: 1, min: 2n }, 2]);
    expect(algebra.dataPaths(both).at(-1)).toEqual(["mints", "id"]);
    expect(() => combine(pools, other("BigInt!"))).toThrow(/differ on the variable min/);
    expect(combine({ documents: [pools] }, { documents: [both] }).documents).toEqual([pools, both]);
  });
});

test("data is extracted through lists and nulls", () => {
  const data = { pools: [{ swaps: [{ a: { b: 1 } }, { a: null }] }, { swaps: [] }] };
  expect(algebra.extractData(data, ["pools", "swaps", "a", "b"])).toEqual([[1, null], []]);
});

test("a document knows whether it selects a list", () => {
  expect([pools, doc('{ pool(id: "a") { id } }')].map(algebra.containsList)).toEqual([true, false]);
});

test("a rewritten document is checked before it becomes a query", () => {
  expect(() => algebra.toQuery(add(pools, [fieldNode("pols")]))).toThrow(/Did you mean "pools"/);
  expect(() => algebra.toQuery(remove(pools, pools))).toThrow(/No field of Query/);
});

describe("fragments", () => {
  const spread = doc("{ pools { id ...Fee } } fragment Fee on Pool { fee }");

  test("are seen through by a pattern", () => {
    const fee = doc("{ pools { fee } }");
    expect(contains(spread, fee)).toBe(true);
    expectText(select(spread, fee), "{ pools { ... on Pool { fee } } }");
  });

  test("in a pattern match only their own type", () => {
    const events = doc("{ events { ... on Mint { amount } ... on Burn { amount } } }");
    expectText(
      remove(events, doc("{ events { ... on Mint { amount } } }")),
      "{ events { ... on Burn { amount } } }",
    );
  });

  test.each(["fee", "Fee"])(
    "go when a rewrite that drops %s leaves them empty or unused",
    (name) => {
      expectText(
        algebra.filterSelections(spread, (it) => it.name !== name),
        "{ pools { id } }",
      );
    },
  );
});
