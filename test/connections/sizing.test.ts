// The refusals are in the words of GitHub and Shopify, and follow the rules that they document.
import { parse } from "graphql";
import { describe, expect, test } from "vitest";
import { _, createClient, SplitTransform } from "typed-subgraph";
import { gather } from "../pagination/join-pages.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { all, library, notesOf, range } from "./library.js";

const shelf = (select) => _.shelf(_.books(all, _.nodes(select)));
const nested = shelf(_.n.notes(all, _.nodes(_.n)));
const BOOKS = range(250).map((n) => ({
  n,
  notes: { nodes: range(notesOf(n)).map((n) => ({ n })) },
}));

/** Sums up a request, where a connection of `first` rows weighs `weigh(first)` times what is in it. */
function costOf(query, weigh = (first) => first) {
  const sum = ({ selectionSet, arguments: args }) => {
    const inner = selectionSet?.selections.reduce((total, it) => total + sum(it), 0) ?? 0;
    const first = args?.find(({ name }) => name.value === "first");
    return first ? weigh(+first.value.value) * (1 + inner) : inner;
  };
  return sum(parse(query).definitions[0]);
}

/** Runs a task on a library behind a hook, and gives its result and the requests. */
async function behind(hook, task) {
  const { url, schema } = await library();
  return withProxy(url, hook, async ({ url, requests }) => ({
    result: await task(createClient({ url, retryDelay: 1 }), schema),
    requests,
  }));
}

const errors = (error) => ({ body: { errors: [error] } });
const nodeLimit = (nodes, limit) =>
  errors({
    type: "MAX_NODE_LIMIT_EXCEEDED",
    message: `This query requests up to ${nodes.toLocaleString("en")} possible nodes which exceeds the maximum limit of ${limit.toLocaleString("en")}.`,
  });
const logarithmic = (first) => Math.floor(2 * Math.log(Math.max(first, 2)));

describe("nested pages shrink to", () => {
  test.each([
    ["a limit on nodes", 5000, undefined, nodeLimit, 1],
    [
      "a cost that is not in step with the rows",
      60,
      logarithmic,
      (cost, limit) =>
        errors({
          message: `Query cost is ${cost}, which exceeds the single query max cost limit (${limit}).`,
        }),
      3,
    ],
    [
      "a complexity that only the extensions give",
      1000,
      undefined,
      (cost, maxCost) =>
        errors({
          message: "Complexity exceeded",
          extensions: { code: "MAX_COMPLEXITY_EXCEEDED", cost, maxCost },
        }),
      1,
    ],
    [
      "a limit that is not named",
      2000,
      undefined,
      () => errors({ message: "Resource limits for this query exceeded." }),
      2,
    ],
  ])("%s", async (__, limit, weigh, refuse, mostRefusals) => {
    let refusals = 0;
    const { result } = await behind(
      ({ body }) => {
        const cost = costOf(body.query, weigh);
        if (cost > limit && ++refusals) return refuse(cost, limit);
      },
      (client, schema) => gather(client.rows(schema.query(nested))),
    );
    expect(result).toEqual(BOOKS);
    expect(refusals).toBeGreaterThan(0);
    expect(refusals).toBeLessThanOrEqual(mostRefusals);
  });
});

test("a cap on first is learnt once for the client", async () => {
  const { result, requests } = await behind({}, async (client, schema) => {
    await client.execute(schema.query(shelf(_.n)), { pageSize: 250 });
    return client.execute(schema.query(shelf(_.n)), { pageSize: 250 });
  });
  expect(result.shelf.books.nodes.map(({ n }) => n)).toEqual(range(250));
  expect(requests.map(({ body }) => costOf(body.query))).toEqual([250, ...Array(6).fill(100)]);
});

test("pages shrink after timeouts, and grow back", async () => {
  const message =
    "Something went wrong. This may be the result of a timeout, or it could be a bug.";
  const { result, requests } = await behind(
    (__, { index }) => (index < 6 ? { status: 502, ...errors({ message }) } : undefined),
    (client, schema) => client.execute(schema.query(shelf(_.n))),
  );
  const sizes = requests.map(({ body }) => costOf(body.query));
  expect(result.shelf.books.nodes.map(({ n }) => n)).toEqual(range(250));
  expect(sizes[6]).toBeLessThan(10);
  expect(sizes.at(-1)).toBeGreaterThan(50);
});

test("a list that cannot be continued keeps its whole page", async () => {
  const it = _.notes({ first: 30 }, _.nodes(_.replies({ first: 100 }, _.nodes(_.n))));
  const { result } = await behind(
    ({ body }) => (costOf(body.query) > 1100 ? nodeLimit(costOf(body.query), 1100) : undefined),
    (client, schema) => gather(client.rows(schema.query(it))),
  );
  expect(result.map(({ replies }) => replies.nodes.length)).toEqual(Array(30).fill(100));
});

test("the halves of a split stay in step when only one has shrunk", async () => {
  const { result } = await behind(
    ({ body }) => (costOf(body.query) > 5000 ? nodeLimit(costOf(body.query), 5000) : undefined),
    (client, schema) => {
      const transforms = [new SplitTransform(schema.query(shelf(_.n)).document)];
      return gather(client.rows(schema.query(nested), { transforms }));
    },
  );
  expect(result).toEqual(BOOKS);
});

test("what is too much at any size ends with the server's error", async () => {
  const { result, requests } = await behind(
    () => nodeLimit(1001, 1000),
    (client, schema) => failureOf(client.execute(schema.query(nested))),
  );
  expect(result.code).toBe("limit");
  expect(requests.length).toBeLessThan(10);
});
