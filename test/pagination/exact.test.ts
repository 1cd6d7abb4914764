import { expect, test } from "vitest";
import {
  createClient,
  legacyStrategy,
  metadataOf,
  parallelStrategy,
  shallowStrategy,
  toPlain,
} from "typed-subgraph";
import { randomSource } from "../support/random.js";
import { describeWithServer, stack } from "../support/stack.js";
import { gather, joinPages } from "./join-pages.js";
import { answer, crossed } from "./oracle.js";
import { build, randomQuery, SHAPES } from "./random-queries.js";

const SEED = Number(process.env.SEED ?? 1);
const CASES = Number(process.env.CASES ?? 68);
/** The `first` cap of the capped server. */
const PAGE = 50;

let cases;
function randomCases() {
  const random = randomSource(SEED);
  const specs = Array.from({ length: CASES }, (_, index) => randomQuery(random, index));
  return (cases ??= Promise.all(specs.map(async (spec) => [spec, await answer(spec)])));
}

async function forEachCase(check) {
  for (const [index, [spec, expected]] of (await randomCases()).entries()) {
    const [built, options] = build(spec);
    const label = `seed ${SEED}, case ${index}: ${built} ${JSON.stringify(options)}`;
    const actual = await check(built, options, index, spec).catch((cause) => {
      throw new Error(label, { cause });
    });
    if (actual) expect(actual, label).toEqual(expected);
  }
}

describeWithServer("random queries on a server with small caps equal one with none", () => {
  test("every shape crosses a page boundary", async () => {
    const seen = (await randomCases()).flatMap(([spec, data]) => crossed(spec.roots, data, PAGE));
    expect(SHAPES.filter((shape) => !seen.includes(shape))).toEqual([]);
  });

  test.each([parallelStrategy, legacyStrategy, shallowStrategy])(
    "$name: execute",
    async (pagination) => {
      const client = createClient({ url: stack.capped, pagination });
      await forEachCase(async (built, options) => toPlain(await client.execute(built, options)));
    },
  );

  test("pages, broken off at some page and resumed under any strategy", async () => {
    const strategies = [parallelStrategy, legacyStrategy, shallowStrategy];
    const client = createClient({ url: stack.capped, pageSize: 40 });
    await forEachCase(async (built, options, index) => {
      const before = await gather(client.pages(built, options), 1 + (index % 3));
      const resume = JSON.parse(JSON.stringify(metadataOf(before.at(-1)).checkpoint));
      const pagination = strategies[index % 3];
      return joinPages([
        ...before,
        ...(await gather(client.pages(built, { ...options, resume, pagination }))),
      ]);
    });
  });

  test("rows, under caps on complexity and result size", async () => {
    const client = createClient({ url: stack.strict });
    await forEachCase(async (built, options, _, { roots: [root, second] }) =>
      second || root.name === "pool"
        ? toPlain(await client.execute(built, options))
        : { [root.name]: toPlain(await gather(client.rows(built, options))) },
    );
  });
});
