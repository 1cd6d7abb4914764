import {
  GraphQLSchema,
  Kind,
  findBreakingChanges,
  getNamedType,
  isNonNullType,
  isObjectType,
  parse,
  print,
  printType,
  validateSchema,
  visit,
} from "graphql";
import { describe, expect, test } from "vitest";
import { loadSchema } from "typed-subgraph/codegen";
import { randomSource } from "../../support/random.js";
import { failure, folderWith } from "../load/folder.js";

/** Loads the texts as the files `a`, `b` and so on. */
async function intersect(...texts: string[]) {
  const files = Object.fromEntries(texts.map((text, index) => ["abc"[index], text]));
  const cwd = folderWith(files);
  const warnings: string[] = [];
  const onWarning = (message) => warnings.push(message);
  const { schema } = await loadSchema(Object.keys(files), { cwd, onWarning });
  return {
    schema,
    cwd,
    type: (name) => printType(schema.getType(name)).replace(/\s+/g, " "),
    leftOut: warnings.flatMap((text) => text.split("\n  ").slice(1)),
  };
}

describe("several schemas", () => {
  test("keep what all serve, and list the rest with who lacks it", async () => {
    const { type, leftOut } = await intersect(
      "type Query { all: Int, some: Int, one: Int, odd: Int, list: [Int] }",
      "type Query { all: Int, some: Int, odd: String, list: Int }",
      "type Query { all: Int, last: Int, odd: Int, list: [Int] }",
    );
    expect(type("Query")).toBe("type Query { all: Int }");
    expect(leftOut).toEqual([
      "Query.last: not in a, b",
      "Query.list: [Int] in a, Int in b, [Int] in c",
      "Query.odd: Int in a, String in b, Int in c",
      "Query.one: not in b, c",
      "Query.some: not in c",
    ]);
  });

  test("make a result nullable, and an input required, if it is so anywhere", async () => {
    const { type, leftOut } = await intersect(
      "type Query { a(x: Int!, y: Int): Int!, b: [Int]!, c: Int!, d: ID! }",
      "type Query { a(x: Int, y: Int): Int, b: [Int!], c: Int!, d: String! }",
    );
    expect([type("Query"), leftOut]).toEqual([
      "type Query { a(x: Int!, y: Int): Int b: [Int] c: Int! d: String! }",
      [],
    ]);
  });

  test("lose a field whose required argument is not everywhere, and what only it filled", async () => {
    const { type, leftOut } = await intersect(
      "type Query { a(x: Int): Int, box: Box } type Box { b(x: Int!): Int }",
      "type Query { a: Int, box: Box } type Box { b: Int }",
    );
    expect(type("Query")).toBe("type Query { a: Int }");
    expect(leftOut).toEqual([
      "Box.b(x:): not in b",
      "Box.b: a requires x",
      "Box: no field is common to all",
      "Query.a(x:): not in b",
      "Query.box: needs Box",
    ]);
  });

  test("take only shared enum values, and give any", async () => {
    const root = "type Query { a(is: State = Old): State, b: Tone }";
    const { type, leftOut } = await intersect(
      `${root} enum State { Open Old } enum Tone { Low }`,
      `${root.replace("Old", "New")} enum State { Open New } enum Tone { High }`,
    );
    expect(["Query", "State", "AnyState", "Tone"].map(type)).toEqual([
      "type Query { a(is: State): AnyState b: Tone }",
      "enum State { Open }",
      "enum AnyState { Open Old New }",
      "enum Tone { Low High }",
    ]);
    expect(leftOut).toEqual([
      "State.New: not in a (results keep it, as AnyState)",
      "State.Old: not in b (results keep it, as AnyState)",
    ]);
  });

  test("list a subgraph's field once, and drop its filters and orders with it", async () => {
    const source = (fields) =>
      `type Pool @entity { id: ID! ${fields} } type Swap @entity { id: ID! pool: Pool! }`;
    const { type, leftOut } = await intersect(
      source("fee: Int! size: Int!"),
      source("size: BigInt!"),
    );
    expect(leftOut).toEqual(["Pool.fee: not in b", "Pool.size: Int! in a, BigInt! in b"]);
    for (const name of ["Pool", "Pool_filter", "Pool_orderBy", "Swap_orderBy"]) {
      expect(type(name)).not.toMatch(/fee|size/);
    }
  });

  test("sum up an operator that an older server lacks in many filters", async () => {
    const api = (keys) =>
      Array.from({ length: 11 }, (_, n) => `input T${n}_filter { a: Int ${keys(n)} }`).join("\n") +
      "type Query { a(where: T0_filter): Int }";
    const { leftOut } = await intersect(
      api((n) => `b${n}_contains_nocase: String and: [T0_filter] ${n ? "" : "a_gt: Int"}`),
      api(() => ""),
    );
    expect(leftOut).toEqual([
      "*_filter.*_contains_nocase: not in b (11 of them)",
      "*_filter.and: not in b (11 of them)",
      "T0_filter.a_gt: not in b",
    ]);
  });

  test("lose an entity whose ids are of different types, since paging compares them", async () => {
    const source = (id) => `type Pool @entity { id: ${id}! a: Int } type Swap @entity { id: ID! }`;
    const { schema, leftOut } = await intersect(source("Bytes"), source("ID"));
    expect(Object.keys(schema.getQueryType().getFields()).join()).toMatch(/^swap,swaps,_/);
    expect(leftOut).toContain("Pool: its id is Bytes! in a, ID! in b");
  });

  test("are refused if they are subgraphs that share no entity", async () => {
    const sources = ["Pool", "Vault"].map((name) => `type ${name} @entity { id: ID! }`);
    const { message } = await failure(intersect(...sources));
    expect(message).toMatch(/^a and b have no query in common/);
  });

  test.each([
    ["share no query", "type Query { b: Int }", /^a and b have no query in common/],
    ["include a broken one", "type Query {", /^b:1:13: Syntax Error/],
  ])("are refused if they %s", async (_, second, expected) => {
    const { message } = await failure(intersect("type Query { a: Int }", second));
    expect(message).toMatch(expected);
  });
});

