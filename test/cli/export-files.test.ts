import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { CommandError } from "../../src/cli/command.js";
import { run } from "../../src/cli/export.js";
import { withLock } from "../../src/cli/export/lock.js";
import { readMark } from "../../src/cli/export/mark.js";
import { PartialFile } from "../../src/cli/export/partial-file.js";
import { folderWith } from "../codegen/load/folder.js";
import { model } from "../graph-node/model.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { randomSource } from "../support/random.js";
import { describeWithServer, post, stack } from "../support/stack.js";
import { exportHere } from "./export-here.js";

const SWAPS = "{ swaps(first: 1500, orderBy: index) { index } }";
const lines = (count) =>
  `swaps_index\n${Array.from({ length: count }, (_, n) => `${n}\n`).join("")}`;
const fixture = (name) => fs.readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");
const OPTIONS = { identity: "a", isCsv: true, resume: false, warn() {} };

describe("the lock", () => {
  /** A folder with a claim on a.csv, as another process would have left it. */
  async function claimed({ pid, machine = "", age = 0 }) {
    const folder = folderWith({});
    const out = join(folder, "a.csv");
    const [own] = await withLock(out, async () => fs.readdirSync(folder));
    const claim = join(folder, own.replace(/(\w+)\.\d+\.lock/, `${machine || "$1"}.${pid}.lock`));
    fs.writeFileSync(claim, "host\n");
    fs.utimesSync(claim, new Date(), new Date(Date.now() - age));
    return { folder, out, claim };
  }

  test("of a live process refuses, and stays", async () => {
    const { out, claim } = await claimed({ pid: process.ppid });
    await expect(withLock(out, vi.fn())).rejects.toThrow(`a.csv (process ${process.ppid})`);
    expect(fs.existsSync(claim)).toBe(true);
  });

  test("of a container refuses while its heart beats", async () => {
    const { out, claim } = await claimed({ pid: 1, machine: "0".repeat(12) });
    const heart = setInterval(() => fs.utimesSync(claim, new Date(), new Date()), 20);
    const refused = withLock(out, vi.fn()).finally(() => clearInterval(heart));
    await expect(refused).rejects.toThrow(/another machine or container/);
  });

  test.each([
    ["a dead process", () => ({ pid: spawnSync("true").pid })],
    ["a dead process that had this one's id", () => ({ pid: process.pid })],
    ["a dead process whose id another has now", () => ({ pid: process.ppid, age: 600_000 })],
    ["a container that fell silent", () => ({ pid: 1, machine: "0".repeat(12), age: 9900 })],
  ])("of %s does not block, and is removed", async (_, holder) => {
    const { folder, out } = await claimed(holder());
    expect(await withLock(out, async () => "ran")).toBe("ran");
    expect(fs.readdirSync(folder)).toEqual([]);
  });

  test("holds under another name for the same file, and not for another file", async () => {
    const folder = folderWith({ "a.csv": "" });
    fs.symlinkSync("a.csv", join(folder, "link.csv"));
    await withLock(join(folder, "a.csv"), async () => {
      await expect(withLock(join(folder, "link.csv"), vi.fn())).rejects.toThrow(/Another export/);
      expect(await withLock(join(folder, "a.csv.csv"), async () => "ran")).toBe("ran");
    });
  });

  test("once taken over, stops its first holder from writing or removing anything", async () => {
    const folder = folderWith({});
    await withLock(join(folder, "a.csv"), async (lock) => {
      const file = await PartialFile.open(lock, OPTIONS);
      fs.rmSync(
        join(
          folder,
          fs.readdirSync(folder).find((name) => name.endsWith(".lock")),
        ),
      );
      fs.writeFileSync(file.path, "theirs");
      await expect(file.append("mine", 1, {})).rejects.toThrow(/taken over/);
      await expect(file.abandon()).rejects.toThrow(/taken over/);
      expect(fs.readFileSync(file.path, "utf8")).toBe("theirs");
    });
  });
});

test("data reaches the disk before the mark that counts it", async () => {
  const out = join(folderWith({ "a.csv": "old" }), "a.csv");
  fs.chmodSync(out, 0o600);
  const marked = () =>
    fs.existsSync(`${out}.partial.json`)
      ? JSON.parse(fs.readFileSync(`${out}.partial.json`, "utf8")).bytes
      : 0;
  const handle = await open(out);
  await handle.close();
  const syncs = [];
  const spy = vi.spyOn(Object.getPrototypeOf(handle), "datasync").mockImplementation(async () => {
    syncs.push({ written: fs.statSync(`${out}.partial`).size, marked: marked() });
  });
  await withLock(out, async (lock) => {
    const file = await PartialFile.open(lock, OPTIONS);
    await file.append("a\n1\n", 1, {});
    await expect.poll(marked, { interval: 5, timeout: 20_000 }).toBe(4);
    await file.append("2\n", 2, {});
    await file.finish();
  }).finally(() => spy.mockRestore());
  expect(syncs).toEqual([
    { written: 4, marked: 0 },
    { written: 6, marked: 4 },
  ]);
  expect([fs.readFileSync(out, "utf8"), fs.statSync(out).mode & 0o777]).toEqual([
    "a\n1\n2\n",
    0o600,
  ]);
});

