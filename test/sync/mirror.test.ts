import { createClient, Schema, toPlain, TypeTransform, ValidationError } from "typed-subgraph";
import { parse } from "typed-subgraph/parse";
import { mirror } from "typed-subgraph/sync";
import { describe, expect, test } from "vitest";
import { query, schema, Vault } from "../../generated/dex.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack, withLiveChain } from "../support/stack.js";
import { createApp, dex } from "../types/app.js";
import { openVaults, plainRows, scanOpenVaults, stepMirror } from "./mirrors.js";
import { scan } from "./scan.js";

const ALL = "first: 2147483647";

describe("what cannot be followed is refused before any request", () => {
  const client = createClient({ url: "/none", fetch: () => expect.fail("A request was sent.") });
  test.each([
    ["{ vaults { id } }", /a part of vaults.*first: Infinity/],
    ["{ vaults(first: 5) { id } }", /a part of vaults/],
    [`{ vaults(${ALL}, skip: 1) { id } }`, /skip/],
    [`{ vaults(${ALL}, orderBy: debt) { id } }`, /orderBy: its rows have no order/],
    [`{ vaults(${ALL}, block: { number: 1 }) { id } }`, /block: it follows the head/],
    [`{ vaults(${ALL}, subgraphError: allow) { id } }`, /subgraphError/],
    [`{ poolVolumes(${ALL}, interval: hour, current: include) { id } }`, /open bucket/],
    [`{ vaults(${ALL}, where: { or: [{ owner_: { rank: 1 } }] }) { id } }`, /filter owner_/],
    [`{ vaults(${ALL}, where: { _change_block: { number_gte: 1 } }) { id } }`, /_change_block/],
    [`{ vaults(${ALL}) { owner { id label } } }`, /Vault.owner.label: a change to a child/],
    [`{ vaults(${ALL}) { owner { id: label } } }`, /Vault.owner.label/],
    [`{ vaults(${ALL}) { id: debt } }`, /under the name id/],
    [`{ pools(${ALL}) { swaps { id } } }`, /Pool.swaps: it is derived/],
    [`{ pools(${ALL}) { audit { id } } }`, /Pool.audit: it is derived/],
    [`{ pools(${ALL}) { rewardTokens(orderBy: name) { id } } }`, /orderBy on Pool.rewardTokens/],
    [`{ events(${ALL}) { ... on Mint { pool { fee } } } }`, /Mint.pool.fee/],
    [`{ vaults(${ALL}) { id } pools(${ALL}) { id } }`, /exactly one root list/],
    [`{ tokenSearch(${ALL}, text: "a") { id } }`, /full-text/],
    ['{ vault(id: "0x00") { id } }', /exactly one root list/],
  ])("%s", async (text, reason) => {
    const error = await failureOf(mirror(client, parse(schema, text)).next());
    expect(error).toBeInstanceOf(ValidationError);
    expect(error.message).toMatch(reason);
  });

  test("a finality that is no count", async () => {
    const error = await failureOf(mirror(client, openVaults, { finality: -1 }).next());
    expect(error.message).toMatch(/finality must be a whole number/);
  });
});

test("a snapshot has the types of its query", () => {
  const app = createApp();
  app.add(dex, "dex.ts");
  const file = app.add(`
    import type { Client } from "typed-subgraph";
    import { mirror } from "typed-subgraph/sync";
    import { query } from "./dex.js";
    declare const client: Client;
    const list = query((q) => q.positions({ first: Infinity }, (p) => p.id.liquidity));
    for await (const { rows, changed, removed, block } of mirror(client, list)) {
      const all: [bigint | undefined, bigint | undefined, bigint | undefined, number] =
        [rows.get(1n)?.liquidity, changed[0]?.id, removed[0], block];
      console.log(all);
      // @ts-expect-error
      rows.get("1");
      // @ts-expect-error
      changed[0]?.mint;
    }`);
  expect(file.errors()).toEqual([]);
});

