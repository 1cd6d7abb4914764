import { createWriteStream, readFileSync } from "node:fs";
import { appendFile } from "node:fs/promises";
import { join } from "node:path";
import { Readable, Writable } from "node:stream";
import { buffer, text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { createGzip, gunzipSync } from "node:zlib";
import { tableFromIPC } from "@uwdata/flechette";
import { expect, test } from "vitest";
import { createClient } from "typed-subgraph";
import {
  table,
  tableRows,
  tables,
  toArrow,
  toCsv,
  toNdjson,
  toParquet,
  values,
} from "typed-subgraph/tables";
import { paths, query } from "../../generated/dex.js";
import { folderWith } from "../codegen/load/folder.js";
import { model } from "../graph-node/model.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, stack } from "../support/stack.js";
import { readParquet } from "./duckdb.js";

const args = { first: 1300, orderBy: "index" } as const;
const swaps = query((q) => q.swaps(args, (s) => s.index));
const columns = { index: paths.Query.swaps(args).index };
const indexes = Array.from({ length: 1300 }, (_, index) => index);
const NDJSON = indexes.map((index) => `{"index":${index}}\n`).join("");
const pageSize = 110;

/** Gives `task` a client whose server fails after one answer, and a client whose server is well. */
const withOutage = (task) =>
  withProxy(
    stack.standard,
    (_, { index }) => (index ? { status: 503 } : undefined),
    ({ url }) =>
      task(createClient({ url, retries: 0, pageSize }), createClient({ url: stack.standard })),
  );

/** The chunks that a writer gives before it fails, and its error. */
async function untilError(chunks) {
  const got = [];
  const error = await failureOf(async () => {
    for await (const chunk of chunks) got.push(chunk);
  });
  return { got, error };
}

describeWithServer("the checkpoint of an error counts just the rows that came out of", () => {
  test.each([
    ["rows", (client, resume?) => client.rows(swaps, { resume })],
    ["tableRows", (client, resume?) => tableRows(client, columns, { resume })],
  ])("toNdjson and toCsv, on %s", async (_, rowsOf) => {
    await withOutage(async (failing, well) => {
      const { got, error } = await untilError(toNdjson(rowsOf(failing)));
      expect(error.checkpoint).toBeDefined();
      expect(got.join("") + (await text(toNdjson(rowsOf(well, error.checkpoint))))).toBe(NDJSON);
    });
    await withOutage(async (failing, well) => {
      const { got, error } = await untilError(toCsv(rowsOf(failing)));
      const rest = await text(toCsv(rowsOf(well, error.checkpoint), { header: false }));
      expect(got.join("") + rest).toBe(`index\n${indexes.join("\n")}\n`);
    });
  });

  test("tableRows, in the middle of a nested list", () =>
    withOutage(async (failing, well) => {
      const index = paths.Query.pools({ first: Infinity }).swaps({ first: Infinity }).index;
      const { got, error } = await untilError(tableRows(failing, { index }));
      expect(got.length).toBeGreaterThan(0);
      for await (const row of tableRows(well, { index }, { resume: error.checkpoint }))
        got.push(row);
      const found = got.map((row) => row.index).filter((it) => it !== null);
      expect(found.sort((a, b) => a - b)).toEqual(model().swaps.map((swap) => swap.index));
    }));

  test("toArrow as a stream", () =>
    withOutage(async (failing, well) => {
      const write = (rows) => toArrow(rows, { format: "stream" });
      const { got, error } = await untilError(write(failing.rows(swaps)));
      const rest = await buffer(write(well.rows(swaps, { resume: error.checkpoint })));
      const parts = [Buffer.concat(got), rest].map((it) => tableFromIPC(new Uint8Array(it)));
      expect(parts.flatMap((part) => [...part.getChild("index")])).toEqual(indexes);
    }));

  test("a pipeline to a file", () =>
    withOutage(async (failing, well) => {
      const path = join(folderWith({}), "a.ndjson");
      const { checkpoint } = await failureOf(
        pipeline(Readable.from(toNdjson(failing.rows(swaps))), createWriteStream(path)),
      );
      await appendFile(path, toNdjson(well.rows(swaps, { resume: checkpoint })));
      expect(readFileSync(path, "utf8")).toBe(NDJSON);
    }));

  test("a pipeline that compresses, with onError", () =>
    withOutage(async (failing, well) => {
      const path = join(folderWith({}), "a.ndjson.gz");
      let resume;
      const onError = (error) => (resume = error.checkpoint);
      for (const client of [failing, well]) {
        const lines = toNdjson(client.rows(swaps, { resume }), { onError });
        await pipeline(lines, createGzip(), createWriteStream(path, { flags: "a" }));
      }
      expect(String(gunzipSync(readFileSync(path)))).toBe(NDJSON);
    }));

  test("toParquet, with onError", () =>
    withOutage(async (failing, well) => {
      let resume;
      const found = [];
      for (const client of [failing, well]) {
        const onError = (error) => (resume = error.checkpoint);
        const { rows } = await readParquet(
          toParquet(tableRows(client, columns, { resume }), { onError }),
        );
        found.push(...rows.map((row) => row.index));
      }
      expect(found).toEqual(indexes);
    }));
});

describeWithServer("an error has no checkpoint where nothing can be continued:", () => {
  test.each([
    ["an Arrow file", (client) => buffer(toArrow(client.rows(swaps)))],
    ["Parquet", (client) => buffer(toParquet(tableRows(client, columns)))],
    ["table", (client) => table(client, columns)],
    ["tables", (client) => tables(client, columns)],
    ["values", (client) => values(client, columns)],
  ])("%s", (_, read) =>
    withOutage(async (failing) => {
      const { code, checkpoint } = await failureOf(read(failing));
      expect({ code, checkpoint }).toEqual({ code: "unavailable", checkpoint: undefined });
    }),
  );
});

test("writes that a pipeline has buffered finish before the error destroys it", async () => {
  async function* rows() {
    yield* indexes.map((index) => ({ index }));
    throw Object.assign(new Error("down"), { checkpoint: {} });
  }
  let written = "";
  const slow = new Writable({
    highWaterMark: 1e6,
    write: (chunk, _, done) => setTimeout(() => done(void (written += chunk)), 10),
  });
  await expect(pipeline(toNdjson(rows()), slow)).rejects.toThrow("down");
  expect(written).toBe(NDJSON);
});

test("a writer that is left early closes its rows", async () => {
  let isClosed = false;
  async function* rows() {
    try {
      for (;;) yield { n: 1 };
    } finally {
      isClosed = true;
    }
  }
  const chunks = toNdjson(rows());
  await chunks.next();
  await chunks.return();
  expect(isClosed).toBe(true);
});
