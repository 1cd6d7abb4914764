import { describe, expect, test } from "vitest";
import { createClient, defineSchema, startQuery, toPlain, ValidationError } from "typed-subgraph";
import { parse, toDocumentNode } from "typed-subgraph/parse";
import { schema } from "../../generated/dex.js";
import { failureOf } from "../support/failure.js";
import { describeWithServer, post, stack } from "../support/stack.js";

const TEXT = '{ swaps(first: 2, where: { memo_not: "a\u00a0“b” `c` ```" }) { id } }';
const PLAIN = "{ swaps(first: 2) { id } }";
const printed = (text) => String(parse(schema, text));
const sent = (it, variables) => startQuery(it, { variables }).next().query;

describe("pasted text", () => {
  test.each([
    ["non-breaking spaces", PLAIN.replaceAll(" ", "\u00a0")],
    ["other odd spaces", "\ufeff{\u2003swaps(first:\u202f2)\u2028{ i\u200bd\u3000} }"],
    ["a comment with anything in it", `# it’s \`here\` \`\`\`\n${PLAIN} # “x”`],
    ["a fence", `\`\`\`graphql\n${PLAIN}\n\`\`\``],
    [
      "a fence in prose",
      `Try “this”:\r\n\r\n  ~~~~ gql title="x"\r\n${PLAIN}\r\n  ~~~~\r\nThanks!`,
    ],
    ["a fence on one line", `\`\`\`graphql ${PLAIN}\`\`\``],
    ["a fence that is not closed", `\`\`\`\n${PLAIN}`],
    ["inline code", `\`${PLAIN}\``],
    ["a gql tag", `gql\`${PLAIN}\``],
    ["a statement", `import { gql } from "urql";\nexport const query = gql\`\n${PLAIN}\n\`;`],
    ["a call", `query = graphql(\`${PLAIN}\`)`],
    ["a tag in a fence", `\`\`\`ts\nconst a = /* GraphQL */ \`${PLAIN}\`; f(\`x\`)\n\`\`\``],
    ["a request body", JSON.stringify({ query: PLAIN, variables: null, operationName: null })],
    ["a name that no operation has", JSON.stringify({ query: PLAIN, operationName: "Subgraphs" })],
    [
      "a curl command",
      `curl -X POST \\\n  -H 'Content-Type: application/json' \\\n  -d '{"query": "${PLAIN}"}' $URL`,
    ],
    [
      "one in a fence",
      `\`\`\`sh\n$ curl $URL --data-raw '{"query":"${PLAIN} # it'\\''s"}'\n\`\`\``,
    ],
    [
      "a body in a fence",
      `\`\`\`json\n{\u00a0"query": "${PLAIN.replace(" ", "\\u00a0")}" }\n\`\`\``,
    ],
  ])("may have %s", (_, text) => {
    expect(printed(text)).toBe("query {\n  swaps(first: 2) {\n    id\n  }\n}");
  });

  test("keeps what is inside its strings", () => {
    const escaped = TEXT.replaceAll("`", "\\`");
    for (const text of [
      TEXT,
      JSON.stringify({ query: TEXT }),
      `curl -d '${JSON.stringify({ query: TEXT })}'`,
      `gql\`${escaped}\``,
      `\`\`\`\`\n${TEXT}\n\`\`\`\``,
    ]) {
      expect(printed(text)).toContain('"a\u00a0“b” `c` ```"');
    }
    expect(printed('{ swaps(where: { memo: """a "\u00a0" \\""" ”""" }) { id } }')).toContain(
      JSON.stringify('a "\u00a0" """ ”'),
    );
  });

  test("may be several tags that name each other", () => {
    const text = "const F = gql`fragment F on Swap { id }`;\nconst Q = gql`${F} { swaps { …F } }`;";
    expect(printed(text)).toBe(printed("{ swaps { ...F } } fragment F on Swap { id }"));
  });

  test.each([
    ["{ swaps(where: { memo: “a” }) { id } }", /smart quote “ \(at line 1, column 24\).*straight/],
    ['{\n swaps(where: { memo: "a” }) { id } }', /smart quote ” \(at line 2, column 25\)/],
    ["{ swaps(where: { memo: ‘a’ }) { id } }", /smart quote ‘/],
    ["{ “query”: “{ swaps { id } }” }", /smart quote/],
    ["query A @live { swaps { id } }", /@live.*Remove it.*watch/],
    ["{ swaps @live(interval: 5) { id } }", /@live.*Remove it.*watch/],
    ["gql`{ swaps(first: ${count}) { id } }`", /\$\{count\}.*use a variable/],
    ["```\n{ swaps { id } }\n```\n```json\n{}\n```", /more than one fenced block/],
    ["Look:\n```graphql\n{ swaps { id ) }\n```", /at line 3, column 14/],
    ['{ "query": "{ swaps { id } }", }', /not valid JSON.*trailing comma/],
    ['{ "data": { "swaps": [] } }', /not the body of one GraphQL request/],
    ['[{ "query": "{ swaps { id } }" }]', /not the body of one GraphQL request/],
    ['{ "query": "{ swaps { id } }", "variables": [] }', /not the body/],
    ["{ __schema { types { name } } }", /plain string/],
    ["{ swaps { _ts_id: index } }", /reserved/],
    ["{ swaps { __proto__: index } }", /not a valid name/],
    ["", /this text has none/],
    ["{ swaps(where: { sender: 0xab }) { id } }", /column 27\). Put hex in double quotes/],
    ["{ swaps(first: 1_000) { id } }", /digits alone/],
    ["{ swaps(first: 1,000) { id } }", /digits alone/],
    ["{ swaps(where: { amount: 10n }) { id } }", /digits alone/],
    ['{ swaps(where: { "index": 1 }) { id } }', /a key without quotes/],
    ["{ swaps() { id } }", /empty parentheses/],
    ["// top\n{ swaps { id } }", /a comment with #/],
    ["{\\n swaps { id } }", /Undo the escapes/],
    ['{ swaps { id } }\n{ "first": 1 }', /variables apart/],
    ["swaps(first: 1) { id }", /braces around/],
    ["query Top(: Int!) { swaps(first: ) { id } }", /shell took the \$/],
    ["'{ swaps { id } }'", /Remove the quotes around/],
    ['"{ swaps { id } }"', /Remove the quotes around/],
    ['query = """{ swaps { id } }"""', /Give the query alone/],
  ])("%j is refused in one line", async (text, message) => {
    const error = await failureOf(() => parse(schema, text));
    expect(error).toBeInstanceOf(ValidationError);
    expect(error.message).toMatch(message);
    expect(error.message).not.toContain("\n");
  });
});

