import { once } from "node:events";
import { createServer } from "node:http";
import { inspect } from "node:util";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createClient, metadataOf, Schema, toPlain } from "typed-subgraph";
import { query } from "../../generated/dex.js";
import { loadSchema } from "../../src/codegen/load/load-schema.js";
import { createRedactor } from "../../src/http/redact.js";
import { badIndexers, CONFLICT, DEAD, NESTED_CHILD } from "../errors/texts.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack } from "../support/stack.js";
import { failure, ids, idsOf, KEY, one, quick, some } from "./fixtures.js";

describeWithServer("a client acts on what an error means", () => {
  test("a store's passing fault is retried", () =>
    withProxy(
      stack.standard,
      (_, { index }) => (index === 1 ? failure(CONFLICT) : undefined),
      async ({ url }) => expect(idsOf(await quick(url).execute(some))).toEqual(ids),
    ));

  test.each(["Timeout", "BadResponse(504)"])("%s after a dead indexer divides the page", (reason) =>
    withProxy(
      stack.standard,
      ({ text }) =>
        text.includes("first: 400") ? failure(badIndexers(DEAD[0], reason)) : undefined,
      async ({ url }) =>
        expect(idsOf(await quick(url, { pageSize: 1000 }).execute(some))).toEqual(ids),
    ),
  );

  test("a pruned block after a dead indexer advances", () => {
    const pruned = failure(badIndexers(DEAD[0], "Unavailable(missing block: 64, latest: 900)"));
    return withProxy(
      stack.standard,
      (_, { index }) => (index === 1 ? pruned : undefined),
      async ({ url }) => {
        const result = await quick(url, { onPruned: "advance", onWarning() {} }).execute(some);
        expect([idsOf(result), metadataOf(result).advancedFrom]).toEqual([ids, [64]]);
      },
    );
  });

  test("a lasting refusal among bad indexers takes one request, whatever the URLs", () =>
    withProxy(
      stack.standard,
      () => failure(badIndexers(DEAD[0], `BadResponse(no attestation: ${NESTED_CHILD})`)),
      async ({ url, requests }) => {
        const error = await failureOf(quick([url, url]).execute(one));
        expect([error.code, requests.length]).toEqual(["bad-query", 1]);
      },
    ));

  test("unknown words are given as they are, and the next URL gets a try", () =>
    withProxy(
      stack.standard,
      () => failure("The moon is full"),
      async ({ url, requests }) => {
        expect((await failureOf(quick(url).execute(one))).message).toBe("The moon is full.");
        expect(requests).toHaveLength(1);
        expect(idsOf(await quick([url, stack.standard]).execute(one))).toEqual([ids[0]]);
      },
    ));

  test.each([
    [{ status: 500, ...failure(NESTED_CHILD) }, "bad-query", 1],
    [{ status: 500, ...failure("The moon is full") }, "unavailable", 6],
    [{ body: { data: "ok" } }, "bad-response", 6],
  ])("%j is %s", (reply, code, attempts) =>
    withProxy(
      stack.standard,
      () => reply,
      async ({ url, requests }) => {
        const error = await failureOf(quick(url).execute("{ a }"));
        expect([error.code, requests.length]).toEqual([code, attempts]);
      },
    ),
  );

  test("a search that the real server repeats is no rate limit", async () => {
    const search = query((q) => q.tokenSearch({ text: "rate limit exceeded" }, (t) => t.id));
    const error = await failureOf(quick(stack.standard).execute(search));
    expect(error).toMatchObject({ code: "bad-query", message: expect.stringContaining("with &") });
  });

  test.each(["test", "latest", "64", "block"])("the key %j changes no diagnosis", (apiKey) =>
    withProxy(
      stack.standard,
      () => failure(badIndexers("Unavailable(missing block: 64, latest: 60)")),
      async ({ url }) => {
        const error = await failureOf(quick(url, { apiKey, retries: 0 }).execute(one));
        expect(error.code).toBe("not-indexed");
        expect(error.errors[0].message).not.toMatch(new RegExp(`\\b${apiKey}\\b`));
      },
    ),
  );

  test("a key that is also the server's cap hides no cap", async () => {
    const client = quick(stack.capped, { apiKey: "50", pageSize: 1000 });
    expect(idsOf(await client.execute(some))).toEqual(ids);
  });

  test("a dangling reference gets advice that works", async () => {
    const offers = (where) =>
      query((q) => q.offers({ first: 999, where }, (o) => o.maker((m) => m.id)));
    const client = createClient({ url: stack.standard });
    expect((await failureOf(client.execute(offers({})))).message).toMatch(/`maker`.*FIELD_: \{\}/);
    const saved = offers({ maker_: {} });
    const expected = await post(stack.unlimited, String(saved));
    expect(expected.offers.length).toBeGreaterThan(0);
    expect(toPlain(await client.execute(saved))).toEqual(expected);
  });
});

