import { deepStrictEqual } from "node:assert";
import { describe, expect, test } from "vitest";
import {
  Big,
  createClient,
  dateOf,
  DecodeError,
  fromPlain,
  NoValueForField,
  tokenUnits,
} from "typed-subgraph";
import { parse } from "typed-subgraph/parse";
import { Burn, Event, Mint, paths, Pool, query, schema, Swap } from "../../generated/dex.js";
import { describeWithServer, stack } from "../support/stack.js";
import { createApp, dex } from "../types/app.js";
import { codecs, withScalars } from "./custom-scalars.js";

const execute = (it, options) =>
  createClient({ url: stack.standard, onWarning() {} }).execute(it, options);
const viaJson = (value) => JSON.parse(JSON.stringify(value));

async function roundTrip(it, options?) {
  const result = await execute(it, options);
  const back = fromPlain(it, viaJson(result));
  deepStrictEqual(back, result);
  return back;
}

describeWithServer("fromPlain undoes toPlain", () => {
  test("for every scalar, null, alias and nested list", async () => {
    const { swaps } = await roundTrip(
      query((q) =>
        q
          .swaps({ first: 30 }, (s) =>
            s.$scalars.$as("size", (s) => s.amount).pool((p) => p.tags.volume),
          )
          .pools({ first: 3 }, (p) => p.audit((a) => a.score).swaps({ first: 2 }, (s) => s.refund))
          .promises({ first: 3 }, (p) => p.then.constructor.toJSON.valueOf),
      ),
    );
    expect([swaps[0] instanceof Swap, swaps[0].pool instanceof Pool]).toEqual([true, true]);
    expect(() => swaps[0].referrer).toThrow(NoValueForField);
  });

  test("for fragments, with __typename and without", async () => {
    await roundTrip(query((q) => q.events((e) => e.$on("Mint", (m) => m.amount).timestamp)));
    const text = "{ events { ...M ... on Burn { reason } } } fragment M on Mint { amount }";
    const { events } = await roundTrip(parse(schema, text));
    expect([Mint, Burn].map((type) => events.some((it) => it instanceof type))).toEqual([
      true,
      true,
    ]);
  });

  test.each([true, false])("for a condition that is %s", (more) =>
    roundTrip(
      query((q, vars) => q.swaps({ first: 2 }, (s) => s.id.$if(vars.more, (it) => it.amount))),
      { variables: { more } },
    ),
  );

  test("for synthetic fields, whose inputs are not in the row", async () => {
    const fields = {
      units: tokenUnits(paths.Swap.amount, paths.Swap.pool.token0.decimals),
      date: dateOf(paths.Swap.timestamp),
      digits: Swap.synthetic(
        (s) => s.amount,
        (s) => String(s.amount),
      ),
      both: Swap.synthetic(
        (s) => s.amount.refund,
        (s) => ({ all: [s.amount, s.refund] }),
      ),
    };
    await roundTrip(query((q) => q.swaps({ first: 30 }, (s) => s.$with(fields))));
  });

  test("for a synthetic instance only where the row has its inputs", async () => {
    const link = Swap.synthetic(
      (s) => s.index,
      (s) => new URL(`https://example.invalid/${s.index}`),
    );
    const whole = await roundTrip(
      query((q) => q.swaps({ first: 3 }, (s) => s.index.$with({ link }))),
    );
    expect(whole.swaps[0].link).toBeInstanceOf(URL);
    await expect(
      roundTrip(query((q) => q.swaps({ first: 3 }, (s) => s.$with({ link })))),
    ).rejects.toThrow(/Swap\.link .* does not make a URL again.*select its inputs/);
  });

  test("for codecs, also where the plain form is not the wire's", async () => {
    const custom = withScalars({ Timestamp: codecs.date, BigInt: codecs.ether, Bytes: codecs.url });
    const { swaps } = await roundTrip(
      custom.query((q) => q.swaps((s) => s.executedAt.amount.sender)),
    );
    expect(Object.values(swaps[0]).map((it) => it.constructor)).toEqual([Date, Big, URL]);
  });
});

describe("fromPlain", () => {
  const row = Swap.select((s) => s.amount.amount0);

  test("takes a selection set with one object, a list or null", () => {
    const [plain, exact] = [
      { amount: "2", amount0: "0.1" },
      { amount: 2n, amount0: new Big("0.1") },
    ];
    expect(fromPlain(row, plain)).toBeInstanceOf(Swap);
    expect([plain, [plain], null].map((it) => fromPlain(row, it))).toEqual([exact, [exact], null]);
  });

  test("decodes an object whose class the data does not tell", () => {
    expect(
      fromPlain(
        Event.select((e) => e.timestamp),
        { timestamp: "5" },
      ),
    ).toEqual({ timestamp: 5n });
  });

  test.each([
    [{ amount0: "1" }, /Swap\.amount .*has no value/],
    [{ amount: null, amount0: "1" }, /Swap\.amount .*has no value/],
    [{ amount: "", amount0: "1" }, /digits of an integer/],
    [{ amount: 1e30, amount0: "1" }, /digits of an integer/],
    [{ amount: "1", amount0: "many" }, /Swap\.amount0 .*digits of a decimal/],
  ])("refuses %j", (plain, message) => {
    expect(() => fromPlain(row, plain)).toThrow(DecodeError);
    expect(() => fromPlain(row, plain)).toThrow(message);
  });

  test("refuses text, and arguments in the wrong order", () => {
    expect(() => fromPlain(row, "{}")).toThrow("Parse it");
    expect(() => fromPlain({ amount: "1" }, row)).toThrow("a query or a selection set first");
  });

  test("keeps the types", () => {
    expect(typed.errors()).toEqual([]);
  });
});

const app = createApp({ skipLibCheck: true });
app.add(dex, "dex.ts");
const typed = app.add(`
  import { fromPlain, toPlain, type ResultOf } from "typed-subgraph";
  import { query, Swap } from "./dex.js";
  const row = Swap.select((s) => s.amount);
  const all = query((q) => q.swaps(row));
  declare const result: ResultOf<typeof all>, maybe: { amount: string } | null;
  is<{ swaps: { amount: bigint }[] }>()(fromPlain(all, toPlain(result)));
  is<{ amount: bigint }[]>()(fromPlain(row, toPlain(result.swaps)));
  is<{ amount: bigint }>()(fromPlain(row, { amount: "1" }));
  is<{ amount: bigint } | null>()(fromPlain(row, maybe));
  // @ts-expect-error
  fromPlain(all, { swaps: [{}] });
`);
