import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { readFlags } from "../../src/cli/export/flags.js";
import { readTimes } from "../../src/cli/export/times.js";
import { folderWith } from "../codegen/load/folder.js";
import { controlChain } from "../graph-node/chain.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack, withLiveChain } from "../support/stack.js";
import { askDuckDb } from "../tables/duckdb.js";
import { exportHere, runHere } from "./export-here.js";

const iso = (seconds) => new Date(seconds * 1000).toISOString();

/** Each start of the test server names its deployment anew. This gives it a name of choice. */
const deployedAs =
  (name) =>
  async (_, { forward }) => ({
    body: JSON.stringify((await forward()).body).replace(/(?<="deployment":")[^"]+/g, name),
  });

describe("the times of a series", () => {
  const read = (flags) =>
    readTimes({ from: "2020-01-01", to: "2030-01-01", every: undefined, ...flags });

  test.each([
    ["2024-02-29", "2024-02-29T00:00:00.000Z"],
    [" 2024/2/9 ", "2024-02-09T00:00:00.000Z"],
    ["2024-01-31 9:05", "2024-01-31T09:05:00.000Z"],
    ["2024-01-31 12:00:07 UTC", "2024-01-31T12:00:07.000Z"],
    ["2024-01-31T12:00:07.25z", "2024-01-31T12:00:07.250Z"],
    ["2024-01-31T01:00+05:30", "2024-01-30T19:30:00.000Z"],
    ["2024-01-31T23:00:00-0200", "2024-02-01T01:00:00.000Z"],
    ["1700000000", "2023-11-14T22:13:20.000Z"],
  ])("take the date %j", (from, expected) =>
    expect(read({ from }).from.toISOString()).toBe(expected),
  );

  test.each([
    "2023-02-29",
    "2024-13-01",
    "2024-01-31-05",
    "2024-01-01T25:00",
    "01/02/2024",
    "20240101",
    "2024",
    "1700000000000",
    "yesterday",
  ])("refuse the date %j", (to) => expect(() => read({ to })).toThrow(/^--to takes a date/));

  test.each([
    [undefined, 86_400],
    ["Week", 604_800],
    ["hourly", 3600],
    ["15m", 900],
    ["30 days", 2_592_000],
  ])("take the period %j", (every, seconds) => expect(read({ every }).every).toBe(seconds * 1000));

  test.each(["month", "1M", "3600", "0d", "-1d", "1.5h", `${"9".repeat(30)}d`])(
    "refuse the period %j",
    (every) => {
      expect(() => read({ every })).toThrow(/^--every takes/);
    },
  );

  test("must run forwards", () => expect(() => read({ to: "2019-01-01" })).toThrow(/Swap them/));

  test.each([
    ["--from a --rpc b", /--from needs --to/],
    ["--from a --to b", /--from needs --rpc/],
    ["--every day", /--every needs --from/],
    ["--from a --to b --rpc c --block 1", /--from cannot go with --block/],
    ["--from a --to b --rpc c --source a=b", /--source cannot go with --from/],
  ])("refuse %s", (words, message) => {
    expect(() => readFlags(["--query", "{ a }", ...words.split(" ")])).toThrow(message);
  });
});

