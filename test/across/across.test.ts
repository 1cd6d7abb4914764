import { describe, expect, test } from "vitest";
import { createClient, metadataOf } from "typed-subgraph";
import { across, AcrossError, isClients } from "typed-subgraph/across";
import { Pool, query } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { sizes } from "../graph-node/sizes.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, stack } from "../support/stack.js";

const pools = query((q) => q.pools({ first: 100 }, (p) => p.id.volume));
const volumes = (rows) => rows.map(({ id, volume }) => `${id} ${volume}`).sort();
const clientsOf = (urls) =>
  Object.fromEntries(
    Object.entries(urls).map(([name, url]) => [name, createClient({ url, retries: 0 })]),
  );

describeWithServer("across", () => {
  test("gives each source's result by name, with its own metadata", async () => {
    const clients = clientsOf({ big: stack.standard, small: stack.live });
    const { results, errors } = await across(clients, pools);
    const [big, small] = [results.big, results.small].map(metadataOf);
    expect(errors).toEqual({});
    expect(big.deployment).not.toBe(small.deployment);
    expect(volumes(results.big.pools)).toEqual(volumes(model().pools));
    expect(volumes(results.small.pools)).toEqual(
      volumes(model(sizes.tiny, small.block.number).pools),
    );
    expect(results.small.pools[0]).toBeInstanceOf(Pool);
  });

  test("runs the sources at once", async () => {
    const waiting = [];
    const hook = () =>
      new Promise((resolve) => waiting.push(resolve) === 3 && waiting.forEach((go) => go()));
    await withProxy(stack.standard, hook, async ({ url }) => {
      const { results } = await across(clientsOf({ a: url, b: url, c: url }), pools);
      expect(Object.keys(results)).toEqual(["a", "b", "c"]);
    });
  });

  test("takes variables and a block for each source", async () => {
    const swaps = query((q, { below }) =>
      q.swaps({ first: Infinity, where: { index_lt: below } }, (s) => s.index),
    );
    const own = { a: { variables: { below: 7 } }, b: { variables: { below: 999 }, block: 2 } };
    const clients = clientsOf({ a: stack.standard, b: stack.capped });
    const { results } = await across(clients, swaps, (name) => own[name]);
    expect(results.a.swaps).toHaveLength(7);
    expect(results.b.swaps).toHaveLength(model(sizes.test, 2).swaps.length);
  });

  test("throws one error that names each failed source and its cause, or keeps them apart", async () => {
    const hook = () => ({ status: 401, body: "no" });
    await withProxy(stack.standard, hook, async ({ url }) => {
      const clients = clientsOf({ good: stack.standard, locked: url, pruned: stack.live });
      const error = await failureOf(across(clients, pools, { block: 1 }));
      expect(error).toBeInstanceOf(AcrossError);
      expect(error.message).toMatch(/2 sources.*\n +locked: .*401.*\n +pruned: .*starting at/);
      expect([error.code, error.errors.locked.code]).toEqual([undefined, "auth"]);

      const { results, errors } = await across(clients, pools, { block: 1, partial: true });
      expect(Object.keys(results)).toEqual(["good"]);
      expect([errors.locked.code, errors.pruned.code]).toEqual(["auth", "pruned"]);

      const mixed = across(clients, pools, (name) => ({ partial: name === "pruned" }));
      expect((await failureOf(mixed)).code).toBe("auth");
    });
  });

  test("throws the reason of a shared signal, while a source's own signal fails only it", async () => {
    const clients = clientsOf({ a: stack.standard, b: stack.standard });
    const reason = new Error("enough");
    const signal = AbortSignal.abort(reason);
    expect(await failureOf(across(clients, pools, { signal, partial: true }))).toBe(reason);
    const { results, errors } = await across(clients, pools, (name) => ({
      partial: true,
      signal: name === "a" ? signal : undefined,
    }));
    expect([Object.keys(results), errors]).toEqual([["b"], { a: reason }]);
  });
});

describe("the sources", () => {
  const client = createClient({ url: "http://127.0.0.1/unused" });

  test("are told from one client", () => {
    expect([{ a: client }, { execute: client, rows: client }].map(isClients)).toEqual([true, true]);
    for (const other of [client, {}, [client], { a: client, b: "url" }, null, undefined, "a"]) {
      expect(isClients(other)).toBe(false);
    }
  });

  test("are checked before anything is sent", async () => {
    await expect(across(client, pools)).rejects.toThrow("Expected clients by name");
    await expect(across({}, pools)).rejects.toThrow("Expected clients by name");
    await expect(across({ a: client, b: "url" }, pools)).rejects.toThrow("source b is no client");
    await expect(across({ a: client }, "{ pools { id } }")).rejects.toThrow("Expected a query");
    await expect(across({ a: client }, pools, async () => ({}))).rejects.toThrow("a promise");
  });
});
