import type { GraphQLRequest } from "../query/print.js";
import { withDiagnosis } from "../errors/diagnose.js";
import { RequestError } from "../errors/errors.js";
import type { Diagnosis } from "../errors/meanings.js";
import type { Redact } from "../errors/readable.js";
import { throwIfAborted, unlessAborted } from "./abort.js";
import { readExchange, redactHeaders, type Exchange } from "./exchange.js";
import { isNetworkFault, networkError, withoutCredentials } from "./fetch-failure.js";
import { readBody, type Body } from "./read-body.js";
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
  /** How long one request may take, from asking `headers` to the end of its body, in milliseconds. Default: 90,000. */
  readonly timeout?: number;
  /** The largest response that is read, after any decompression. Default: 128 MiB. */
  readonly maxResponseBytes?: number;
}

/** A `headers` function stalled. A smaller page would not help. */
export const STALLED_HEADERS: Diagnosis = { code: "timeout", remedy: "Fix it, or raise timeout." };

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
  const { timeout = 90_000 } = options;
  throwIfAborted(signal);
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const timer = setTimeout(abort, Math.min(timeout, 2 ** 31 - 1));
  signal.addEventListener("abort", abort);
  let shownUrl: string | undefined;
  try {
    const headers = await unlessAborted(headersOf(options), controller.signal);
    const redact = createRedactor([url], options.apiKey, headers);
    shownUrl = redact(url);
    const init = { method: "POST", headers, body: JSON.stringify(payload) } as const;
    const request = {
      ...init,
      url: shownUrl,
      headers: redactHeaders(Object.entries(headers), redact),
    };
    const [response, body] = await unlessAborted(
      transmit(url, { ...init, signal: controller.signal }, options, redact),
      controller.signal,
    );
    return readExchange(request, response, body, redact);
  } catch (error) {
    throwIfAborted(signal);
    if (!controller.signal.aborted) throw error;
    const late = `${shownUrl ?? "The headers function"} did not answer within ${timeout} ms`;
    if (shownUrl) throw new RequestError("timeout", late);
    throw withDiagnosis(new RequestError("timeout", late, STALLED_HEADERS), STALLED_HEADERS);
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", abort);
  }
}

async function headersOf({ apiKey, headers: more }: HttpOptions): Promise<HeaderValues> {
  // A bare graph-node's CORS allows no other header, so none is sent unless it is asked for.
  const headers: Record<string, string> = { "content-type": "application/json" };
  if (apiKey) headers.authorization = `Bearer ${apiKey.trim()}`;
  const given = (typeof more === "function" ? await more() : more) ?? {};
  // A `Headers` has no keys of its own, and would be lost in silence.
  const pairs = Symbol.iterator in given ? (given as Iterable<[string, string]>) : undefined;
  for (const [name, value] of pairs ?? Object.entries(given)) {
    if (/[^\t -\xff]/.test(value))
      throw new TypeError(`The header ${name} has a character that HTTP forbids.`);
    if (value !== undefined) headers[name.toLowerCase()] = value;
  }
  return headers;
}

async function transmit(
  url: string,
  init: RequestInit,
  { fetch: own, maxResponseBytes = 2 ** 27 }: HttpOptions,
  redact: Redact,
): Promise<[Response, Body]> {
  let response: Response | undefined;
  let body: Body | undefined;
  try {
    response = await (own ?? fetch)(url, init);
    body = await readBody(response, maxResponseBytes);
  } catch (thrown) {
    if (own && !response && !isNetworkFault(thrown)) throw withoutCredentials(thrown, redact);
    throw networkError(thrown, redact(url), redact);
  }
  if (body) return [response, body];
  throw new RequestError("limit", `${redact(url)} sent more than ${maxResponseBytes} bytes`, {
    remedy: "Lower pageSize, or raise maxResponseBytes.",
  });
}
