import type { GraphQLRequest } from "../query/print.js";
import { codeOfStatus, type GraphQLResponse } from "../errors/diagnose.js";
import {
  HTTPError,
  RequestError,
  type RequestRecord,
  type ResponseRecord,
} from "../errors/errors.js";
import { throwIfAborted } from "./abort.js";
import { createRedactor } from "./redact.js";

/** The part of the standard `fetch` that a client uses. */
export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

type HeaderValues = Readonly<Record<string, string>>;

/** How a request is sent. */
export interface HttpOptions {
  /** Sent as `Authorization: Bearer …`. It never appears in an error or in metadata. */
  readonly apiKey?: string | undefined;
  /** More headers, or a function that is asked for them before each request. */
  readonly headers?: HeaderValues | (() => HeaderValues | Promise<HeaderValues>);
  /** Default: the global `fetch`. */
  readonly fetch?: Fetch;
  /** How long one request may take, to the end of its body, in milliseconds. Default: 90,000. */
  readonly timeout?: number;
}

/** A request, and the GraphQL response that it got. */
export interface Exchange {
  readonly request: RequestRecord;
  readonly response: ResponseRecord;
  readonly body: GraphQLResponse;
  readonly bytes: number;
}

/** Whether text starts as an `http` or `https` URL with no user or password does. */
export function isHttpUrl(text: string): boolean {
  return /^https?:\/\/[^/@]+(\/|\?|$)/i.test(text);
}

/** Sends one request, once. Whatever it throws or records is free of credentials. */
export async function post(
  url: string,
  payload: GraphQLRequest,
  options: HttpOptions,
  signal: AbortSignal,
): Promise<Exchange> {
  const { apiKey, headers: more, fetch: send = fetch, timeout = 90_000 } = options;
  // A bare graph-node's CORS allows no other header, so none is sent unless it is asked for.
  const headers: Record<string, string> = { "content-type": "application/json" };
  if (apiKey) headers.authorization = `Bearer ${apiKey.trim()}`;
  for (const [name, value] of Object.entries(
    (typeof more === "function" ? await more() : more) ?? {},
  )) {
    if (/[^\t -\xff]/.test(value))
      throw new TypeError(`The header ${name} has a character that HTTP forbids.`);
    if (value !== undefined) headers[name.toLowerCase()] = value;
  }
  const redact = createRedactor([url], apiKey, headers);
  const hide = (entries: Iterable<[string, string]>): HeaderValues =>
    Object.fromEntries([...entries].map(([name, value]) => [name, redact(value)]));
  const text = JSON.stringify(payload);
  const request = {
    url: redact(url),
    method: "POST",
    headers: hide(Object.entries(headers)),
    body: text,
  } as const;

  throwIfAborted(signal);
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const timer = setTimeout(abort, Math.min(timeout, 2 ** 31 - 1));
  signal.addEventListener("abort", abort);
  let answer: Response;
  let raw: string;
  try {
    answer = await send(url, { method: "POST", headers, body: text, signal: controller.signal });
    raw = await answer.text();
  } catch (thrown) {
    throwIfAborted(signal);
    if (controller.signal.aborted) {
      throw new RequestError("timeout", `${request.url} did not answer within ${timeout} ms`);
    }
    // The original may hold the URL or the headers, so only its words are kept.
    const { message, code } = ((thrown as Error).cause ?? thrown) as {
      message?: string;
      code?: string;
    };
    const cause = Object.assign(new Error(redact(String(message || code || thrown))), { code });
    throw new RequestError("network", `${request.url} could not be reached: ${cause.message}`, {
      cause,
    });
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", abort);
  }

  const response = { status: answer.status, headers: hide(answer.headers) };
  if (!answer.ok) {
    const body = redact(raw).slice(0, 10_000);
    throw new HTTPError(codeOfStatus(answer.status, body), request, { ...response, body });
  }
  const body = parse(raw);
  if (!body) {
    const found = !raw.trim()
      ? "an empty body"
      : /^\s*</.test(raw)
        ? "an HTML page"
        : `"${redact(raw).slice(0, 100)}"`;
    throw new RequestError(
      "bad-response",
      `${request.url} answered with ${found} in place of GraphQL JSON`,
    );
  }
  // Servers echo a bad key in their errors.
  const errors =
    body.errors &&
    JSON.parse(JSON.stringify(body.errors), (_, value: unknown) =>
      typeof value === "string" ? redact(value) : value,
    );
  return { request, response, body: { data: body.data, errors }, bytes: raw.length };
}

function parse(text: string): GraphQLResponse | undefined {
  try {
    const body = JSON.parse(text) as GraphQLResponse;
    return body.data || [body.errors ?? []].flat().length ? body : undefined;
  } catch {
    return undefined;
  }
}