describe("a request body", () => {
  const query = `query A { pools { id } }
    query B($min: BigInt!, $n: Int) { swaps(first: $n, where: { amount_gt: $min }) { amount } }`;
  const body = (variables) =>
    `{ "operationName": "B", "query": ${JSON.stringify(query)}, "variables": ${variables} }`;
  const text = body('{ "min": 100000000000000000001, "n": 3 }');

  test("gives its variables with every digit, and yields to those of the call", () => {
    expect(sent(parse(schema, text))).toContain('amount_gt: "100000000000000000001"');
    expect(sent(parse(schema, text), { min: 5n })).toContain('amount_gt: "5"');
    expect(sent(parse(schema, body(JSON.stringify('{"min": 1e18}'))))).toContain(`"${10n ** 18n}"`);
  });

  test("names its operation, unless the option does", () => {
    expect(String(parse(schema, text, { operationName: "A" }))).toMatch(/^query A/);
  });

  test("holds values of the wire, which no codec encodes again", () => {
    const cents = { decode: (wire) => wire / 100, encode: (value) => String(value * 100) };
    const mapped = defineSchema(schema.compact, { scalars: { BigInt: cents } });
    expect(sent(parse(mapped, body('{ "min": "7" }')))).toContain('amount_gt: "7"');
  });

  test("does not lose its variables to another client", () => {
    expect(() => toDocumentNode(parse(schema, text))).toThrow(/a value of its own for \$min/);
  });

  describeWithServer("on the server", () => {
    test("gives what sending it would", async () => {
      const result = await createClient({ url: stack.capped }).execute(parse(schema, text));
      const variables = { min: "100000000000000000001", n: 3 };
      expect(toPlain(result)).toEqual(await post(stack.unlimited, query.split("\n")[1], variables));
    });
  });
});
