import { deepStrictEqual } from "node:assert";
import { inspect, stripVTControlCharacters } from "node:util";
import { describe, expect, test, vi } from "vitest";
import { processError } from "vitest/internal/browser";
import {
  Big,
  createClient,
  DecodeError,
  metadataOf,
  NoValueForField,
  toPlain,
} from "typed-subgraph";
import { Burn, Event, Mint, Pool, Promise as Pledge, query, Swap } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { gather } from "../pagination/join-pages.js";
import { BIG_POOL } from "../pagination/random-queries.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack } from "../support/stack.js";

const wire = model().swaps[7];
const execute = (it, options) => createClient({ url: stack.standard }).execute(it, options);
const swap = async (select) => (await execute(query((q) => q.swap({ id: wire.id }, select)))).swap;

describeWithServer("a result", () => {
  test("holds instances of the generated classes, with every digit decoded", async () => {
    const row = await swap((s) => s.amount.amount1.nonce.executedAt.sender.side.pool((p) => p.id));
    expect([row instanceof Swap, row.pool instanceof Pool, row instanceof Pool]).toEqual([
      true,
      true,
      false,
    ]);
    expect(row).toEqual({
      amount: BigInt(wire.amount),
      amount1: new Big(wire.amount1),
      nonce: BigInt(wire.nonce),
      executedAt: BigInt(wire.executedAt),
      sender: wire.sender,
      side: wire.side,
      pool: { id: wire.pool },
    });
    expect(String(row.amount1)).toMatch(/^-?0\.0{20,}\d{30,}$/);
  });

  test("is found by the values that it was decoded to", async () => {
    const { amount, amount1, nonce, executedAt, sender } = await swap((s) => s.$scalars);
    const where = {
      amount,
      amount1,
      nonce,
      executedAt,
      sender: `0x${sender.slice(2).toUpperCase()}`,
    };
    expect((await execute(query((q) => q.swaps({ where }, (s) => s.id)))).swaps).toEqual([
      { id: wire.id },
    ]);
  });

  test("shows nothing that the runtime added, and throws for what was not selected", async () => {
    const paged = query((q) => q.events({ first: 120, orderBy: "pool__fee" }, (e) => e.timestamp));
    const result = await createClient({ url: stack.capped }).execute(paged);
    const [event] = result.events;
    expect([Reflect.ownKeys(result), Reflect.ownKeys(event)]).toEqual([["events"], ["timestamp"]]);
    expect(event instanceof Event && (event instanceof Mint || event instanceof Burn)).toBe(true);
    for (const read of [() => event.id, () => event.pool, () => result.swaps])
      expect(read).toThrow(NoValueForField);
    expect(() => event.id).toThrow(/^(Mint|Burn)\.id has no value.*Add \.id/);
  });

  test("leaves a conditional field undefined when its condition is false", async () => {
    const maybe = query((q, vars) =>
      q.swap({ id: wire.id }, (s) => s.$if(vars.more, (it) => it.tick)),
    );
    const [on, off] = await Promise.all(
      [true, false].map((more) => execute(maybe, { variables: { more } })),
    );
    expect([on.swap.tick, off.swap.tick, Object.keys(off.swap)]).toEqual([
      wire.tick,
      undefined,
      [],
    ]);
  });

  test("can be logged, stringified, spread and compared", async () => {
    const select = (s) => s.amount.amount0.pool((p) => p.id);
    const row = await swap(select);
    const plain = { amount: wire.amount, amount0: wire.amount0, pool: { id: wire.pool } };
    expect(inspect(row, { breakLength: Infinity })).toBe(
      `Swap { amount: ${wire.amount}n, amount0: ${wire.amount0}, pool: Pool { id: '${wire.pool}' } }`,
    );
    expect(JSON.stringify(row)).toBe(JSON.stringify(plain));
    expect(toPlain(row)).toStrictEqual(plain);
    expect(Object.keys({ ...row })).toEqual(["amount", "amount0", "pool"]);
    deepStrictEqual(row, await swap(select));
    expect(() => expect(row).toEqual({})).toThrow("to deeply equal");
  });

  test("shows its true values in a failed comparison", async () => {
    const row = await swap((s) => s.amount.tick);
    let diff;
    try {
      expect([row]).toEqual([{ amount: 3n, tick: wire.tick }]);
    } catch (error) {
      diff = stripVTControlCharacters(processError(error).diff);
    }
    expect(diff.match(/^[-+] {2,}.*/gm).map((line) => line.replace(/ +/, " "))).toEqual([
      '- "amount": 3n,',
      `+ "amount": ${wire.amount}n,`,
    ]);
    expect(JSON.stringify(row.toJSON())).toBe(JSON.stringify(row));
  });

  test("has metadata", async () => {
    const result = await execute(query((q) => q.swap({ id: wire.id }, (s) => s.id)));
    const { _meta } = await post(
      stack.standard,
      "{ _meta { deployment block { number hash timestamp } } }",
    );
    expect(metadataOf(result)).toMatchObject({
      ..._meta,
      requests: 1,
      request: { url: stack.standard },
      response: { status: 200 },
    });
    expect(() => metadataOf({ ...result })).toThrow("not a copy");
  });

  test("names the field and the row of a value that cannot be decoded", () => {
    const hook = async (_, { forward }) => {
      const reply = await forward();
      reply.body.data.swap.amount = 1e30;
      return reply;
    };
    return withProxy(stack.standard, hook, async (proxy) => {
      const one = query((q) => q.swap({ id: wire.id }, (s) => s.id.amount));
      const error = await createClient({ url: proxy.url })
        .execute(one)
        .catch((it) => it);
      expect(error).toBeInstanceOf(DecodeError);
      expect(error).toMatchObject({ field: "Swap.amount", id: wire.id });
    });
  });

  test("of raw text is raw data with metadata, from one request that is sent as it is", () =>
    withProxy(stack.standard, {}, async (proxy) => {
      const text = "query ($a: BigInt) { swaps(where: {amount: $a}) { amount } }";
      const result = await createClient({ url: proxy.url }).execute(text, {
        variables: { a: BigInt(wire.amount) },
      });
      expect(result).toStrictEqual({ swaps: [{ amount: wire.amount }] });
      expect(metadataOf(result)).toMatchObject({ requests: 1, response: { status: 200 } });
      expect(proxy.requests[0].body).toEqual({ query: text, variables: { a: wire.amount } });
      expect(proxy.requests[0].headers.authorization).toBeUndefined();
    }));
});