describe.each([
  [1, "swaps.csv.partial"],
  [2, "swaps-2.csv.partial"],
])("a mark of version %i", (version, name) => {
  const text = fixture(`${name}.json`);
  const { bytes, rows, checkpoint, export: identity } = JSON.parse(text);
  const read = (mark, data = fixture(name)) => {
    const partial = join(folderWith({ "a.partial": data }), "a.partial");
    return readMark(mark, { partial, export: identity, isCsv: true });
  };

  test("that was changed at random opens as it was, or is refused in words", async () => {
    const random = randomSource(version);
    const partial = join(folderWith({ "a.partial": fixture(name) }), "a.partial");
    const pieces = [
      ...'0123456789abcdef-.e"{}[],: \0',
      "",
      "",
      "null",
      "1e999",
      "[".repeat(20_000),
    ];
    const outcomes = new Set();
    for (let round = 0; round < 1500; round++) {
      const at = random.int(0, random.chance(0.5) ? 70 : text.length);
      const rest = random.chance(0.05) ? "" : text.slice(at + random.pick([0, 1, 1, 1, 5]));
      const changed = text.slice(0, at) + random.pick(pieces) + rest;
      const result = await readMark(changed, { partial, export: identity, isCsv: true }).catch(
        (it) => it,
      );
      outcomes.add(result instanceof Error);
      if (result instanceof Error) expect(result, changed).toBeInstanceOf(CommandError);
      // Version 1 has no checksum, and leaves the checkpoint to the checks of its own reader.
      else
        expect(result.mark, changed).toMatchObject({
          bytes,
          rows,
          ...(version > 1 && { checkpoint }),
        });
    }
    expect(outcomes.size).toBe(2);
  });

  test.each(["null", "[]", "7", '"text"', "", "{}"])("is not taken from %j", async (mark) => {
    await expect(read(mark)).rejects.toThrow(/damaged record.*without --resume/);
  });

  test("refuses a file with a block of zeros, or one that is cut short", async () => {
    const data = fixture(name);
    await expect(read(text, data.replace(/\d,-\d\d/, "\0\0\0\0\0"))).rejects.toThrow(/is damaged/);
    await expect(read(text, data.slice(0, bytes - 1))).rejects.toThrow(/shorter than/);
  });

  test("opens after an editor gave it a byte-order mark and indents", async () => {
    const saved = `\uFEFF${JSON.stringify(JSON.parse(text), null, 2).replaceAll("\n", "\r\n")}`;
    expect((await read(saved)).mark).toMatchObject({ bytes, rows, checkpoint });
  });

  test("says to upgrade for a later one", async () => {
    await expect(read(text.replace(/\d/, "3"))).rejects.toThrow(/later version. Upgrade/);
  });
});

describeWithServer("--resume", () => {
  test("is refused while the first run goes on, which then ends right", () => {
    const out = join(folderWith({}), "a.csv");
    let refusal;
    const overlap = async (_, { index }) => {
      if (index === 2)
        refusal = await failureOf(
          run(["--url", stack.standard, "--query", SWAPS, "--out", out, "--resume"]),
        );
    };
    return withProxy(stack.standard, overlap, async ({ url }) => {
      await exportHere(url, SWAPS, out, "--resume");
      expect(refusal.message).toMatch(/Another export is writing/);
      expect(fs.readFileSync(out, "utf8")).toBe(lines(1500));
    });
  });

  test("refuses a changed digit in the file, and touches nothing", async () => {
    const out = join(folderWith({}), "a.csv");
    await expect(exportHere(stack.standard, SWAPS, out, "--max-requests", "2")).rejects.toThrow(
      /are kept/,
    );
    const kept = fs.readFileSync(`${out}.partial`, "utf8");
    const damaged = kept.replace("\n17\n", "\n71\n");
    fs.writeFileSync(`${out}.partial`, damaged);
    await expect(exportHere(stack.standard, SWAPS, out, "--resume")).rejects.toThrow(/checksum/);
    expect(fs.readFileSync(`${out}.partial`, "utf8")).toBe(damaged);

    fs.writeFileSync(`${out}.partial`, kept);
    for (const option of [["--no-escape-formulas"], ["--scalar", "Int=string"]]) {
      await expect(exportHere(stack.standard, SWAPS, out, "--resume", ...option)).rejects.toThrow(
        /other options/,
      );
    }
    await exportHere(stack.standard, SWAPS, out, "--resume");
    expect(fs.readFileSync(out, "utf8")).toBe(lines(1500));
  });

  test("finishes the sample of version 2", async () => {
    // Each start of the test server names its deployment anew, and the sample has a checksum.
    const { deployment } = (await post(stack.standard, "{ _meta { deployment } }"))._meta;
    const rename = async (_, { forward }) => ({
      body: JSON.stringify((await forward()).body).replaceAll(deployment, "QmExample"),
    });
    const folder = folderWith({
      "a.csv.partial": fixture("swaps-2.csv.partial"),
      "a.csv.partial.json": fixture("swaps-2.csv.partial.json"),
    });
    const text = "{ swaps(first: 120, orderBy: index) { index tick } }";
    const said = await withProxy(stack.standard, rename, ({ url }) =>
      exportHere(url, text, join(folder, "a.csv"), "--resume"),
    );
    expect(said).toMatch(/^Wrote 120 rows/);
    const rows = model()
      .swaps.slice(0, 120)
      .map(({ index, tick }) => `${index},${tick}\n`);
    expect(fs.readFileSync(join(folder, "a.csv"), "utf8")).toBe(
      `swaps_index,swaps_tick\n${rows.join("")}`,
    );
  });
});
