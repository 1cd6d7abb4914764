import { cpSync, existsSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { Big, createClient } from "typed-subgraph";
import { duckdbStore, postgresStore } from "typed-subgraph/databases";
import { sync } from "typed-subgraph/sync";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { sqlName } from "../../src/sync/names.js";
import { folderWith } from "../codegen/load/folder.js";
import { startPostgres } from "../graph-node/postgres.js";
import { Supervisor } from "../graph-node/supervisor.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack, withLiveChain } from "../support/stack.js";
import { askPostgres, newDuckDb, newPostgres } from "./databases.js";
import { scan, scanTable, TABLES } from "./scan.js";

const run = (url, { store }, options?) => sync(createClient({ url, retries: 0 }), store, options);
/** Runs against a server that seems to have reached only this block, and names no hash for it. */
function runAt(number, database, options) {
  const lagging = ({ text }, { forward }) =>
    forward({ body: text.replace("_meta {", `_meta(block: { number: ${number} }) {`) });
  return withProxy(stack.standard, lagging, ({ url }) => run(url, database, options));
}
const tableOf = (types) => ({
  name: "odd",
  title: "odd",
  columns: Object.entries(types).map(([name, type]) => ({
    name,
    type: type.replace("[]", ""),
    isList: type.endsWith("[]"),
  })),
});

describeWithServer("a database", () => {
  let supervisor, server;
  beforeAll(async () => {
    supervisor = new Supervisor();
    [server] = await startPostgres(supervisor, 1);
  });
  afterAll(() => supervisor.stop());

  describe.each([
    ["DuckDB", async () => newDuckDb(), "BIGNUM", "TIMESTAMP WITH TIME ZONE"],
    ["Postgres", () => newPostgres(server), "numeric", "timestamp with time zone"],
  ])("%s", (name, create, integer, timestamp) => {
    test("has every entity, and adds up with no cast", async () => {
      const database = await create();
      const pass = await run(stack.standard, database, { finality: 8 });
      expect([pass.block, await database.block()]).toEqual([64, 64]);
      const layout = await database.layout();
      expect(Object.keys(layout).sort()).toEqual(["_sync", ...Object.keys(TABLES)].sort());
      expect(layout.vault).toMatchObject({ debt: integer, updated_at: timestamp });
      await database.expectEqualTo(stack.unlimited, Object.keys(TABLES));

      const debts = (await scan(stack.unlimited, "vaults", "id debt")).map(({ debt }) =>
        BigInt(debt),
      );
      expect(await database.ask("select sum(debt)::text as sum from vault")).toEqual([
        { sum: String(debts.reduce((a, b) => a + b)) },
      ]);
    });

    test("goes on with a first download that failed, and shows no table until it is whole", async () => {
      const database = await create();
      const options = { entities: ["Swap", "Audit"] };
      const broken = ({ body }) => (body.query.includes("id_gt") ? { status: 500 } : undefined);
      await withProxy(stack.standard, broken, ({ url }) => failureOf(run(url, database, options)));
      expect(Object.keys(await database.layout()).filter((name) => name[0] !== "_")).toEqual([]);
      const { tables } = await run(stack.standard, database, options);
      expect(tables).toEqual([{ table: "swap", written: 2600 - 500, removed: 0 }]);
      await database.expectEqualTo(stack.unlimited, ["swap", "audit"]);
    });

    test("is left as it was by a pass that fails late, or meets a new deployment", async () => {
      const database = await create();
      const options = { entities: ["Vault", "Ticker"] };
      await withLiveChain(async (live) => {
        const { block } = await run(live.url, database, options);
        const before = await database.read(["vault", "ticker"]);
        await live.mine();
        const late = ({ body }) => (body.query.includes("skip:") ? { status: 500 } : undefined);
        for (const [url, replace, code] of [
          [live.url, false, "unavailable"],
          [live.twin, false, "deployment-changed"],
          [live.twin, true, "unavailable"],
        ]) {
          const error = await withProxy(url, late, (proxy) =>
            failureOf(run(proxy.url, database, { ...options, replace })),
          );
          expect(error.code).toBe(code);
          expect([await database.block(), await database.read(["vault", "ticker"])]).toEqual([
            block,
            before,
          ]);
        }
        const { deployment } = await run(live.twin, database, { ...options, replace: true });
        expect(deployment).toBe(
          (await post(live.twin, "{ _meta { deployment } }"))._meta.deployment,
        );
        await database.expectEqualTo(live.twin, ["vault", "ticker"]);
        expect(Object.keys(await database.layout()).sort()).toEqual(["_sync", "ticker", "vault"]);
      });
    });

    test("changes its entities only on request, and notices a table that is gone", async () => {
      const database = await create();
      await run(stack.standard, database, { entities: ["Ticker"] });
      const other = { entities: ["Audit"] };
      expect((await failureOf(run(stack.standard, database, other))).message).toMatch(
        /made for Ticker.*asks for Audit.*--replace/,
      );
      await run(stack.standard, database, { ...other, replace: true });
      expect(Object.keys(await database.layout()).sort()).toEqual(["_sync", "audit"]);
      await database.ask("drop table audit");
      expect((await failureOf(run(stack.standard, database, other))).message).toMatch(
        /"audit" is gone/,
      );
    });

    test("never touches a table that it did not make", async () => {
      const database = await create();
      const options = { entities: ["Ticker"], replace: true };
      await run(stack.standard, database, options);
      await database.ask(
        "drop table ticker; create table ticker (id text); insert into ticker values ('mine')",
      );
      await database.ask("create view audit as select 1 as id");
      for (const entities of [["Ticker"], ["Audit"]]) {
        const error = await failureOf(run(stack.standard, database, { ...options, entities }));
        expect(error.code).toBe("foreign-table");
      }
      await run(stack.standard, database, { ...options, entities: ["Pool"] });
      expect(await database.ask("select * from ticker")).toEqual([{ id: "mine" }]);

      const taken = await create();
      await taken.ask("create table _sync (id text)");
      expect((await failureOf(run(stack.standard, taken))).code).toBe("foreign-table");
    });

    // The sample's vaults need not be this chain's, as none of its blocks is final.
    test("goes on with a copy and a download in format 1, and refuses a later format", async () => {
      const database = await create();
      const { _meta } = await post(stack.standard, "{ _meta { deployment } }");
      const sample = new URL(`fixtures/format-1.${name.toLowerCase()}.sql`, import.meta.url);
      await database.ask(readFileSync(sample, "utf8").replaceAll("DEPLOYMENT", _meta.deployment));
      expect(await database.block()).toBe(2);
      expect((await run(stack.standard, database, { entities: ["Vault"] })).block).toBe(64);
      await database.expectEqualTo(stack.unlimited, ["vault"]);

      const options = { entities: ["Audit", "Ticker"], replace: true };
      await withProxy(stack.standard, {}, async ({ url, requests }) => {
        await run(url, database, options);
        expect(requests.filter(({ text }) => text.includes("__schema"))).toEqual([]);
      });
      await database.expectEqualTo(stack.unlimited, ["audit", "ticker"]);

      await database.ask(`update _sync set value = '{"version": 2}' where id = 'state'`);
      expect((await failureOf(run(stack.standard, database, options))).message).toMatch(/Upgrade/);
    });

    test("has one writer at a time", async () => {
      const database = await create();
      const connection = await database.store.open();
      const options = { entities: ["Ticker"] };
      expect((await failureOf(run(stack.standard, database, options))).code).toBe("busy");
      await connection.close();
      expect((await run(stack.standard, database, options)).block).toBe(64);
    });

    test("keeps awkward values, and orders ids as the server does", async () => {
      const database = await create();
      const table = tableOf({ id: "String", select: "String[]", at: "Timestamp", big: "BigInt[]" });
      const ids = ["", "'); drop table odd; --", "Z", "a", '{"a",NULL}', "～", "🦄"];
      const times = ["0", "-1", "253402300800000001", "-62167219200000001", "1", "999", "-1001"];
      const rows = ids.map((id, index) => ({
        id,
        select: [id, "NULL", "\\"],
        at: times[index],
        big: [`-${"9".repeat(78)}`, "0"],
      }));
      const connection = await database.store.open();
      await connection.create(table);
      await connection.put(table, rows.toReversed(), true);
      await connection.put(table, rows.slice(0, 2), false);
      expect(await connection.ids(table, {}, 1)).toEqual(ids);
      expect(await connection.ids(table, { after: "", until: "～" }, 2)).toEqual([ids[2], ids[4]]);
      await connection.commit();
      expect(await connection.remove(table, [ids[1], "none"])).toBe(1);
      await connection.close();
      expect((await database.read(["odd"])).odd).toEqual(rows);
    });

    test("lists an id that starts with a byte-order mark as it is", async () => {
      const table = tableOf({ id: "String" });
      const ids = ["a", "\ufeff", "\ufeffa"];
      const connection = await (await create()).store.open();
      onTestFinished(() => connection.close());
      await connection.create(table);
      await connection.put(
        table,
        ids.map((id) => ({ id })),
        true,
      );
      expect(await connection.ids(table, {}, 1)).toEqual(ids);
      expect(await connection.ids(table, { after: ids[1] }, 1)).toEqual([ids[2]]);
    });

    test("refuses text that it would have to change", async () => {
      const table = tableOf({ id: "String" });
      const connection = await (await create()).store.open();
      await connection.create(table);
      const error = await failureOf(connection.put(table, [{ id: "half \ud83e" }], true));
      await connection.close();
      expect(error.code).toBe("store");
    });
  });

  test("in Postgres is refused in an encoding that orders ids in its own way", async () => {
    await askPostgres(
      server,
      "create database western encoding 'WIN1252' locale 'C' template template0",
    );
    const store = postgresStore(Object.assign(new URL(server), { pathname: "western" }).href);
    expect((await failureOf(store.open())).message).toMatch(/WIN1252.*UTF8/);
  });

  test("is planned anew if the deployment changes as its schema is read", async () => {
    const database = newDuckDb();
    const asEarlier = async (_, { index, forward }) => {
      const reply = await forward();
      if (!index) reply.body.data._meta.deployment = "QmEarlier";
      return reply;
    };
    await withProxy(stack.standard, asEarlier, ({ url }) =>
      run(url, database, { entities: ["Ticker"] }),
    );
    await database.expectEqualTo(stack.unlimited, ["ticker"]);
  });

  test("no password reaches an error", async () => {
    const { host } = new URL(server);
    for (const url of [
      `postgres://postgres:hunter2@${host}/postgres`,
      `postgres://postgres@${host}/postgres?password=hunter2`,
      `postgres://hunter2:hunter2@${host}/postgres`,
      `postgres://127.0.0.1:1/hunter2@${host}/postgres`,
      `postgres://postgres:hunter2#@${host}/postgres`,
      `postgres://postgres:hunter2@${host}:x/postgres`,
    ]) {
      const error = await failureOf(postgresStore(url).open());
      expect([error.name, error.cause]).toEqual(["SyncError", undefined]);
      expect(error.stack).not.toContain("hunter2");
    }
  });

  test.each([
    ["decimal", "DECIMAL(38,18)", (wire) => new Big(wire).toFixed(18, Big.roundHalfEven)],
    ["float", "DOUBLE", Number],
  ])("DuckDB stores a decimal as %s on request", async (numbers, type, expected) => {
    const database = newDuckDb({ numbers });
    const options = { entities: ["Vault"] };
    await run(stack.standard, database, options);
    expect((await database.layout()).vault).toMatchObject({
      collateral_ratio: type,
      debt: "BIGNUM",
    });
    const stored = (await database.read(["vault"])).vault.map((it) => it.collateralratio);
    const wires = (await scanTable(stack.unlimited, "vault")).map((it) => it.collateralratio);
    expect(numbers === "float" ? stored.map(Number) : stored).toEqual(wires.map(expected));
    const error = await failureOf(
      run(stack.standard, { store: duckdbStore(database.to) }, options),
    );
    expect(error.message).toContain(`numbers: ${numbers}`);
  });

  test("a download that was resumed at a later block is not ended at an earlier one", async () => {
    const database = await newPostgres(server);
    const options = { entities: ["Swap"], finality: 4 };
    for (const number of [40, 64]) {
      let batches = 0;
      const onProgress = () => expect(++batches, "Stopped").toBe(1);
      const error = await failureOf(runAt(number, database, { ...options, onProgress }));
      expect(error.message).toMatch(/Stopped/);
    }
    const error = await failureOf(runAt(50, database, options));
    expect(error.message).toMatch(/reached block 60.*at block 50/);
    await run(stack.standard, database, options);
    await database.expectEqualTo(stack.unlimited, ["swap"]);
  });

  test("many deletions cost a store no more reads of ids than one", async () => {
    const database = newDuckDb();
    const options = { entities: ["Vault"], finality: 0 };
    await runAt(63, database, options);
    await database.ask("insert into vault (id) select id || '00' from vault");
    let reads = 0;
    async function open() {
      const connection = await database.store.open();
      return { ...connection, ids: (...args) => (reads++, connection.ids(...args)) };
    }
    await run(stack.standard, { store: { ...database.store, open } }, options);
    await database.expectEqualTo(stack.unlimited, ["vault"]);
    expect(reads).toBe(3);
  });

  test("a DuckDB file recovers from a kill after any commit", async () => {
    const { to, store } = newDuckDb();
    /** What a kill would leave: the file, and a log that is not yet merged into it. */
    const remains = [];
    async function open() {
      const connection = await store.open();
      async function commit() {
        await connection.commit();
        const left = newDuckDb();
        cpSync(dirname(to), dirname(left.to), { recursive: true });
        remains.push(left);
      }
      return { ...connection, commit };
    }
    for (const entities of [["Vault"], ["Ticker", "Vault"]]) {
      const options = { entities, finality: 8, replace: true };
      const tables = entities.map((name) => name.toLowerCase());
      await run(stack.standard, { store: { ...store, open } }, options);
      expect(existsSync(`${remains.at(-1).to}.wal`)).toBe(true);
      for (const left of remains.splice(0)) {
        await run(stack.standard, left, options);
        await left.expectEqualTo(stack.unlimited, tables);
      }
    }
  });

  test("an entity that cannot be copied is named, with what can", async () => {
    const messageOf = async (options) =>
      (await failureOf(run(stack.standard, newDuckDb(), options))).message;
    expect(await messageOf({ entities: ["Swaps"] })).toMatch(/no entity "Swaps".*"Swap"/);
    expect(await messageOf({ entities: ["Event"] })).toMatch(/interface.*Burn or Mint/);
    expect(await messageOf({ immutable: ["swap"] })).toMatch(/no entity "swap"/);
  });
});

test("a decimal that DuckDB cannot hold is named by its column and row", async () => {
  const table = tableOf({ id: "String", price: "BigDecimal" });
  const connection = await newDuckDb({ numbers: "decimal" }).store.open();
  await connection.create(table);
  const error = await failureOf(connection.put(table, [{ id: "a", price: "1e20" }], true));
  await connection.close();
  expect(error.message).toMatch(/odd.price of the row a .*DECIMAL\(38,18\)/);
});

test("a file of another kind is left alone", async () => {
  const path = join(folderWith({ "notes.txt": "a,b\n1,2\n" }), "notes.txt");
  expect((await failureOf(duckdbStore(path).open())).code).toBe("store");
  expect(readFileSync(path, "utf8")).toBe("a,b\n1,2\n");
});

test("a name that promises rows is refused, also behind a link", async () => {
  expect(() => duckdbStore("swaps.parquet")).toThrow(/no DuckDB database.*export/);
  const folder = folderWith({ "rows.csv": "a,b\n1,2\n" });
  symlinkSync("rows.csv", join(folder, "dex.duckdb"));
  const error = await failureOf(duckdbStore(join(folder, "dex.duckdb")).open());
  expect(error.message).toMatch(/no DuckDB database/);
});

test.each([
  ["volumeUSD", "volume_usd"],
  ["token0Price", "token_0_price"],
  ["ERC20Token", "erc20_token"],
  ["feeGrowthGlobal0X128", "fee_growth_global_0x128"],
  ["NFTSale", "nft_sale"],
  ["_a__b_", "a_b"],
  ["a".repeat(70), "a".repeat(63)],
])("%s is %s in SQL", (name, expected) => expect(sqlName(name)).toBe(expected));
