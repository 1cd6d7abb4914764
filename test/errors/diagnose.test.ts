import { describe, expect, test } from "vitest";
import { errorOf, refusalOf } from "../../src/errors/diagnose.js";
import { badIndexers, DEAD, REASONS, TEXTS } from "./texts.js";

const errorFor = (message) => errorOf({ errors: [{ message }] });

function expectMeaning(message, meaning) {
  const { code, refusal, advice } = typeof meaning === "string" ? { code: meaning } : meaning;
  const error = errorFor(message);
  expect([error.code, refusalOf(error)], message).toEqual([
    code,
    code === "timeout" ? { kind: "timeout" } : refusal,
  ]);
  if (advice) expect(error.message.slice(message.length + 2)).toMatch(advice);
}

test.each(TEXTS)("%s", (message, meaning) => expectMeaning(message, meaning));

describe("among bad indexers", () => {
  test.each(REASONS)("%j decides, beside any that is dead and in any order", (reasons, meaning) => {
    for (const dead of [[], ...DEAD.map((it) => [it]), DEAD.slice(0, 5)]) {
      expectMeaning(badIndexers(...dead, ...reasons), meaning);
      expectMeaning(badIndexers(...[...dead, ...reasons].reverse()), meaning);
    }
  });

  test("those that are dead or stuck count only when all are", () => {
    expectMeaning(badIndexers(DEAD[0], DEAD[6]), "unavailable");
    expectMeaning(badIndexers(...DEAD), "not-indexed");
  });
});

describe("a user's text, repeated by the server, changes nothing", () => {
  test.each([
    (text) =>
      `Invalid fulltext search query syntax. Error: syntax error in tsquery: "${text}". Hint: …`,
    (text) =>
      `Invalid value provided for argument \`block\`: Object({"hash": String(${JSON.stringify(text)})})`,
    (text) =>
      `Child filter nesting not supported by value \`a\`: \`join on a with A(b = ${text})\``,
    (text) => `Store error: unsupported filter \`>\` for value \`${text}\``,
    (text) => `Failed to get entities from store: out of memory, query = from "a"{b = ${text}}`,
    (text) => `Could not resolve to a User with the login of '${text}'.`,
    (text) => `No such label: ${JSON.stringify(text)}`,
  ])("in %s", (echo) => {
    for (const [text] of [["rate limit"], ["0xab: Timeout"], ...TEXTS]) {
      expectMeaning(echo(text), "bad-query");
      expectMeaning(
        badIndexers(DEAD[0], `BadResponse(no attestation: ${echo(text)})`),
        "bad-query",
      );
    }
  });
});

describe("a list of errors", () => {
  test.each([
    [[{ message: "Slow down", extensions: { code: "THROTTLED" } }], "rate-limited"],
    [[{ message: "Slow down", type: "RATE_LIMITED" }], "rate-limited"],
    ["auth error: spent", "auth"],
    [{ message: "Query timed out" }, "timeout"],
    [[null, 5, { message: {} }], "bad-query"],
    [[...Array(5000).fill({ message: "indexing_error" }), { message: "a hole" }], "bad-query"],
  ])("of any form has a code (%#)", (errors, code) => {
    expect(errorOf({ errors }).code).toBe(code);
  });

  test("that is deep or cyclic is cut", () => {
    const deep = JSON.parse(`${'{"a":['.repeat(50_000)}1${"]}".repeat(50_000)}`);
    const cyclic = {};
    for (let index = 0; index < 50; index++) cyclic[index] = cyclic;
    for (const extensions of [deep, cyclic]) {
      const error = errorOf({ errors: [{ message: "Query timed out", extensions }, extensions] });
      expect(error.code).toBe("timeout");
      expect(JSON.stringify(error.errors).length).toBeLessThan(20_000);
    }
  });

  test("is short and free of control codes, and keeps its advice", () => {
    const error = errorFor(`auth error: é😀\x1b[2J\x07\x9b\u202e\r\n${"x".repeat(517_000)}`);
    expect(error.message).toMatch(/^auth error: é😀 \[2J x{900,1000}…\. Check the API key/);
    expect(error.errors[0].message).toMatch(/^auth error: é😀 \[2J x{9000,10000}…$/);
  });
});
