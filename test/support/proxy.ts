import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text as readText } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- its shape is the query's
type Json = any;
type HeaderMap = Record<string, string>;

/** A request that reached the proxy, and what became of it. */
export interface ProxiedRequest {
  readonly method: string;
  /** The path and query string that the client asked for. The upstream never sees them. */
  readonly path: string;
  /** With names in lower case. */
  readonly headers: HeaderMap;
  readonly text: string;
  /** The parsed body; `{ query: "" }` if it is no JSON. */
  readonly body: { query: string; variables?: Json; operationName?: string };
  /** `performance.now()` when it arrived. */
  readonly start: number;
  /** `performance.now()` when its answer ended or its connection closed. */
  end?: number;
  status?: number;
  responseBytes: number;
  /** Whether the client hung up before the answer was whole. */
  aborted: boolean;
}

/** An answer to send. */
export interface Reply {
  /** By default, 200. */
  readonly status?: number;
  readonly headers?: HeaderMap;
  /** A string is sent as it is, and anything else as JSON. */
  readonly body?: Json;
  /**
   * `reset` drops the connection with no answer. `cut` drops it after half of the body. `hang` never
   * answers. `trickle` sends the headers, and then a space now and again for ever.
   */
  readonly fault?: "reset" | "cut" | "hang" | "trickle";
}

/** What a hook can do besides read the request. */
export interface HookContext {
  /** The request's place in `requests`. */
  readonly index: number;
  /** Asks the real server, or another `url`, with this or another `body`. JSON comes back parsed. */
  forward(changes?: { url?: string; body?: unknown }): Promise<Required<Omit<Reply, "fault">>>;
}

/** Decides the answer to a request. With none, the request is passed on. */
export type Hook = (
  request: ProxiedRequest,
  context: HookContext,
) => Reply | undefined | void | Promise<Reply | undefined | void>;

/** How a proxy starts out. */
export interface ProxyOptions {
  /** Milliseconds added to each request. */
  delay?: number;
  hook?: Hook;
}

/** A running proxy. Its `delay` and `hook` can be changed at any time. */
export interface Proxy extends ProxyOptions {
  readonly url: string;
  /** In order of arrival, CORS preflights aside. */
  readonly requests: ProxiedRequest[];
  inFlight: number;
  peakInFlight: number;
  /** Forgets the requests so far, and their peak. */
  clear(): void;
  /** Drops every connection. Rejects with the first error that a hook threw. */
  close(): Promise<void>;
}

/** These describe one connection or one encoding of a body, so they are not passed on. */
const ownHeaders = /^(host|connection|keep-alive|content-length|.*-encoding|expect|proxy-.*)$/;

function passOn(headers: Iterable<[string, string]>): HeaderMap {
  return Object.fromEntries([...headers].filter(([name]) => !ownHeaders.test(name)));
}

function parse(text: string, otherwise: unknown): Json {
  try {
    return JSON.parse(text);
  } catch {
    return otherwise;
  }
}

function serialize(body: unknown): string {
  return typeof body === "string" ? body : (JSON.stringify(body) ?? "");
}

async function ask(url: string, request: ProxiedRequest, body: unknown = request.text) {
  const response = await fetch(url, {
    method: request.method,
    headers: passOn(Object.entries(request.headers)),
    body: serialize(body) || null,
  });
  const { status, headers } = response;
  return { status, headers: passOn(headers), body: await response.text() };
}

async function receive(incoming: IncomingMessage): Promise<ProxiedRequest> {
  const start = performance.now();
  const { method = "POST", url: path = "/" } = incoming;
  const headers = incoming.headers as HeaderMap;
  const text = await readText(incoming);
  const body = parse(text, { query: "" });
  return { method, path, headers, text, body, start, responseBytes: 0, aborted: false };
}

function send(reply: Reply, request: ProxiedRequest, response: ServerResponse): void {
  const { status = 200, fault } = reply;
  if (fault === "hang") return;
  if (fault === "reset") return void response.socket?.resetAndDestroy();

  const body = Buffer.from(serialize(reply.body));
  response.statusCode = request.status = status;
  response.setHeader("content-type", "application/json");
  response.setHeader("access-control-allow-origin", "*");
  for (const [name, value] of Object.entries(reply.headers ?? {})) response.setHeader(name, value);

  if (fault === "trickle") {
    response.flushHeaders();
    const timer = setInterval(() => response.write(" ", () => request.responseBytes++), 20);
    response.once("close", () => clearInterval(timer));
  } else if (fault === "cut") {
    request.responseBytes = body.length >> 1;
    response.setHeader("content-length", body.length || 1);
    response.write(body.subarray(0, request.responseBytes), () => response.destroy());
  } else {
    request.responseBytes = body.length;
    response.end(body);
  }
}

/** Starts a proxy on loopback that records the requests to a real server, and injects faults. */
export async function startProxy(
  upstream: string,
  options: ProxyOptions | Hook = {},
): Promise<Proxy> {
  const hookErrors: unknown[] = [];

  async function decide(request: ProxiedRequest, index: number): Promise<Reply> {
    const forward: HookContext["forward"] = async ({ url = upstream, body } = {}) => {
      const reply = await ask(url, request, body);
      return { ...reply, body: parse(reply.body, reply.body) };
    };
    if (proxy.delay) await sleep(proxy.delay);
    try {
      const reply = await proxy.hook?.(request, { index, forward });
      if (reply) return reply;
    } catch (error) {
      // A client would retry the 502 that this becomes, and so hide a failed assertion.
      hookErrors.push(error);
      throw error;
    }
    return ask(upstream, request);
  }

  async function handle(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const request = await receive(incoming);
    if (request.method === "OPTIONS") {
      const { status, headers } = await ask(upstream, request);
      return void response.writeHead(status, headers).end();
    }

    let dropped = false;
    proxy.peakInFlight = Math.max(proxy.peakInFlight, ++proxy.inFlight);
    response.once("close", () => {
      proxy.inFlight--;
      request.end = performance.now();
      request.aborted = !response.writableFinished && !dropped && server.listening;
    });
    const reply = await decide(request, proxy.requests.push(request) - 1);
    dropped = reply.fault === "reset" || reply.fault === "cut";
    if (!response.destroyed) send(reply, request, response);
  }

  const server = createServer({ keepAliveTimeout: 60_000 }, (incoming, response) => {
    handle(incoming, response).catch((error: unknown) => {
      response.statusCode = 502;
      response.end(String(error));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");

  const proxy: Proxy = {
    ...(typeof options === "function" ? { hook: options } : options),
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests: [],
    inFlight: 0,
    peakInFlight: 0,
    clear() {
      proxy.requests.length = 0;
      proxy.peakInFlight = proxy.inFlight;
    },
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
      if (hookErrors.length > 0) throw hookErrors[0];
    },
  };
  return proxy;
}

/** Runs `task` with a proxy, and closes it afterwards. */
export async function withProxy<T>(
  upstream: string,
  options: ProxyOptions | Hook,
  task: (proxy: Proxy) => T | Promise<T>,
): Promise<T> {
  const proxy = await startProxy(upstream, options);
  try {
    return await task(proxy);
  } finally {
    await proxy.close();
  }
}
