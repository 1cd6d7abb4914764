import { once } from "node:events";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { inspect } from "node:util";
import { buildClientSchema, getIntrospectionQuery, printSchema } from "graphql";
import { createYoga } from "graphql-yoga";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { loadSchema } from "../../../src/codegen/load/load-schema.js";
import { freePort } from "../../graph-node/ports.js";
import { startProxy } from "../../support/proxy.js";
import { describeWithServer, post, stack } from "../../support/stack.js";
import { failure } from "./folder.js";

// Yoga refuses the objects of the other copy of graphql that Vite gives this file.
const { NoSchemaIntrospectionCustomRule, buildSchema } = createRequire(import.meta.url)("graphql");

const KEY = "0123456789abcdef0123456789abcdef";
const refusal = (message, status = 200) => ({ status, body: { errors: [{ message }] } });

async function proxyTo(url, hook?) {
  const proxy = await startProxy(url, { hook });
  onTestFinished(() => proxy.close());
  return proxy;
}

async function listen(server): Promise<string> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

describeWithServer("a subgraph's URL", () => {
  const served = async () => buildClientSchema(await post(stack.standard, getIntrospectionQuery()));

  test("gives its schema in one request, which carries the key and the headers", async () => {
    const proxy = await proxyTo(stack.standard);
    const loaded = await loadSchema(proxy.url, { apiKey: `${KEY}\n`, headers: { "X-Team": "a" } });
    expect(printSchema(loaded.schema)).toBe(printSchema(await served()));
    expect(loaded.files).toEqual([]);
    expect(proxy.requests.map(({ headers }) => headers)).toMatchObject([
      { authorization: `Bearer ${KEY}`, "x-team": "a" },
    ]);
  });

  test("sends its user and password as basic auth, and lets a header replace the key", async () => {
    const proxy = await proxyTo(stack.standard);
    await loadSchema(proxy.url.replace("//", "//me:p%40ss@"));
    await loadSchema(proxy.url, { apiKey: KEY, headers: { authorization: "Token mine" } });
    const sent = proxy.requests.map(({ headers }) => headers.authorization);
    expect(sent).toEqual([`Basic ${btoa("me:p@ss")}`, "Token mine"]);
  });

  test("is reached through the proxy that the environment names", async () => {
    const tunnels: string[] = [];
    const server = createServer((request, response) => {
      tunnels.push(new URL(request.url!).host);
      response.writeHead(502).end();
    }).on("connect", (request, socket) => {
      tunnels.push(request.url!);
      socket.end("HTTP/1.1 502 Bad Gateway\r\n\r\n");
    });
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv("http_proxy", await listen(server)).stubEnv("no_proxy", "");
    await failure(loadSchema(stack.standard));
    expect(tunnels).toEqual([new URL(stack.standard).host]);
  });

  test.each(["locations", "subscriptionType"])("works on a server without %s", async (field) => {
    const proxy = await proxyTo(stack.standard, ({ body }) =>
      body.query.includes(field) ? refusal(`Cannot query field "${field}".`, 400) : undefined,
    );
    const { schema } = await loadSchema(proxy.url);
    const types = (it) =>
      printSchema(it)
        .split(/^directive .*\n\n/m)
        .at(-1);
    expect(types(schema)).toBe(types(await served()));
  });

  test("works for a subgraph that has failed", async () => {
    const { schema } = await loadSchema(stack.failing);
    expect(printSchema(schema)).toBe(printSchema(await served()));
  });

  test.each([
    ["its playground", () => `${stack.standard}/graphql`, /web page.*Remove "\/graphql"/],
    ["an unknown name", () => `${stack.standard}x`, /serves no subgraph[^]*does not exist/],
    ["an unknown path", () => new URL("/x", stack.standard).href, /serves no subgraph/],
    ["a server with a low limit", () => stack.strict, /limits too tight.*subgraph\.yaml/],
  ])("is explained when it is %s", async (_, url, message) => {
    expect((await failure(loadSchema(url()))).message).toMatch(message);
  });

  test.each([
    ["a wrong key", refusal("auth error: API key not found"), /Check the API key[^]*key not found/],
    ["HTTP 401", { status: 401, body: "" }, /Check the API key and the headers\.$/],
    ["a web page", { body: "<!DOCTYPE html><p>Explorer" }, /a web page.*query URL\.$/],
    ["a web page that takes no POST", { status: 405, body: "<html>" }, /a web page/],
    ["a gateway's error page", { status: 502, body: "<html>" }, /cannot answer now \(HTTP 502\)/],
    ["a rate limit", { status: 429, body: "slow down" }, /limiting requests[^]*slow down/],
    ["truncated JSON", { body: '{"data":{"__schema":{"ty' }, /is truncated/],
    ["other JSON", { body: { ok: true } }, /answered without a schema/],
    ["a dropped connection", { fault: "reset" }, /^Cannot reach/],
    ["half an answer", { body: "{".repeat(100), fault: "cut" }, /was cut off/],
  ])("is explained after one request that meets %s", async (_, reply, message) => {
    const proxy = await proxyTo(stack.standard, () => reply);
    expect((await failure(loadSchema(proxy.url))).message).toMatch(message);
    expect(proxy.requests).toHaveLength(1);
  });

  test.each(["hang", "trickle"])("times out on a %s", async (fault) => {
    const proxy = await proxyTo(stack.standard, () => ({ fault }));
    const { message } = await failure(loadSchema(proxy.url, { timeout: 100 }));
    expect(message).toMatch(/did not answer within 0.1 s/);
  });

  test("is refused when errors left holes in its answer", async () => {
    const proxy = await proxyTo(stack.standard, async (_, { forward }) => {
      const { body } = await forward();
      body.data.__schema.types.find(({ name }) => name === "Pool").fields = null;
      return { body: { ...body, errors: [{ message: "resolver failed" }] } };
    });
    expect((await failure(loadSchema(proxy.url))).message).toMatch(/resolver failed/);
  });

  test.each([
    ["an option", "", { apiKey: KEY }],
    ["a header", "", { headers: { "X-Key": KEY } }],
    ["a header with a line break", "", { headers: { "X-Key": `${KEY}\nx` } }],
    ["a header's name", "", { headers: { [`X-Key: ${KEY}`]: "" } }],
    ["the gateway's path", `/api/${KEY}/subgraphs/id/Qm`, {}],
    ["another provider's path", `/${KEY.slice(0, 12)}/team/dex/api`, {}],
    ["the query string", `/graphql?key=${KEY}`, {}],
  ])("keeps a key in %s out of errors, though the server repeats it", async (_, path, options) => {
    const proxy = await proxyTo(stack.standard, ({ path, headers }) =>
      refusal(`auth error: ${path} ${headers.authorization} ${headers["x-key"]}`),
    );
    const error = await failure(loadSchema(new URL(path, proxy.url).href, options));
    expect(inspect(error)).not.toContain(KEY.slice(0, 12));
  });
});

