import {
  buildSchema,
  introspectionFromSchema,
  isAbstractType,
  isEnumType,
  isObjectType,
} from "graphql";
import { describe, expect, test } from "vitest";
import { defineOperation, defineSchema, Schema, startQuery, ValidationError } from "typed-subgraph";
import { schema as dex } from "../../generated/dex.js";
import { exchangeSchema } from "../support/exchange-schema.js";
import { randomSource } from "../support/random.js";

const SEED = Number(process.env.SEED ?? 1);

/** Names that start alike, as templates need, and names that JavaScript gives a meaning. */
const FIELDS = "a a_ a_b a_b_c a_in a__b b b_gt b_in constructor toString type _ _a".split(" ");
const OUTPUTS = "A A_b AA I U E Int String Bytes constructor".split(" ");
const INPUTS = "A_filter A_orderBy AA_filter E Int String Bytes".split(" ");

function randomSdl({ int, chance, pick }) {
  const some = (items) => [pick(items), ...items.filter(() => chance(0.4))];
  const names = () => [...new Set(some(FIELDS))];
  const wrap = (type, depth = 3) =>
    (depth && chance(0.3) ? `[${wrap(type, depth - 1)}]` : type) + (chance(0.4) ? "!" : "");
  const input = (name) =>
    chance(0.2)
      ? `${name}: ${pick([`Int! = ${int(0, 200)}`, "Int = -1", 'String = "a b@1"'])}`
      : `${name}: ${wrap(pick(INPUTS)).replace(/filter!$/, "filter")}`;
  const field = (name) =>
    `${name}${chance(0.5) ? `(${names().map(input)})` : ""}: ${wrap(pick(OUTPUTS))}`;
  const objects = ["Query", "A", "A_b", "AA", "constructor"];
  return [
    "scalar Bytes interface I { id: ID }",
    `union U = ${[...new Set(some(objects))].join(" | ")}`,
    ...objects.map(
      (name) =>
        `type ${name} ${chance(0.5) ? "implements I" : ""} { id: ID ${names().map(field)} }`,
    ),
    ...["A_filter", "AA_filter"].map((name) => `input ${name} { ${names().map(input)} }`),
    ...["A_orderBy", "E"].map((name) => `enum ${name} { ${names()} }`),
  ].join("\n");
}

const byName = (members, describe) =>
  Object.fromEntries([...members].map((it) => [it.name, describe(it)]));

const ours = (member) => ({
  type: member.type,
  default: member.default,
  arguments: byName(member.arguments.values(), ours),
});

const theirs = ({ type = "", defaultValue: value, args = [] }) => ({
  type: String(type),
  default: value === undefined ? undefined : value >= 0 ? String(value) : "",
  arguments: byName(args, theirs),
});

test("a random schema reads back as graphql-js holds it", () => {
  const random = randomSource(SEED);
  for (let round = 0; round < 40; round++) {
    const sdl = randomSdl(random);
    const oracle = buildSchema(sdl);
    const { compact } = Schema.fromRaw(introspectionFromSchema(oracle));
    const model = defineSchema(JSON.parse(JSON.stringify(compact)));
    for (const type of Object.values(oracle.getTypeMap())) {
      if (type.name.startsWith("__")) continue;
      const { members, possibleTypes } = model.type(type.name);
      const expected = isEnumType(type)
        ? type.getValues()
        : Object.values(type.getFields?.() ?? {});
      expect(byName(members.values(), ours), sdl).toEqual(byName(expected, theirs));
      const possible = isAbstractType(type) ? oracle.getPossibleTypes(type) : [type];
      expect(possibleTypes.toSorted(), sdl).toEqual(
        possible.filter(isObjectType).map(String).sort(),
      );
    }
  }
});

describe("a damaged schema", () => {
  const CLEAR = /^The schema (is damaged at .*again|has no query type)\.$|Upgrade typed-subgraph/;
  const select = (q) =>
    q.swaps({ first: 2000, orderBy: "amount", where: { amount_gt: 5n, side: "Buy" } }, (s) =>
      s.amount.amount0.pool((p) => p.fee.events((e) => e.id.$on("Mint", (m) => m.amount))),
    );
  const withType = (name, line) => ({
    ...dex.compact,
    types: { ...dex.compact.types, [name]: line },
  });

  /** The query's text. Every type must read, and name only types that exist. */
  function use(compact) {
    const model = defineSchema(compact);
    const it = defineOperation(model, "query")(select);
    startQuery(it).next();
    for (const name of Object.keys(compact.types)) {
      for (const member of model.type(name).members.values()) {
        for (const { type } of [member, ...member.arguments.values()]) {
          const named = type.replace(/\W/g, "");
          if (named && !exchangeSchema.getType(named)) throw new Error(`Unknown type ${named}`);
        }
      }
    }
    return String(it);
  }

  test("gives the same query or a clear error, whichever character is lost, added or changed", () => {
    const { int, pick } = randomSource(SEED);
    const { types, templates } = dex.compact;
    const expected = use(dex.compact);
    const garble = (text) => {
      const at = int(0, text.length);
      const added = pick(["", "", ...' \n\0:=@|%![]_a0"é']);
      return text.slice(0, at) + added + text.slice(at + pick([0, 1, 1, text.length]));
    };
    const used = ["Query", "Swap", "Swap_filter", "Swap_orderBy", "Pool", "Event", "Mint", "Side"];
    const outcomes = { same: 0, damaged: 0, invalid: 0 };
    for (let round = 0; round < 600; round++) {
      const [name, index] = [pick(used), int(0, templates.length - 1)];
      const compact =
        round % 3
          ? withType(name, garble(types[name]))
          : { ...dex.compact, templates: templates.with(index, garble(templates[index])) };
      let text;
      try {
        text = use(compact);
      } catch (error) {
        if (!(error instanceof ValidationError) && !CLEAR.test(error.message)) throw error;
        outcomes[error instanceof ValidationError ? "invalid" : "damaged"]++;
        continue;
      }
      expect(text).toBe(expected);
      outcomes.same++;
    }
    expect(Math.min(...Object.values(outcomes))).toBeGreaterThan(0);
  });

  test.each([[undefined], [null], [7], [""], [[]], [{}], [[null]]])(
    "says so when one of its parts is %j",
    (value) => {
      const { compact } = dex;
      const cases = [
        value,
        ...["format", "query", "types", "templates"].map((key) => ({ ...compact, [key]: value })),
        withType("Swap", value),
      ];
      for (const it of cases) expect(() => use(it)).toThrow(CLEAR);
    },
  );

  test.each([
    ["a misspelt scalar, whose values would not be decoded", "type amount:BigInnt!"],
    ["a list that is not closed", "type amount:[BigInt!"],
    ["a template that does not exist", "type amount:BigInt!@9999"],
    ["a possible type that does not exist", "union |Nope"],
    ["an unknown kind", "tyep amount:BigInt!"],
  ])("names the type that has %s", (_, line) => {
    expect(() => defineSchema(withType("Swap", line)).type("Swap")).toThrow(/at the type Swap/);
  });

  test("refuses a template that holds itself", () => {
    const compact = { ...withType("A", "input a:Int@0"), templates: ["_b:Int@0"] };
    expect(() => defineSchema(compact).type("A")).toThrow(/at the type A/);
  });
});

test("a type that a server mentions and does not declare is no damage", () => {
  const { __schema } = introspectionFromSchema(buildSchema("scalar Url type Query { a: Url }"));
  const types = __schema.types.filter(({ name }) => name !== "Url");
  expect(String(Schema.fromRaw({ ...__schema, types }).query((q) => q.a))).toBe("query {\n  a\n}");
});
