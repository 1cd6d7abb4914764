import { buffer, text } from "node:stream/consumers";
import { tableFromIPC, Type } from "@uwdata/flechette";
import { parse as parseCsv } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { Big, createClient } from "typed-subgraph";
import { table, tableRows, toArrow, toCsv, toNdjson, toParquet } from "typed-subgraph/tables";
import { paths } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { describeWithServer, stack } from "../support/stack.js";

const UINT256 = 2n ** 256n - 1n;
const TINY = `-0.${"0".repeat(30)}123`;

const readCsv = async (chunks) =>
  parseCsv(await text(chunks), {
    columns: true,
    cast: (value, { quoting }) => (value || quoting ? value : null),
  });
const readNdjson = async (chunks) =>
  (await text(chunks))
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));
const readArrow = async (chunks) =>
  tableFromIPC(new Uint8Array(await buffer(chunks)), { useBigInt: true, useBigIntTimestamp: true });
const typesOf = ({ schema }) =>
  schema.fields.map(({ type }) => Object.keys(Type).find((name) => Type[name] === type.typeId));

describe("every digit survives", () => {
  const rows = [{ whole: UINT256, part: new Big(TINY), list: [UINT256] }];
  const expected = [{ whole: String(UINT256), part: TINY, list: [String(UINT256)] }];

  test("in CSV, with no exponent", async () => {
    expect(await readCsv(toCsv([{ ...rows[0], float: 1e-7, date: new Date(0) }]))).toEqual([
      {
        ...expected[0],
        list: `["${UINT256}"]`,
        float: "0.0000001",
        date: "1970-01-01T00:00:00.000Z",
      },
    ]);
  });

  test("in NDJSON and Arrow, unless floats are asked for", async () => {
    const floats = [{ whole: 2 ** 256, part: -1.23e-31, list: [2 ** 256] }];
    const arrowRows = async (options) =>
      (await readArrow(toArrow(rows, options)))
        .toArray()
        .map((row) => ({ ...row, list: [...row.list] }));
    expect([await readNdjson(toNdjson(rows)), await arrowRows()]).toEqual([expected, expected]);
    expect(await readNdjson(toNdjson(rows, { floats: true }))).toEqual(floats);
    expect(await arrowRows({ floats: true, format: "stream" })).toEqual(floats);
  });
});

describe("in CSV", () => {
  test("a formula stays text, in a header too, and a negative number stays a number", async () => {
    const formulas = ["=1+1", "+1", "-1+1", "@A1", "\t=1", " =1", "＝1"];
    const rows = [...formulas, -5n, new Big("-0.5"), "-7", -2].map((it) => ({ "=a": it }));
    expect((await readCsv(toCsv(rows))).map((row) => row["'=a"])).toEqual([
      ...formulas.map((it) => `'${it}`),
      ...["-5", "-0.5", "-7", "-2"],
    ]);
    expect(await text(toCsv([{ a: "=1" }], { escapeFormulas: false }))).toBe("a\n=1\n");
  });

  test("a null is empty, empty text is quoted, and no row is a blank line", async () => {
    expect(await text(toCsv([{ a: null, b: "", c: false }]))).toBe('a,b,c\n,"",false\n');
    expect(await text(toCsv([{ a: null }]))).toBe('a\n""\n');
  });
});

describe.each([toCsv, toNdjson, toArrow, toParquet])("%o", (write) => {
  test("reads only as far ahead as it is asked to", async () => {
    let read = 0;
    function* endless() {
      for (;;) yield { n: read++ };
    }
    const chunks = write(endless());
    await chunks.next();
    await chunks.return();
    expect(read).toBeLessThan(10_002);
  });

  test("drops no key in silence", async () => {
    await expect(buffer(write([{ a: 1 }, { a: 2, b: 3 }]))).rejects.toThrow(/Row 2 has the key b/);
  });
});

test("Arrow keeps its types from batch to batch, or says why it cannot", async () => {
  const rows = Array.from({ length: 25_000 }, (_, n) => ({ n, at: n % 2 ? new Date(n) : null }));
  const found = await readArrow(toArrow(rows));
  expect([found.numRows, found.at(24_999), found.at(24_998).at]).toEqual([
    25_000,
    { n: 24_999, at: 24_999n },
    null,
  ]);
  await expect(buffer(toArrow([...rows, { n: 1n, at: null }]))).rejects.toThrow(
    /column n began as Float64/,
  );
});

describeWithServer("a subgraph's rows read back", () => {
  const names = [
    "index",
    "amount",
    "amount1",
    "executedAt",
    "nonce",
    "exactInput",
    "memo",
    "refund",
  ];
  const columns = (args) =>
    Object.fromEntries(names.map((name) => [name, paths.Query.swaps(args)[name]]));
  const stream = () =>
    tableRows(
      createClient({ url: stack.standard }),
      columns({ first: Infinity, orderBy: "index" }),
    );
  const wire = (convert) =>
    model().swaps.map((row) =>
      Object.fromEntries(names.map((name) => [name, convert(row[name], name)])),
    );

  test("from CSV", async () => {
    expect(await readCsv(toCsv(stream(), { escapeFormulas: false }))).toEqual(
      wire((it) => (it === null ? null : String(it))),
    );
  });

  test("from NDJSON", async () => {
    expect(await readNdjson(toNdjson(stream()))).toEqual(wire((it) => it));
  });

  test("from Arrow, with microseconds and 64-bit integers whole", async () => {
    const found = await readArrow(toArrow(stream()));
    expect(found.toArray()).toEqual(
      wire((it, name) => (/executedAt|nonce/.test(name) ? BigInt(it) : it)),
    );
  });

  test("but not by a column that the table lacks", async () => {
    await expect(text(toCsv(stream(), { columns: ["amonut"] }))).rejects.toThrow(
      /Did you mean "amount"/,
    );
  });

  test("with their columns, even when there are none", async () => {
    const empty = await table(
      createClient({ url: stack.standard }),
      columns({ where: { tick: 999 } }),
    );
    expect(await text(toCsv(empty))).toBe(`${names}\n`);
    expect(typesOf(await readArrow(toArrow(empty)))).toEqual([
      "Int",
      "Utf8",
      "Utf8",
      "Timestamp",
      "Int",
      "Bool",
      "Utf8",
      "Utf8",
    ]);
  });
});

test("a cell that a row lacks is null, whatever it inherits, and no number has an exponent", async () => {
  const rows = [{ n: 1e21, constructor: "x" }, { n: 1e-7 }];
  expect(await text(toNdjson(rows))).toBe(
    `{"n":1${"0".repeat(21)},"constructor":"x"}\n{"n":0.0000001,"constructor":null}\n`,
  );
  expect((await readCsv(toCsv(rows)))[1]).toEqual({ n: "0.0000001", constructor: null });
});
