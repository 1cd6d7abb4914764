import { deepStrictEqual } from "node:assert";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Big } from "typed-subgraph";
import { sharingWith } from "../../src/results/share.js";

const share = (old, value) => sharingWith([old])(old, value);

const leaf = fc.constantFrom(
  ...[0, 1, "1", 1n, true, null, undefined, NaN, "null"].map((it) => () => it),
  () => new Big(1),
  () => new Big(2),
  () => new Date(1),
  () => new Set([1n]),
);
/** Functions that each build one value anew. So few kinds make many parts equal. */
const { builder } = fc.letrec((tie) => ({
  builder: fc.oneof(
    { depthSize: "medium" },
    fc
      .array(fc.oneof(leaf, tie("builder")), { maxLength: 3 })
      .map((all) => () => all.map((it) => it())),
    fc
      .dictionary(fc.constantFrom("id", "a", "b"), fc.oneof(leaf, leaf, tie("builder")))
      .map((all) => () => Object.fromEntries(Object.entries(all).map(([key, it]) => [key, it()]))),
  ),
}));

test("sharing changes no value, old or new, and keeps an equal whole", () => {
  const property = fc.property(builder, builder, (buildOld, buildNew) => {
    const [old, value] = [buildOld(), buildNew()];
    expect([share(old, value), old, value]).toStrictEqual([buildNew(), buildOld(), buildNew()]);
    expect(share(old, buildOld())).toBe(old);
  });
  fc.assert(property, { seed: 11, numRuns: 500 });
});

test("a row that moved is kept, and one that changed keeps its own parts", () => {
  const row = (id, amount) => ({ id, amount, pool: { fee: 5 } });
  const old = [row("a", 1n), row("b", 2n)];
  const next = share(old, [row("c", 0n), row("a", 1n), row("b", 3n)]);
  deepStrictEqual(next[2], row("b", 3n));
  expect([next[1] === old[0], next[2].pool === old[1].pool]).toEqual([true, true]);
});

test("an instance that hides its state is never taken for another, and a cycle ends", () => {
  class Hidden {}
  const value = { hidden: new Hidden(), self: undefined };
  value.self = value;
  expect(share({ hidden: new Hidden() }, value).hidden).toBe(value.hidden);
});