describeWithServer("a mirror", () => {
  test.each(["standard", "capped", "strict"])("holds every row of a %s server", async (name) => {
    const snapshot = await stepMirror(stack[name], openVaults, { finality: 30 })();
    const expected = await scanOpenVaults(stack.unlimited);
    expect(plainRows(snapshot)).toEqual(expected);
    expect(expected.some(({ keeper }) => keeper === null)).toBe(true);
    expect(snapshot.changed[0]).toBeInstanceOf(Vault);
  });

  test.each([
    ["positions", "id liquidity", "", ""],
    ["transfers", "id index", "", ""],
    ["poolVolumes", "id total pool { id }", "", "interval: hour"],
    ["events", "__typename id trader { id } ... on Mint { amount }", "", ""],
    ["audits", "id tokens(first: 1000) { id }", "", ""],
    ["vaults", "id rank: order", "order_lt: 500 note_not: null", ""],
  ])("of %s finds no deletion where there is none", async (list, fields, where, args) => {
    const text = `{ ${list}(${ALL} ${args} where: { ${where} }) { ${fields} } }`;
    const removals = [];
    const onProgress = ({ removed }) => removals.push(removed);
    const client = createClient({ url: stack.capped });
    const { value } = await mirror(client, parse(schema, text), { onProgress }).next();
    const byId = (rows) => new Map(rows.map((row) => [row.id, row]));
    const expected = await scan(stack.unlimited, list, fields, where, args);
    expect(byId(toPlain([...value.rows.values()]))).toEqual(byId(expected));
    expect(Math.max(...removals)).toBe(0);
  });

  test("takes variables, needs no id, and applies the client's transforms once", async () => {
    const runtime = await Schema.fromUrl(stack.standard);
    const text = `query ($least: Int!) { vaults(${ALL}, where: { or: [{ order_gte: $least }] }) { debt } }`;
    const transforms = [new TypeTransform("BigInt", (debt) => debt + 1n)];
    const client = createClient({ url: stack.standard, transforms, behind: 5 });
    const { value } = await mirror(client, parse(runtime, text), {
      variables: { least: 900 },
    }).next();
    const expected = await scan(stack.unlimited, "vaults", "id debt", "order_gte: 900");
    expect(new Map([...value.rows].map(([id, row]) => [id, { ...row }]))).toEqual(
      new Map(expected.map(({ id, debt }) => [id, { debt: BigInt(debt) + 1n }])),
    );
  });

  test("rewrites its query once, and none of its own requests", async () => {
    const runtime = await Schema.fromUrl(stack.standard);
    const renamed = (field) => (field.name === "vaults" ? { ...field, alias: "outer" } : field);
    const transform = {
      transformDocument: ({ operation, ...rest }) => ({
        ...rest,
        operation: { ...operation, selections: operation.selections.map(renamed) },
      }),
      transformResponse: (_, { outer }) => ({ outer }),
    };
    const client = createClient({ url: stack.standard, transforms: [transform] });
    const { value } = await mirror(client, parse(runtime, `{ vaults(${ALL}) { id } }`)).next();
    const expected = await scan(stack.unlimited, "vaults", "id");
    expect([...value.rows.keys()].sort()).toEqual(expected.map(({ id }) => id));
  });

  test("refuses a head that is older than the client's maxLag", async () => {
    const next = stepMirror(stack.standard, openVaults, {}, { maxLag: 60_000, retries: 0 });
    expect((await failureOf(next)).code).toBe("stale");
  });

  test("reads past a dangling reference that the last of many indexers reports", async () => {
    const dead = "0x01: Unavailable(no status: indexer not available), ".repeat(30);
    const gateway = async (_, { forward }) => {
      const reply = await forward();
      if (!reply.body.errors) return reply;
      const message = `bad indexers: {${dead}0x02: BadResponse(${reply.body.errors[0].message})}`;
      return { body: { errors: [{ message }] } };
    };
    const snapshot = await withProxy(stack.standard, gateway, ({ url }) =>
      stepMirror(url, openVaults)(),
    );
    expect(plainRows(snapshot)).toEqual(await scanOpenVaults(stack.unlimited));
  });

  test("reads by number from a server that knows no hash and no parent", async () => {
    const hook = ({ body }) => {
      const message = body.query.includes("parentHash")
        ? "Type `_Block_` has no field `parentHash`"
        : body.query.includes("hash: ") && "no block with that hash found";
      return message ? { body: { errors: [{ message }] } } : undefined;
    };
    await withProxy(stack.standard, hook, async ({ url }) => {
      expect(plainRows(await stepMirror(url, openVaults)())).toEqual(await scanOpenVaults(url));
    });
  });

  test("gets no cached rows of a lost fork from a server that knows no hash", async () => {
    await withLiveChain(async (live) => {
      let head = await live.mine();
      // graph-node passes through the old height on its way up the new fork. This holds it there.
      const hook = ({ body }, { forward }) => {
        if (body.query.includes("hash: ")) {
          return { body: { errors: [{ message: "no block with that hash found" }] } };
        }
        const at = `block: { hash: "${head.hash}" }`;
        const text = body.query
          .replaceAll("_meta {", `_meta(${at}) {`)
          .replaceAll("block: {number_gte: 0}", at);
        return forward({ body: { query: text } });
      };
      const tickers = query((q) => q.tickers({ first: Infinity }, (t) => t.id.blockHash));
      await withProxy(live.url, hook, async ({ url }) => {
        const next = stepMirror(url, tickers, { finality: 8, signal: AbortSignal.timeout(30_000) });
        await next();
        await live.reorg(1);
        head = await live.block(head.number);
        const { rows } = await next();
        expect([...rows.values()].map(({ blockHash }) => blockHash)).toEqual(
          Array(5).fill(head.hash),
        );
      });
    });
  });

  test("repairs a reorg of the subgraph's first block, though a gateway has none before it", async () => {
    await withLiveChain(async (live) => {
      const start = (await live.mine()).number;
      const gateway = ({ body }) => {
        const asked = Number(/block: {number: (\d+)/.exec(body.query)?.[1]);
        const message = `bad query: requested block ${asked}, before minimum \`startBlock\` of manifest ${start}`;
        return asked < start ? { body: { errors: [{ message }] } } : undefined;
      };
      await withProxy(live.url, gateway, async ({ url }) => {
        const next = stepMirror(url, openVaults, { finality: 4 });
        await next();
        await live.reorg(2);
        expect(plainRows(await next())).toEqual(await scanOpenVaults(live.url));
      });
    });
  });

  test("yields only for a difference, outlasts a fault, and stops at its signal", async () => {
    await withLiveChain((live) =>
      withProxy(live.url, {}, async (proxy) => {
        const founders = query((q) =>
          q.pools({ first: Infinity, where: { fee: -1 } }, (p) => p.id),
        );
        const stop = new AbortController();
        const errors = [];
        const options = { signal: stop.signal, onError: ({ code }) => errors.push(code) };
        const next = stepMirror(proxy.url, founders, options, { retries: 0 });
        expect((await next()).rows.size).toBe(0);
        await live.mine();
        proxy.clear();
        proxy.hook = (_, { index }) => {
          if (index === 12) stop.abort(new Error("Enough."));
          return index === 1 ? { status: 503 } : undefined;
        };
        expect((await failureOf(next)).message).toBe("Enough.");
        expect(errors).toEqual(["unavailable"]);
      }),
    );
  });

  test("refuses a new deployment, or on request changes over with no false difference", async () => {
    await withLiveChain((live) =>
      withProxy(live.url, {}, async (proxy) => {
        const strict = stepMirror(proxy.url, openVaults);
        const lenient = stepMirror(proxy.url, openVaults, { replace: true });
        await Promise.all([strict(), lenient()]);
        await live.mine();
        proxy.hook = (_, { forward }) => forward({ url: live.twin });
        const error = await failureOf(strict);
        const { _meta } = await post(live.twin, "{ _meta { deployment } }");
        expect(error).toMatchObject({ name: "SyncError", code: "deployment-changed" });
        expect(error.message).toContain(_meta.deployment);
        expect(plainRows(await lenient())).toEqual(await scanOpenVaults(live.twin));
      }),
    );
  });
});
