// An app's tests, for any runner. The last three fail on purpose, so that their messages can be read.
import { Big } from "typed-subgraph";
import { mockClient } from "typed-subgraph/testing";
import { query } from "./dex.js";
import { tour } from "./tour.js";

const swaps = query((q) => q.swaps((s) => s.amount.amount0.pool((p) => p.fee)));
const row = { amount: 2n, amount0: new Big("0.5"), pool: { fee: 5 } };
const execute = () => mockClient([[swaps, { swaps: [row] }]]).execute(swaps);

test("tour", async () => {
  expect(await tour(process.env.SUBGRAPH_URL)).toEqual(JSON.parse(process.env.EXPECTED));
}, 120_000);

test("equal", async () => {
  expect(await execute()).toEqual({ swaps: [row] });
  expect(await execute()).toStrictEqual(await execute());
});

test("toEqual", async () => {
  expect(await execute()).toEqual({ swaps: [{ ...row, amount: 3n }] });
});

test("toMatchObject", async () => {
  expect(await execute()).toMatchObject({ swaps: [{ ...row, amount: "2" }] });
});

test("decimal", async () => {
  expect(await execute()).toEqual({ swaps: [{ ...row, amount0: new Big("0.25") }] });
});