describeWithServer("the client, Schema.fromUrl and the generator agree", () => {
  const ways = [(url) => quick(url).execute(one), (url) => Schema.fromUrl(url), loadSchema];

  test.each([
    ["the playground", () => `${stack.standard}/graphql`, 'Remove "/graphql"'],
    [
      "a deployment's playground",
      () => new URL("/subgraphs/id/Qm/graphql", stack.standard).href,
      'Remove "/graphql"',
    ],
    ["an unknown name", () => `${stack.standard}x`, "serves no subgraph"],
    ["an unknown path", () => new URL("/x", stack.standard).href, "serves no subgraph"],
  ])("on %s", async (_, url, advice) => {
    for (const way of ways) expect((await failureOf(way(url()))).message).toContain(advice);
  });

  test.each([200, 404, 405])("on a web page with status %i, after one request", (status) =>
    withProxy(
      stack.standard,
      () => ({ status, body: "<!doctype html>" }),
      async ({ url, requests }) => {
        for (const way of ways) expect((await failureOf(way(url))).message).toContain("query URL");
        expect(requests).toHaveLength(ways.length);
      },
    ),
  );

  test.each([
    [failure('Cannot query field "__schema" on type "Query".'), "has introspection turned off"],
    [{ status: 400, ...failure("Introspection is disabled") }, "has introspection turned off"],
    [failure(badIndexers("BadResponse(no attestation: indexing_error)")), "withholds the schema"],
    [failure("the result size of 9 is larger than the allowed limit of 8"), "limits too tight"],
  ])("on why there is no schema: %j", (reply, why) =>
    withProxy(
      stack.standard,
      () => reply,
      async ({ url }) => {
        await expect(Schema.fromUrl(url)).rejects.toThrow(new RegExp(`${why}.*Schema.fromRaw`));
        await expect(loadSchema(url)).rejects.toThrow(new RegExp(`${why}.*a schema file`));
      },
    ),
  );

  test.each(["[api-key]", "{api-key}", "<YOUR_API_KEY>", "%5Bapi-key%5D"])(
    "on %s in a URL",
    async (it) => {
      const url = new URL(stack.standard).origin + `/api/${it}/subgraphs/id/Qm`;
      for (const way of ways)
        expect((await failureOf(() => way(url))).message).toContain("placeholder");
    },
  );

  test('on "Bearer" in a key', async () => {
    const apiKey = `Bearer ${KEY}`;
    for (const way of [quick, Schema.fromUrl, loadSchema]) {
      const { message } = await failureOf(() => way(stack.standard, { apiKey }));
      expect(message).toBe('The API key starts with "Bearer". Give the key alone.');
    }
  });

  test("on spaces around a URL, and on a subgraph that has failed", async () => {
    for (const way of ways) await way(` ${stack.standard}\n`);
    expect((await Schema.fromUrl(stack.failing)).classes.Swap.name).toBe("Swap");
  });

  test("on a server's control codes", () =>
    withProxy(
      stack.standard,
      () => ({ status: 400, body: `\x1b]0;title\x07${"no ".repeat(200_000)}` }),
      async ({ url }) => {
        for (const way of ways)
          expect((await failureOf(way(url))).message).toMatch(/^[ -~…\n]{50,1300}$/);
      },
    ));
});

