import { createClient } from "typed-subgraph";
import { sync } from "typed-subgraph/sync";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { query } from "../../generated/dex.js";
import { sizes } from "../graph-node/sizes.js";
import { startStack } from "../graph-node/start-stack.js";
import { CLI, start } from "../support/cli.js";
import { failureOf } from "../support/failure.js";
import { startProxy } from "../support/proxy.js";
import { randomSource } from "../support/random.js";
import { describeWithServer, postRaw } from "../support/stack.js";
import { askPostgres, newDuckDb, newPostgres } from "./databases.js";
import { openVaults, plainRows, scanOpenVaults, stepMirror } from "./mirrors.js";
import { scan } from "./scan.js";

const SEED = Number(process.env.SEED ?? 1);

/** What the chain does between two passes. Each round of steps has every move, in a random order. */
const MOVES = ["one", "few", "reorg", "mine and reorg", "prune"];
/** What a pass meets, besides faults. Each database goes through these in turn. */
const TROUBLES = ["none", "kill", "reorg", "abort", "none"];
/** The first download, and one round. */
const CASES = Number(process.env.CASES ?? 1 + MOVES.length);

/** The deepest reorg that these tests make. */
const FINALITY = 4;
const HISTORY = 16;

describeWithServer("on a chain that moves and is pruned", () => {
  let chain;
  beforeAll(async () => {
    chain = await startStack({
      size: { ...sizes.tiny, blocks: 24, swaps: 48, transfers: 24, vaults: 1200 },
      env: {
        GRAPH_HISTORY_BLOCKS_OVERRIDE: String(HISTORY),
        ETHEREUM_REORG_THRESHOLD: String(FINALITY + 2),
        GRAPH_STORE_WRITE_BATCH_SIZE: "0",
      },
    });
  });
  afterAll(() => chain?.stop());

  async function proxied(hook?) {
    const proxy = await startProxy(chain.url, { hook });
    onTestFinished(() => proxy.close());
    return proxy;
  }

  /** Mines until the server has dropped a block. */
  async function prune(number) {
    const ask = () => postRaw(chain.url, `{ tickers(block: { number: ${number} }) { id } }`);
    await chain.mine(HISTORY + 4);
    while (!(await ask()).errors) await chain.mine(2);
  }

  async function expectOpenVaults(snapshot, why?) {
    expect(snapshot.block, why).toBe((await chain.block()).number);
    expect(plainRows(snapshot), why).toEqual(await scanOpenVaults(chain.url));
  }

  test(
    `every copy equals a plain scan after every pass (seed ${SEED})`,
    async () => {
      const random = randomSource(SEED);
      const entities = ["Vault", "Ticker", "Offer", "Position", "PoolVolume"];
      const tables = ["vault", "ticker", "offer", "position", "pool_volume_hour"];
      const proxy = await proxied();
      const client = createClient({ url: proxy.url, retryDelay: 1, retries: 20, pageSize: 300 });
      const copies = [
        { database: newDuckDb(), finality: FINALITY },
        { database: await newPostgres(chain.postgresUrl), finality: random.pick([FINALITY, 64]) },
      ];
      const nextSnapshot = stepMirror(
        proxy.url,
        openVaults,
        { finality: FINALITY },
        { retries: 20 },
      );
      const faults = [{ status: 503 }, { fault: "reset" }, { status: 429 }, { body: "{" }];
      const flaky = () => (random.chance(0.08) ? random.pick(faults) : undefined);

      /** Acts just before a request. */
      const before = (place, act) => {
        let seen = 0;
        return async () => (seen++ === place ? act() : flaky());
      };

      async function interrupt({ database, finality }, isProcess) {
        const place = random.int(1, 8);
        if (!isProcess) {
          const stop = new AbortController();
          proxy.hook = before(place, () => stop.abort());
          const options = { entities, immutable: ["Offer"], finality, signal: stop.signal };
          return sync(client, database.store, options).catch((error) => {
            if (!stop.signal.aborted) throw error;
          });
        }
        const flags = ["--url", proxy.url, "--to", database.to, "--finality", String(finality)];
        const named = entities.flatMap((name) => ["--entity", name]);
        const { child, ended } = start([...CLI, "sync", ...flags, ...named], ".");
        // It falls in a request, or in the writes after one.
        const delay = random.int(0, 100);
        let seen = 0;
        proxy.hook = () =>
          void (seen++ === place && setTimeout(() => child.kill("SIGKILL"), delay));
        const { code, stderr } = await ended;
        expect(code ?? 0, stderr).toBe(0);
        // Postgres ends a statement before it notices that its client is gone.
        await vi.waitFor(async () => (await database.store.open()).close(), 30_000);
      }

      const moves = ["nothing"];
      for (let step = 0; step < CASES; step++) {
        if (!moves.length) moves.push(...MOVES);
        const [move] = moves.splice(moves.indexOf(random.pick(moves)), 1);
        const why = `step ${step}, after ${move}:`;
        if (move === "one") await chain.mine();
        if (move === "few" || move === "mine and reorg") await chain.mine(random.int(2, 6));
        if (move.endsWith("reorg")) await chain.reorg(random.int(1, FINALITY));
        if (move === "prune") await prune((await chain.block()).number);

        for (const [index, copy] of copies.entries()) {
          const { database, finality } = copy;
          const trouble = TROUBLES[(SEED + step + 2 * index) % TROUBLES.length];
          if (trouble === "kill" || trouble === "abort") {
            const was = step ? [await database.block(), await database.read(["vault"])] : [];
            await interrupt(copy, trouble === "kill");
            if (step && (await database.block()) === was[0]) {
              expect(await database.read(["vault"]), why).toEqual(was[1]);
            }
          }
          let reorg;
          const isStruck = trouble === "reorg";
          proxy.hook = isStruck
            ? before(
                random.int(1, 3),
                async () => void (await (reorg = chain.reorg(random.int(1, 3)))),
              )
            : flaky;
          const options = { entities, immutable: ["Offer"], finality };
          const { block } = await sync(client, database.store, options);
          await reorg;
          const head = (await chain.block()).number;
          expect([block, await database.block()], why).toEqual([head, head]);
          await database.expectEqualTo(chain.url, tables, why);
        }
        proxy.hook = flaky;
        await expectOpenVaults(await nextSnapshot(), why);
      }
    },
    CASES * 60_000,
  );

  test("an idle pass is one small request, and one after a block is at most six", async () => {
    const proxy = await proxied();
    const client = createClient({ url: proxy.url });
    const { store } = newDuckDb();
    const nextSnapshot = stepMirror(proxy.url, openVaults);
    const requestsOf = async (task) => {
      proxy.clear();
      await task();
      return proxy.requests;
    };
    await nextSnapshot();
    await sync(client, store);
    const [idle, another] = await requestsOf(() => sync(client, store));
    expect([idle.text.length + idle.responseBytes < 1000, another]).toEqual([true, undefined]);
    await chain.mine();
    expect((await requestsOf(nextSnapshot)).length).toBeLessThanOrEqual(6);
    expect((await requestsOf(() => sync(client, store))).length).toBeLessThanOrEqual(6);
  });

  // With no search for deletions, no row can be found by luck where two faults fail to cancel out.
  describe("a row that a lost fork deleted comes back with no search", () => {
    const ids = query((q) => q.vaults({ first: Infinity }, (v) => v.id));
    async function expectNoneMissing(nextSnapshot) {
      await chain.reorg(FINALITY);
      const { rows } = await nextSnapshot();
      const all = await scan(chain.url, "vaults", "id");
      expect(all.filter(({ id }) => !rows.has(id))).toEqual([]);
    }

    /** Passes search until the reorg, and then find that every count is right. */
    async function blindMirror(finality) {
      let isBlind = false;
      const proxy = await proxied(async ({ body }, { forward }) => {
        if (!isBlind || !body.query.includes("skip:")) return;
        const reply = await forward();
        for (const [key, rows] of Object.entries(reply.body.data)) {
          if (Array.isArray(rows)) reply.body.data[key] = [{ __typename: "Vault" }];
        }
        return reply;
      });
      const next = stepMirror(proxy.url, ids, { finality });
      return { next, blind: () => ((isBlind = true), next()) };
    }

    test("after a first download at the head, also where finality outlasts the history", async () => {
      const mirrors = [await blindMirror(FINALITY), await blindMirror(64)];
      for (const { next } of mirrors) await next();
      await chain.reorg(FINALITY);
      const all = await scan(chain.url, "vaults", "id");
      for (const { blind } of mirrors) {
        const { rows } = await blind();
        expect(all.filter(({ id }) => !rows.has(id))).toEqual([]);
      }
    });

    test("after passes at every block", async () => {
      const { next, blind } = await blindMirror(FINALITY);
      await next();
      for (let block = 0; block < FINALITY + 2; block++) await chain.mine().then(next);
      await expectNoneMissing(blind);
    });
  });

  test("an immutable entity is not searched, and loses the rows of a lost fork", async () => {
    const proxy = await proxied();
    const samples = query((q) => q.samples({ first: Infinity }, (s) => s.id.amount));
    // The example's forks make the same immutable rows, so the lost one is given another.
    const ghost = { id: "9000000000000000000", amount: "1" };
    const nextSnapshot = stepMirror(proxy.url, samples, { immutable: true, finality: FINALITY });
    await nextSnapshot();
    await chain.mine();
    proxy.hook = async (_, { forward }) => {
      const reply = await forward();
      Object.values(reply.body.data).find(Array.isArray)?.push(ghost);
      return reply;
    };
    expect((await nextSnapshot()).rows.has(BigInt(ghost.id))).toBe(true);
    proxy.hook = undefined;
    await chain.reorg();
    expect((await nextSnapshot()).removed).toEqual([BigInt(ghost.id)]);
    expect(proxy.requests.filter(({ text }) => text.includes("first: 2,"))).toEqual([]);
  });

  test("a reorg in the middle of a pass is noticed, though blocks follow it", async () => {
    const proxy = await proxied();
    const nextSnapshot = stepMirror(proxy.url, openVaults, { finality: FINALITY });
    await nextSnapshot();
    await chain.mine();
    proxy.clear();
    proxy.hook = async (_, { index }) => {
      if (index === 2) await chain.reorg(2).then(() => chain.mine(2));
    };
    await expectOpenVaults(await nextSnapshot());
  });

  test("a lower head is waited out, and another block of the same number is followed", async () => {
    const proxy = await proxied();
    const client = createClient({ url: proxy.url });
    const database = newDuckDb();
    const options = { entities: ["Ticker"], finality: FINALITY };
    const { block } = await sync(client, database.store, options);
    const [lost, kept] = [await database.read(["ticker"]), await chain.reorg(1)];
    const standAt = async (number) => {
      const { hash } = await chain.block(number);
      proxy.hook = ({ body }, { forward }) => {
        const at = `block: { hash: "${hash}" }`;
        const text = body.query
          .replaceAll("_meta {", `_meta(${at}) {`)
          .replaceAll("block: {number_gte: 0}", at);
        return forward({ body: { query: text } });
      };
      return sync(client, database.store, options);
    };
    expect(await standAt(block - 1)).toMatchObject({ block, isIdle: true });
    expect(await database.read(["ticker"])).toEqual(lost);
    expect(await standAt(kept.number - 1)).toMatchObject({ block, isIdle: false });
    const { ticker } = await database.read(["ticker"]);
    expect(ticker[0].blockhash).toBe((await chain.block(block)).hash);
  });

  test("a first download that outlives its block ends exact, also behind a gateway", async () => {
    let pruning;
    const proxy = await proxied(async ({ body }, { forward }) => {
      if (body.query.includes("id_gt"))
        await (pruning ??= chain.block().then(({ number }) => prune(number)));
      const reply = await forward();
      const [, missing] = /data for block number (\d+)/.exec(reply.body.errors?.[0].message) ?? [];
      const message = `bad indexers: {0x01: Unavailable(missing block: ${missing})}`;
      return missing ? { body: { errors: [{ message }] } } : reply;
    });
    const snapshot = await stepMirror(proxy.url, openVaults)();
    expect(pruning).toBeDefined();
    await expectOpenVaults(snapshot);
  });

  test("a download that is stopped goes on after a reorg", async () => {
    const client = createClient({ url: chain.url });
    const database = newDuckDb();
    const options = { entities: ["Vault", "Ticker"], finality: FINALITY };
    // Tickers come once at the final block, and then at the head, just before the vaults.
    const onProgress = ({ table, written }) => {
      if (table === "vault" && isAtHead) throw new Error("Stopped.");
      isAtHead ||= table === "ticker" && written > 5;
    };
    let isAtHead = false;
    const error = await failureOf(sync(client, database.store, { ...options, onProgress }));
    expect(error.message).toBe("Stopped.");
    await chain.reorg(2);
    await sync(client, database.store, options);
    await database.expectEqualTo(chain.url, ["vault", "ticker"]);
  });

  test("tables and columns have the names that graph-node gives its own", async () => {
    const database = await newPostgres(chain.postgresUrl);
    await sync(createClient({ url: chain.url }), database.store);
    const theirs = await askPostgres(
      chain.postgresUrl,
      `select table_name || '.' || column_name as name from information_schema.columns
       where table_schema = 'sgd1' and table_name not like '%$'
       and column_name not in ('vid', 'block$', 'block_range', 'token_search')`,
    );
    const ours = Object.entries(await database.layout())
      .filter(([table]) => table !== "_sync")
      .flatMap(([table, columns]) => Object.keys(columns).map((column) => `${table}.${column}`));
    expect(ours.sort()).toEqual(theirs.map(({ name }) => name).sort());
  });
});