describe("another API's URL", () => {
  const sdl = `input By @oneOf {
  id: ID
}

type Query {
  user(by: By, login: String @deprecated): ID
}`;
  async function serve(plugins = []): Promise<string> {
    const yoga = createYoga({ schema: buildSchema(sdl), logging: false, plugins });
    return `${await listen(createServer(yoga))}/graphql`;
  }

  test("gives @oneOf and deprecated arguments where the server knows them", async () => {
    expect(printSchema((await loadSchema(await serve())).schema)).toBe(sdl);
  });

  test("works where newer fields are listed but refused, and fails on a passing fault", async () => {
    let reply = refusal('Cannot query field "isOneOf" on type "__Type".', 400);
    const proxy = await proxyTo(await serve(), ({ body }) =>
      body.query.includes("isOneOf") ? reply : undefined,
    );
    const plain = sdl.replace(" @oneOf", "").replace(", login: String @deprecated", "");
    expect(printSchema((await loadSchema(proxy.url)).schema)).toBe(plain);

    reply = refusal("overloaded", 503);
    expect((await failure(loadSchema(proxy.url))).message).toMatch(/HTTP 503/);
  });

  test("is explained when introspection is turned off", async () => {
    const url = await serve([
      { onValidate: ({ addValidationRule }) => addValidationRule(NoSchemaIntrospectionCustomRule) },
    ]);
    expect((await failure(loadSchema(url))).message).toMatch(/has introspection turned off/);
  });

  test.each([
    ["declares", { "content-length": 2 ** 30 }],
    ["streams", {}],
  ])("is abandoned when it %s more than 64 MB", async (_, headers) => {
    const chunk = Buffer.alloc(2 ** 20, " ");
    const server = createServer((_, response) => {
      response.writeHead(200, headers).on("drain", () => response.write(chunk));
      response.write(chunk);
    });
    expect((await failure(loadSchema(await listen(server)))).message).toMatch(/larger than 64 MB/);
  });

  test("is explained, without its key, when it is unreachable or mistyped", async () => {
    const rest = `127.0.0.1:${await freePort()}/api/${KEY}/subgraphs/id/Qm`;
    for (const [source, message] of [
      [`http://me:${KEY}@${rest}`, /^Cannot reach http:..127.0.0.1:\d+ \(connect ECONNREFUSED/],
      [`http://:${rest}`, /URL is malformed/],
      [rest, /Start a URL with http/],
      [`"http://${rest}"`, /Start a URL with http/],
    ] as const) {
      const error = await failure(loadSchema(source));
      expect(error.message).toMatch(message);
      expect(inspect(error)).not.toContain(KEY);
    }
  });
});
