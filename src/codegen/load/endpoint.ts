import type { Fetch } from "../../http/post.js";
import { errorMessages, isTruncated } from "../../node/parse-introspection.js";
import { SchemaLoadError } from "../../node/schema-load-error.js";
import { checkSize, readWithinLimit } from "../../node/size-limit.js";

/** How to reach a server. */
export interface EndpointOptions {
  /** Headers to send with each request. */
  readonly headers?: Readonly<Record<string, string>> | undefined;
  /** Sent as a bearer token, unless `headers` has an `Authorization` of its own. */
  readonly apiKey?: string | undefined;
  /** Replaces the default `fetch`. */
  readonly fetch?: Fetch | undefined;
  /** Milliseconds to wait for an answer. The default, 90 s, outlasts The Graph's gateway. */
  readonly timeout?: number | undefined;
}

/** A server's JSON answer. */
export interface Answer {
  readonly status: number;
  readonly json: unknown;
}

/** A server to send queries to. Its errors may hold secrets: the caller removes them. */
export type Endpoint = (query: string) => Promise<Answer>;

const TIMEOUT = 90_000;

/** Prepares to query `url`, which errors call `origin`. */
export function createEndpoint(url: URL, origin: string, options: EndpointOptions): Endpoint {
  const { fetch: send = fetch, timeout = TIMEOUT } = options;
  const headers = headersFor(url, options);
  const target = Object.assign(new URL(url), { username: "", password: "" }).href;

  return async (query) => {
    let response: Response;
    let text = "";
    try {
      const signal = AbortSignal.timeout(timeout);
      const body = JSON.stringify({ query });
      response = await send(target, { method: "POST", headers, body, signal });
      if (response.body) text = await readBody(response, response.body, origin);
    } catch (error) {
      if (error instanceof SchemaLoadError) throw error;
      throw new SchemaLoadError(describeFailure(error as Error, origin, timeout));
    }
    try {
      return { status: response.status, json: JSON.parse(text) };
    } catch {
      throw new SchemaLoadError(describeText(response, text.trim(), origin));
    }
  };
}

/** Says why an answer holds no schema, and what to do about it. */
export function describeRefusal({ status, json }: Answer, origin: string): string {
  const said = [...new Set(errorMessages(json))].join("; ");
  const quote = said ? `\nThe server said: ${said}` : "";
  return `${origin} ${diagnose(status, said) ?? describeOther(status, said)}${quote}`;
}

/** Whether an answer may be the refusal of one field, so that a plainer query could succeed. */
export function mayAcceptLess({ status, json }: Answer): boolean {
  const said = errorMessages(json).join("; ");
  return said !== "" && diagnose(status, said) === undefined;
}

function headersFor(url: URL, { headers = {}, apiKey }: EndpointOptions): Record<string, string> {
  const result = new Headers({ "content-type": "application/json", accept: "application/json" });
  const entries = Object.entries(headers);
  if (apiKey?.trim()) entries.unshift(["Authorization", `Bearer ${apiKey.trim()}`]);
  if (url.username || url.password) {
    const credentials = Buffer.from(unescape(`${url.username}:${url.password}`), "latin1");
    entries.unshift(["Authorization", `Basic ${credentials.toString("base64")}`]);
  }
  for (const [name, value] of entries) {
    try {
      result.set(name, value);
    } catch {
      // A name that is invalid may be a whole header, value included.
      const which = /^[\w-]+$/.test(name) ? `The ${name} header` : "A header's name";
      throw new SchemaLoadError(
        `${which} holds a character that HTTP does not allow. Look for a line break or a stray quote.`,
      );
    }
  }
  return Object.fromEntries(result);
}

async function readBody(response: Response, body: ReadableStream, origin: string): Promise<string> {
  try {
    checkSize(Number(response.headers.get("content-length")), origin);
  } catch (error) {
    await body.cancel();
    throw error;
  }
  return new TextDecoder().decode(await readWithinLimit(body, origin));
}

function describeFailure(error: Error, origin: string, timeout: number): string {
  if (error.name === "TimeoutError") {
    return `${origin} did not answer within ${timeout / 1000} s. Try again later.`;
  }
  let root: NodeJS.ErrnoException = error;
  while (root.cause instanceof Error) root = root.cause;
  const reason = root.message.trim() || root.code;
  return error.message === "terminated"
    ? `The answer of ${origin} was cut off (${reason}). Try again.`
    : `Cannot reach ${origin} (${reason}). Check the URL, your network, and that the server runs.`;
}

function describeText({ status, headers }: Response, text: string, origin: string): string {
  const isPage = text.startsWith("<") || /html/.test(headers.get("content-type") ?? "");
  const known = diagnose(status, isPage ? "" : text);
  if (isPage && (known === undefined || status === 404)) {
    return (
      `${origin} answered with a web page, so this URL is no GraphQL endpoint. ` +
      "Use the URL that queries are sent to, which a subgraph's page calls its query URL."
    );
  }
  if (/^\{\s*"/.test(text) && isTruncated(text)) {
    return `The answer of ${origin} is truncated: its JSON stops after ${text.length} characters. Try again.`;
  }
  return describeRefusal({ status, json: { message: isPage ? "" : text } }, origin);
}

function diagnose(status: number, said: string): string | undefined {
  if (/not started syncing|not (yet )?synced|has only indexed up to/i.test(said)) {
    return "has not synced yet. Wait for its first block, or generate from its subgraph.yaml.";
  }
  if (
    /introspection.*(disabled|not (allowed|enabled|permitted))|disabled.*introspection/i.test(
      said,
    ) ||
    /(cannot query|unknown|no) field\W+__schema/i.test(said)
  ) {
    return "has introspection turned off. Ask its operator for a schema file, and generate from that.";
  }
  if (status === 401 || status === 403 || /auth error|unauthori[sz]ed|api.?key/i.test(said)) {
    return "refused the request. Check the API key and the headers.";
  }
  if (/Invalid subgraph name .*\/graphql\W*$/.test(said)) {
    return `was asked for a web page, the subgraph's playground. Remove "/graphql" from the URL.`;
  }
  if (status === 404 || /^not found$|(subgraph|deployment)\b.*(not found|not exist)/i.test(said)) {
    return "serves no subgraph or API at this path. Check the URL, and that it is deployed.";
  }
  if (/exceeds the limit of|larger than the allowed limit/.test(said)) {
    return "has limits too tight for introspection. Generate from its subgraph.yaml or a schema file.";
  }
  if (status === 429) return "is limiting requests (HTTP 429). Try again later.";
  if (status > 500 || /no indexers|bad indexers/.test(said)) {
    return `cannot answer now${status === 200 ? "" : ` (HTTP ${status})`}. Try again later.`;
  }
  return undefined;
}

function describeOther(status: number, said: string): string {
  const http = status === 200 ? "" : ` (HTTP ${status})`;
  return said
    ? `refused to give its schema${http}. Generate from a schema file if this lasts.`
    : `answered without a schema${http}. Check that it is a GraphQL endpoint.`;
}