describeWithServer("export of a series", () => {
  const TICKER = '{ ticker(id: "ticker-0") { blockNumber } }';
  // The live chain's first blocks never move, and the other servers have blocks of those numbers too.
  const times = [];
  beforeAll(async () => {
    const chain = controlChain(stack.liveChain, []);
    for (let block = 0; block <= 30; block++) times.push((await chain.block(block)).timestamp);
  });
  const steps = (first, last, rpc = stack.liveChain) =>
    `--from ${iso(times[first])} --to ${iso(times[last])} --every 30m --rpc ${rpc}`.split(" ");
  const csv = (first, last) =>
    [
      "date,block,ticker_blockNumber",
      ...times.map((time, block) => `${iso(time)},${block},${block}`).slice(first, last + 1),
      "",
    ].join("\n");

  /** Plays the node of a chain whose blocks came an hour earlier. */
  async function otherChain(_, { forward }) {
    const reply = await forward();
    reply.body.result.timestamp = `0x${(reply.body.result.timestamp - 3600).toString(16)}`;
    return reply;
  }

  test("writes each step's rows after its date and block, and gives the node no header", () =>
    withLiveChain((live) =>
      withProxy(stack.liveChain, {}, async (rpc) => {
        const head = await live.block();
        const list = "swaps(first: 2, orderBy: index, orderDirection: desc";
        const lines = [];
        const dates = [];
        for (const number of [head.number - 4, head.number - 2]) {
          dates.push(iso((await live.block(number)).timestamp + 7));
          const { swaps } = await post(
            live.url,
            `{ ${list}, block: { number: ${number} }) { index } }`,
          );
          lines.push(...swaps.map(({ index }) => `${dates.at(-1)},${number},${index}\n`));
        }
        const flags = `--from ${dates[0]} --to ${dates[1]} --every hour --rpc ${rpc.url} --header X-Key:a`;
        expect(
          await runHere([
            "--url",
            live.url,
            "--query",
            `{ ${list}) { index } }`,
            ...flags.split(" "),
          ]),
        ).toEqual({
          stdout: `date,block,swaps_index\n${lines.join("")}`,
          stderr: "Wrote 4 rows in 1 request.\n",
        });
        expect(rpc.requests.filter(({ headers }) => headers["x-key"])).toEqual([]);

        rpc.hook = otherChain;
        const early = flags.replace(dates[1], dates[0]).split(" ");
        const { stderr } = await runHere(["--url", live.url, "--query", TICKER, ...early]);
        expect(stderr).toMatch(/^warning: The node of --rpc .* another chain/);
      }),
    ));

  test("resumes after its last step, only on the same chain, deployment and steps", async () => {
    const folder = folderWith({});
    const out = join(folder, "a.csv");
    const run = (flags, url = stack.standard) => exportHere(url, TICKER, out, "--resume", ...flags);
    await expect(run([...steps(1, 30), "--max-requests", "3"])).rejects.toThrow(
      /Raise --max-requests.\n8 rows are kept.*add --resume/,
    );
    await expect(run(steps(2, 30))).rejects.toThrow(/other options/);
    await expect(run(steps(1, 7))).rejects.toThrow(/Give a --to that is no earlier/);
    await withProxy(stack.liveChain, otherChain, ({ url }) =>
      expect(run(steps(1, 30, url))).rejects.toThrow(/was block 8 .* now makes it 10/),
    );
    await withProxy(stack.standard, deployedAs("QmOther"), ({ url }) =>
      expect(run(steps(1, 30), url)).rejects.toThrow(/deployment changed.*without --resume/s),
    );
    await run(steps(1, 25));
    expect([readdirSync(folder), readFileSync(out, "utf8")]).toEqual([["a.csv"], csv(1, 25)]);
  });

  test("finishes the stored sample", async () => {
    const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");
    const folder = folderWith({
      "a.csv.partial": fixture("series-2.csv.partial"),
      "a.csv.partial.json": fixture("series-2.csv.partial.json"),
    });
    const out = join(folder, "a.csv");
    await withProxy(stack.standard, deployedAs("QmExample"), ({ url }) =>
      exportHere(url, TICKER, out, "--resume", ...steps(1, 12)),
    );
    expect(readFileSync(out, "utf8")).toBe(csv(1, 12));
  });

  test("gives Parquet a time and an integer, which --scalar leaves alone", async () => {
    const out = join(folderWith({}), "a.parquet");
    await exportHere(stack.standard, TICKER, out, ...steps(3, 3), "--scalar", "Int=string");
    expect(
      (
        await askDuckDb(
          "select epoch(date) as seconds, block, ticker_blockNumber tick from read_parquet($1)",
          out,
        )
      ).rows,
    ).toEqual([{ seconds: times[3], block: 3, tick: "3" }]);
  });

  test("refuses a time that is too early, or with --skip-early leaves it out", () => {
    const errors = [{ message: "only has data starting at block number 5" }];
    const prune = ({ text }) => (/number: ?[0-4]\b/.test(text) ? { body: { errors } } : undefined);
    return withProxy(stack.standard, prune, async ({ url }) => {
      const args = ["--url", url, "--query", TICKER, ...steps(2, 7)];
      await expect(runHere(args)).rejects.toThrow(
        /earliest block.*, 5. Start later, or add --skip-early/,
      );
      expect((await runHere([...args, "--skip-early"])).stdout).toBe(csv(5, 7));
    });
  });

  test("names a date outside the chain, and shows no key of a node that refuses", async () => {
    const run = (from, rpc) =>
      runHere([
        "--url",
        stack.standard,
        "--query",
        TICKER,
        "--from",
        from,
        "--to",
        from,
        "--rpc",
        rpc,
      ]);
    await expect(run("2001-01-01", stack.liveChain)).rejects.toThrow(/Give a later --from/);
    await expect(run("2101-01-01", stack.liveChain)).rejects.toThrow(/Give an earlier --to/);
    await expect(run("2024-01-01", "wss://127.0.0.1/s3cret-key")).rejects.toThrow(
      /^--rpc takes(?!.*s3cret)/,
    );
    const refuse = ({ path }) => ({
      status: 401,
      body: { error: { message: `bad key in ${path}` } },
    });
    const { message } = await withProxy(stack.liveChain, refuse, ({ url }) =>
      failureOf(run("2024-01-01", `${url}/v2/s3cret-key`)),
    );
    expect(message).toMatch(/^(?!.*s3cret).*HTTP 401/);
  });
});
