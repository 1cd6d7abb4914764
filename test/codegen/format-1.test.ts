// fixtures/format-1.ts stands for the files that users have generated. Never generate it again.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createClient } from "typed-subgraph";
import { model } from "../graph-node/model.js";
import { describeWithServer, stack } from "../support/stack.js";
import { checked, createApp } from "../types/app.js";
import { Event, paths, query } from "./fixtures/format-1.js";

const app = createApp();
const file = app.add(
  checked(readFileSync(new URL("fixtures/format-1.ts", import.meta.url), "utf8")),
  "old.ts",
);
const program = app.add(`
  import type { ResultOf } from "typed-subgraph";
  import { paths, query } from "./old.js";
  const it = query((q) => q.swaps({ orderBy: paths.Swap.index, where: { amount_gt: 1n } }, (s) => s.amount.amount0));
  same<ResultOf<typeof it>, { swaps: { amount: bigint; amount0: string }[] }>();
`);

test("a generated file of format 1 keeps its types", () => {
  expect([...file.errors(), ...program.errors()]).toEqual([]);
});

describeWithServer("a generated file of format 1", () => {
  test("keeps paging and decoding", async () => {
    const it = query((q) =>
      q.swaps({ first: 120, orderBy: paths.Swap.index }, (s) => s.amount.amount0),
    );
    const { swaps } = await createClient({ url: stack.capped }).execute(it);
    expect(swaps).toEqual(
      model()
        .swaps.slice(0, 120)
        .map(({ amount, amount0 }) => ({ amount: BigInt(amount), amount0 })),
    );
    expect(swaps[0]).toBeInstanceOf(Event);
  });
});