const SOURCE = `
  interface Event { id: Bytes! pool: Pool! }
  enum Side { Buy Sell Both }
  type Token @entity { id: Bytes! name: String! pools: [Pool!]! @derivedFrom(field: "token") }
  type Pool @entity { id: ID! token: Token! fee: Int! tags: [String!]! side: Side! open: Boolean! }
  type Mint implements Event @entity { id: Bytes! pool: Pool! amount: BigInt! token: Token! }
  type Burn implements Event @entity { id: Bytes! pool: Pool! count: Int! side: Side! }`;

/** The source after a few changes of the kinds that subgraphs go through. */
function drifted({ chance }: ReturnType<typeof randomSource>): string {
  const document = visit(parse(SOURCE), {
    ObjectTypeDefinition: ({ name }) => (name.value === "Burn" && chance(0.2) ? null : undefined),
    EnumValueDefinition: ({ name }) => (name.value !== "Buy" && chance(0.2) ? null : undefined),
    FieldDefinition(field, _key, _parent, _path, ancestors) {
      const path = `${ancestors.at(-1).name.value}.${field.name.value}`;
      if (/\.(id|pool)$|^Pool\.token$/.test(path)) return false;
      if (chance(0.1)) return null;
      const isRequired = field.type.kind === Kind.NON_NULL_TYPE;
      return isRequired && chance(0.15) ? { ...field, type: field.type.type } : undefined;
    },
    NamedType: (node) =>
      node.name.value === "Int" && chance(0.15)
        ? { ...node, name: { ...node.name, value: "BigInt" } }
        : undefined,
  });
  return print(document);
}

test.each(Array.from({ length: 25 }, (_, seed) => seed))(
  "graphql-js finds the result valid, served by each, and no smaller than it must be (seed %i)",
  async (seed) => {
    const random = randomSource(seed);
    const { schema, cwd } = await intersect(drifted(random), drifted(random), drifted(random));
    const sides = await Promise.all(
      ["a", "b", "c"].map(async (name) => (await loadSchema(name, { cwd })).schema),
    );
    // The result is built on trust, which would make validation pass it unseen.
    expect(validateSchema(new GraphQLSchema({ ...schema.toConfig(), assumeValid: false }))).toEqual(
      [],
    );
    for (const side of sides) {
      const breaking = findBreakingChanges(schema, side).filter(
        ({ description }) => !description.includes("AnySide"),
      );
      expect(breaking).toEqual([]);
    }
    for (const type of Object.values(sides[0].getTypeMap()).filter(isObjectType)) {
      for (const name of Object.keys(type.getFields())) {
        const types = sides.map((side) => side.getType(type.name)?.getFields()[name]?.type);
        const isShared = types.every(
          (it) => it && String(getNamedType(it)) === String(getNamedType(types[0])),
        );
        const kept = schema.getType(type.name)?.getFields()[name];
        expect(kept && isNonNullType(kept.type), `${type}.${name}`).toBe(
          isShared ? types.every(isNonNullType) : undefined,
        );
      }
    }
  },
);
