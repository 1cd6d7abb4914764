import { buffer, text } from "node:stream/consumers";
import { tableFromIPC } from "@uwdata/flechette";
import { describe, expect, test } from "vitest";
import { Big } from "typed-subgraph";
import { toArrow, toNdjson, toParquet } from "typed-subgraph/tables";
import { readParquet } from "./duckdb.js";

const LARGEST = 10n ** 38n - 1n;
const NINES = `${"9".repeat(20)}.${"9".repeat(18)}`;
const zeros = "0".repeat(17);

describe("decimals", () => {
  const cases = [
    [LARGEST, NINES, LARGEST],
    [-LARGEST, `-${NINES}`, -LARGEST],
    [-1n, `0.${zeros}15`, 2n],
    [0n, `0.${zeros}25`, 2n],
    [2n ** 64n, `-0.${zeros}251`, -3n],
    [2n ** 63n, `-0.${zeros}04`, 0n],
  ] as const;
  const rows = cases.map(([whole, part]) => ({ whole, part: new Big(part), list: [whole, null] }));

  test("in Arrow keep 38 digits, and round half to even at 18 places", async () => {
    const bytes = new Uint8Array(await buffer(toArrow(rows, { numbers: "decimal" })));
    const found = tableFromIPC(bytes, { useDecimalInt: true });
    expect(found.schema.fields.slice(0, 2).map(({ type }) => type)).toMatchObject([
      { precision: 38, scale: 0, bitWidth: 128 },
      { precision: 38, scale: 18, bitWidth: 128 },
    ]);
    expect(found.toArray()).toEqual(
      cases.map(([whole, , part]) => ({ whole, part, list: [whole, null] })),
    );
  });

  test("in Parquet do the same", async () => {
    const found = await readParquet(toParquet(rows, { numbers: "decimal" }));
    expect(
      found.rows.map(({ whole, part }) => [BigInt(whole), BigInt(part.replace(".", ""))]),
    ).toEqual(cases.map(([whole, , part]) => [whole, part]));
  });

  test("add up with no cast", async () => {
    const ones = Array.from({ length: 5 }, () => ({ n: 1n, x: new Big("0.1") }));
    const found = await readParquet(
      toParquet(ones, { numbers: "decimal" }),
      "sum(n) n, sum(x) = 0.5 x",
    );
    expect(found.rows).toEqual([{ n: "5", x: true }]);
  });
});

describe.each([toArrow, toParquet])("%o names the column and row of", (write) => {
  test.each([
    ["an integer of 39 digits", 1n, -LARGEST - 1n, "-1.00e+38, too large for DECIMAL(38,0)"],
    [
      "a decimal that rounds up too far",
      new Big(1),
      new Big(`${NINES}5`),
      "1.00e+20, too large for DECIMAL(38,18)",
    ],
    ["an item of a list", [1n], [1n, 2n ** 256n], "1.16e+77, too large for DECIMAL(38,0)"],
  ])("%s", async (_, small, large, problem) => {
    await expect(
      buffer(write([{ debt: small }, { debt: large }], { numbers: "decimal" })),
    ).rejects.toThrow(
      `The column debt in row 2 is ${problem}. Set numbers to "exact", or to "float", which rounds.`,
    );
  });
});

test.each([toArrow, toNdjson])("%o refuses a number beyond the largest float", async (write) => {
  const rows = [...Array(10_001).fill({ n: 1n }), { n: 10n ** 400n }];
  await expect(buffer(write(rows, { numbers: "float" }))).rejects.toThrow(
    /column n in row 10002 is 1.00e\+400, too large for a float/,
  );
});

test("floats in NDJSON have an exponent where they are too large for an exact integer", async () => {
  const row = { a: 2n ** 53n - 1n, b: 10n ** 19n, c: [{ d: new Big("-2.5e20") }], e: new Date(0) };
  expect(await text(toNdjson([row], { floats: true }))).toBe(
    '{"a":9007199254740991,"b":1e+19,"c":[{"d":-2.5e+20}],"e":"1970-01-01T00:00:00.000Z"}\n',
  );
});

test("a mode that the format lacks, or two at once, is refused", async () => {
  await expect(text(toNdjson([], { numbers: "decimal" }))).rejects.toThrow(/one of exact, float/);
  await expect(buffer(toParquet([], { numbers: "double" }))).rejects.toThrow(
    /exact, decimal, float/,
  );
  await expect(buffer(toArrow([], { numbers: "decimal", floats: true }))).rejects.toThrow(
    /contradicts/,
  );
});