describeWithServer("an entity with awkward names", () => {
  const names = ["then", "constructor", "toString", "name", "default", "toJSON", "href", "valueOf"];

  test("can be filtered by them, ordered by them and streamed with them", async () => {
    const { promises } = await post(
      stack.unlimited,
      `{ promises(first: 999, orderBy: constructor, where: {then_not: "", toString_not: null}) { ${names.join(" ")} } }`,
    );
    const args = {
      first: Infinity,
      orderBy: "constructor",
      where: { then_not: "", toString_not: null },
    };
    const all = query((q) => q.promises(args, (p) => names.reduce((it, name) => it[name], p)));
    const rows = await gather(createClient({ url: stack.capped }).rows(all));
    expect(rows.length).toBeGreaterThan(50);
    expect(toPlain(rows)).toEqual(promises);
    expect(await rows[0]).toBeInstanceOf(Pledge);
    expect(inspect(rows[0])).toMatch(/^Promise \{\s+then: /);

    const { constructor, then } = promises[0];
    const found = await execute(
      query((q) => q.promises({ where: { constructor, then } }, (p) => p.constructor)),
    );
    expect(JSON.parse(JSON.stringify(found)).promises).toContainEqual({ constructor });
  });

  test("can be awaited, logged and streamed without them", async () => {
    const [row] = await gather(
      createClient({ url: stack.standard }).rows(
        query((q) => q.promises({ first: 1 }, (p) => p.id)),
      ),
    );
    expect([row.then, row.toJSON, row.href]).toEqual([undefined, undefined, undefined]);
    expect(inspect(await row)).toBe(`Promise { id: '${row.id}' }`);
    expect(() => row.name).toThrow(NoValueForField);
  });
});

describeWithServer("a checksummed address", () => {
  const mixed = `0x${BIG_POOL.slice(2).toUpperCase()}`;
  const warnings = async (build) => {
    const onWarning = vi.fn();
    await execute(query(build), { onWarning });
    return onWarning.mock.calls.map(([{ code, path }]) => `${code} ${path}`);
  };

  test("is sent as given, with a warning where text finds nothing", async () => {
    expect(await warnings((q) => q.pool({ id: mixed }, (p) => p.id))).toEqual([
      "checksummed-address pool",
    ]);
    for (const where of [
      { pool: mixed },
      { pool_in: [mixed] },
      { or: [{ pool_: { id: mixed } }] },
    ]) {
      expect(await warnings((q) => q.swaps({ where }, (s) => s.id))).toEqual([
        "checksummed-address swaps",
      ]);
    }
  });

  test("raises none where case does not matter, or something is found", async () => {
    expect(
      await warnings((q) =>
        q
          .token({ id: mixed }, (t) => t.id)
          .swaps({ where: { sender: mixed, referrer: mixed } }, (s) => s.id)
          .pools({ where: { id_in: [mixed, BIG_POOL] } }, (p) => p.id),
      ),
    ).toEqual([]);
  });
});

describe("a client's options", () => {
  test.each([
    [{ url: undefined }, "url is missing"],
    [{ url: [] }, "url must start with http"],
    [{ url: "http://me:secret@127.0.0.1/" }, "no password"],
    [{ concurrency: 0 }, "concurrency must be a whole number from 1"],
    [{ retries: -1 }, "retries must be"],
    [{ timeout: NaN }, "timeout must be"],
    [{ rateLimit: 0 }, "must be a whole number from 1"],
    [{ apiKey: "abc\ndef" }, "stray character"],
  ])("are checked: %j", (options, message) => {
    expect(() => createClient({ url: "http://127.0.0.1/", ...options })).toThrow(message);
  });

  test("keep a header's text from becoming another header", async () => {
    const fetch = vi.fn();
    const client = createClient({
      url: "http://127.0.0.1/",
      fetch,
      headers: { "x-a": "1\r\nx-b: 2" },
    });
    await expect(client.execute("{ a }")).rejects.toThrow("The header x-a has a character");
    expect(fetch).not.toHaveBeenCalled();
  });
});
