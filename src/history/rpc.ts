import { throwIfAborted, unlessAborted } from "../http/abort.js";
import { sleep } from "../http/limiter.js";
import type { Fetch } from "../http/post.js";
import { checkCounts } from "../execution/options.js";

/** The one call that is made of a node. */
interface BlockCall {
  method: "eth_getBlockByNumber";
  params: [block: `0x${string}` | "latest", transactions: false];
}

/** What answers JSON-RPC calls, such as a viem client or a wallet's `window.ethereum`. */
export interface Eip1193Provider {
  request(call: BlockCall): Promise<unknown>;
}

/** How an RPC URL is called. A provider has options of its own for these. */
export interface RpcOptions {
  readonly headers?: Readonly<Record<string, string>>;
  /** Default: the global `fetch`. */
  readonly fetch?: Fetch;
  /** How long one call may take, in milliseconds. Default: 30,000. */
  readonly timeout?: number;
  /** How often a call is made again after a fault that may pass. Default: 5. */
  readonly retries?: number;
  /** The wait before the first retry, in milliseconds. It doubles each time. Default: 300. */
  readonly retryDelay?: number;
}

/** A chain's node could not be asked for a block. It holds neither the URL nor a key. */
export class RpcError extends Error {
  override name = "RpcError";
}

/** What is needed of a block. */
export interface Header {
  readonly number: number;
  /** Seconds since the Unix epoch. */
  readonly timestamp: number;
}

/** Asks a node for one block. */
export type ReadHeader = (block: number | "latest", signal: AbortSignal) => Promise<Header>;

type Call = (call: BlockCall, signal: AbortSignal) => Promise<unknown>;

/** Reads headers from a URL or a provider. */
export function connect(node: string | URL | Eip1193Provider, options: RpcOptions): ReadHeader {
  checkCounts(options, { timeout: 1, retries: 0, retryDelay: 0 });
  const provider = node as Partial<Eip1193Provider> & { transport?: { url?: unknown } };
  const isProvider = typeof provider?.request === "function";
  const url = String(isProvider ? (provider.transport?.url ?? "") : node);
  const call: Call = isProvider
    ? async (request, signal) => unlessAborted(Promise.resolve(provider.request!(request)), signal)
    : overHttp(url, options);

  return async (block, signal) => {
    const tag = block === "latest" ? block : (`0x${block.toString(16)}` as const);
    let found: Record<string, unknown>;
    try {
      found = Object(await call({ method: "eth_getBlockByNumber", params: [tag, false] }, signal));
    } catch (error) {
      throwIfAborted(signal);
      // The error may hold the URL, as viem's do, so only its words are kept.
      const reason = scrub(wordsOf(error), [url, ...Object.values(options.headers ?? {})]);
      throw new RpcError(
        `The RPC call for block ${block} failed: ${reason}. Check the URL and its key.`,
      );
    }
    const [number, timestamp] = [Number(found.number ?? NaN), Number(found.timestamp ?? NaN)];
    const isAsked = block === "latest" ? Number.isSafeInteger(number) : number === block;
    if (isAsked && Number.isSafeInteger(timestamp)) return { number, timestamp };
    throw new RpcError(
      `The RPC node did not give block ${block}. Use a node that has every block of the chain.`,
    );
  };
}

function overHttp(given: string, options: RpcOptions): Call {
  const [, scheme, credentials, rest] = /^(https?:\/\/)(?:([^/@]*)@)?(.+)$/i.exec(given) ?? [];
  if (!scheme) {
    throw new TypeError(
      "rpcBlocks takes a URL that starts with http:// or https://, or an EIP-1193 provider. " +
        "If it is a variable, check that it is set.",
    );
  }
  const { timeout = 30_000, retries = 5, retryDelay = 300 } = options;
  const headers = {
    "content-type": "application/json",
    // `fetch` refuses a URL with a password.
    ...(credentials && { authorization: `Basic ${btoa(decodeURIComponent(credentials))}` }),
    ...options.headers,
  };

  async function attempt(call: BlockCall, signal: AbortSignal): Promise<Outcome> {
    const { fetch: send = fetch } = options;
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, ...call });
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(), Math.min(timeout, 2 ** 31 - 1));
    try {
      const init = { method: "POST", headers, body, signal: controller.signal };
      return await unlessAborted(send(scheme! + rest, init).then(outcomeOf), signal);
    } catch (error) {
      const fault = controller.signal.aborted ? `no answer within ${timeout} ms` : wordsOf(error);
      return { fault, mayPass: true };
    } finally {
      clearTimeout(timer);
      controller.abort();
    }
  }

  return async (call, signal) => {
    for (let retried = 0; ; retried++) {
      const outcome = await attempt(call, signal);
      if ("result" in outcome) return outcome.result;
      if (!outcome.mayPass || retried === retries) throw new Error(outcome.fault);
      await sleep(Math.min(retryDelay * 2 ** retried, 10_000), signal);
    }
  };
}

type Outcome = { result: unknown } | { fault: string; mayPass: boolean };

/** The JSON-RPC codes of a rate limit and of an internal error. */
const PASSING_CODES: readonly unknown[] = [429, -32005, -32603];

async function outcomeOf(response: Response): Promise<Outcome> {
  const { ok, status } = response;
  const text = await response.text();
  let body: { result?: unknown; error?: { code?: unknown } } = {};
  try {
    body = Object(JSON.parse(text));
  } catch {
    // The status says more than a web page does.
  }
  if (ok && body.result !== undefined && !body.error) return { result: body.result };
  return {
    fault: `HTTP ${status}, ${body.error ? wordsOf(body.error) : "with no JSON-RPC answer"}`,
    mayPass: status === 429 || status >= 500 || PASSING_CODES.includes(body.error?.code),
  };
}

function wordsOf(error: unknown): string {
  const { details, message, cause } = Object(error) as Record<string, unknown>;
  return String(details || (cause as Error | undefined)?.message || message || error);
}

/** Hides every URL, whatever looks like a key, and each part of the secrets that could be one. */
function scrub(text: string, secrets: readonly string[]): string {
  return secrets
    .flatMap((secret) => secret.split(/[\s/?&=@:#]/))
    .filter((part) => part.length > 5)
    .sort((a, b) => b.length - a.length)
    .reduce(
      (safe, part) => safe.replaceAll(part, "[redacted]"),
      text.replace(/\w+:\/\/\S+/g, "[redacted]"),
    )
    .replace(/(?!eth_)\b[\w-]{20,}/g, "[redacted]")
    .slice(0, 300)
    .replace(/\.$/, "");
}