describeWithServer("limits", () => {
  test("an endless body is dropped at maxResponseBytes, and not asked for again", async () => {
    const chunk = Buffer.alloc(2 ** 16, " ");
    const closed = vi.fn();
    const server = createServer((_, response) => {
      response.on("drain", () => response.write(chunk)).on("close", closed);
      response.write(chunk);
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close().closeAllConnections());
    const client = quick(`http://127.0.0.1:${server.address().port}`, { maxResponseBytes: 1e6 });
    await expect(client.execute(some)).rejects.toMatchObject({
      code: "limit",
      message: expect.stringMatching(/more than 1000000 bytes.*raise maxResponseBytes/),
    });
    await vi.waitFor(() => expect(closed).toHaveBeenCalledOnce());
  });

  test("the cap counts bytes, and a character may span chunks", async () => {
    const bytes = Buffer.from('{"data":{"a":"é😀"}}');
    const fetch = async () =>
      new Response(ReadableStream.from([...bytes].map((it) => Uint8Array.of(it))));
    const run = (maxResponseBytes) => quick("/", { fetch, maxResponseBytes }).execute("{ a }");
    expect(await run(bytes.length)).toEqual({ a: "é😀" });
    await expect(run(bytes.length - 1)).rejects.toMatchObject({ code: "limit" });
  });

  test("a row that cannot be decoded is named in a short and printable way", async () => {
    const swaps = [{ id: `\x1b[2J${"x".repeat(517_000)}`, amount: "z" }];
    const client = quick("/", { fetch: async () => Response.json({ data: { swaps } }) });
    const result = client.execute(query((q) => q.swaps({ first: 5 }, (s) => s.id.amount)));
    await expect(result).rejects.toThrow(/^Swap.amount failed on the row [ -~…]{200,400}$/);
  });

  test("variables of raw text that are deep or cyclic are refused", async () => {
    const cyclic = { list: [] };
    cyclic.list.push(cyclic);
    for (const where of [cyclic, JSON.parse("[".repeat(20_000) + "]".repeat(20_000))]) {
      const result = quick(stack.standard).execute("{ a }", { variables: { where } });
      await expect(result).rejects.toMatchObject({ name: "ValidationError" });
    }
  });

  test("a headers function that stalls is inside timeout and signal, and gives up its slot", async () => {
    let stalls = true;
    const headers = () => (stalls ? new Promise(() => {}) : {});
    await expect(
      quick(stack.standard, { headers, timeout: 10 }).execute(some),
    ).rejects.toMatchObject({
      code: "timeout",
      message: expect.stringContaining("The headers function"),
    });
    const client = quick(stack.standard, { headers, concurrency: 1 });
    const signal = AbortSignal.timeout(10);
    await expect(client.execute(one, { signal })).rejects.toMatchObject({ name: "TimeoutError" });
    stalls = false;
    expect(idsOf(await client.execute(one))).toEqual([ids[0]]);
  });
});

describe("a key in a URL", () => {
  test.each([
    ["/api/KEY/subgraphs/id/Qm", "abc"],
    ["/api/KEY/subgraphs/name/dex", "secret"],
    ["/KEY/team/dex/api", "k3y9"],
    ["/KEY", "eyJhbGci.eyJzdWIi.SflKxw"],
    ["/v1/KEY/graphql", "my.key"],
    ["/subgraphs/name/KEY", KEY],
    ["/subgraphs/name/dex/KEY", "a1b2c3"],
    ["/subgraphs/name/team/dex/KEY", "secret"],
    ["/subgraphs/id/KEY", KEY],
    ["/graphql?key=KEY", "x7"],
    ["/graphql?KEY", "a%2Bb%2Fc"],
  ])("at %s shows nowhere: %s", async (path, key) => {
    const url = `http://127.0.0.1${path.replace("KEY", key)}`;
    const echo = key.length > 3 ? `${url} ${unescape(key)}` : url;
    const seen = [];
    const fetch = async () => new Response(`no access to ${echo}`, { status: 403 });
    seen.push(await failureOf(quick(url, { fetch, onEvent: (it) => seen.push(it) }).execute(one)));
    const shown = inspect(seen, { depth: null });
    expect(shown).toContain("no access to http://127.0.0.1/");
    expect([key, unescape(key)].filter((it) => shown.includes(it))).toEqual([]);
  });

  test.each([
    "http://localhost:8000/subgraphs/name/Team/uniswap-v3",
    "https://gateway.example/api/subgraphs/id/5zvR82QoaXYFyDEKLZ9t6v9adgnptxYpKpSbxtgVENFV",
    "https://studio.example/query/12345/erc20-dex/v0.0.1",
    "https://studio.example/query/12345/dex/version/latest",
    "/graphql",
  ])("is not seen in %s", (url) => expect(createRedactor([url])(url)).toBe(url));
});

describeWithServer("a runtime like React Native's", () => {
  test("needs no stream, no TextDecoder, and no throwIfAborted or reason on a signal", async () => {
    const reply = JSON.stringify({ data: { a: "é" } });
    onTestFinished(() => void (vi.unstubAllGlobals(), vi.restoreAllMocks()));
    const fetch = async () => ({
      ok: true,
      status: 200,
      headers: new Headers(),
      text: async () => reply,
    });
    for (const name of ["TextEncoder", "TextDecoder", "structuredClone"])
      vi.stubGlobal(name, undefined);
    vi.spyOn(AbortSignal.prototype, "throwIfAborted").mockImplementation(() =>
      expect.unreachable(),
    );
    const client = quick("/", { fetch });
    expect(await client.execute("{ a }")).toEqual({ a: "é" });
    const signal = Object.assign(new EventTarget(), { aborted: true });
    await expect(client.execute("{ a }", { signal })).rejects.toMatchObject({ name: "AbortError" });
  });
});
