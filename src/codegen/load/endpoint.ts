import { whyNoSchema } from "../../dynamic/no-schema.js";
import { REMEDIES } from "../../errors/errors.js";
import { diagnoseAnswer, isWebPage, type OddAnswer } from "../../errors/status.js";
import { pauseAskedBy } from "../../http/pause.js";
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

/** A server's answer. */
export type Answer = OddAnswer;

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
    const asksToWait = pauseAskedBy(response.headers, undefined) > 0;
    const { status } = response;
    const answer = { url: target, status, text: text.trim(), json: undefined, asksToWait };
    try {
      return { ...answer, json: JSON.parse(text) };
    } catch {
      throw new SchemaLoadError(describeText(answer, origin));
    }
  };
}

/** Says why an answer holds no schema, and what to do about it. */
export function describeRefusal(answer: Answer, origin: string): string {
  const said = wordsOf(answer);
  const quote = said ? `\nThe server said: ${said}` : "";
  return `${origin} ${explain(answer) ?? describeOther(answer.status, said)}${quote}`;
}

/** Whether an answer may be the refusal of one field, so that a plainer query could succeed. */
export function mayAcceptLess(answer: Answer): boolean {
  return wordsOf(answer) !== "" && explain(answer) === undefined;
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

function describeText(answer: Answer, origin: string): string {
  const { text } = answer;
  return /^\{\s*"/.test(text) && isTruncated(text)
    ? `The answer of ${origin} is truncated: its JSON stops after ${text.length} characters. Try again.`
    : describeRefusal(answer, origin);
}

/** The server's own words. A web page has none worth repeating. */
function wordsOf({ text, json }: Answer): string {
  if (json === undefined) return isWebPage(text) ? "" : text;
  return [...new Set(errorMessages(json))].join("; ");
}

/** Puts what an answer means in the terms of generating. Gives nothing for a refused query. */
function explain(answer: Answer): string | undefined {
  const { code, remedy } = diagnoseAnswer(answer);
  const why = whyNoSchema(code, wordsOf(answer));
  if (why) return `${why}. Generate from its subgraph.yaml or a schema file.`;
  const http = answer.status === 200 ? "" : ` (HTTP ${answer.status})`;
  switch (code) {
    case "not-indexed":
      return "has not synced yet. Wait for its first block, or generate from its subgraph.yaml.";
    case "auth":
      return "refused the request. Check the API key and the headers.";
    case "not-found":
      return `gave no schema. ${remedy ?? REMEDIES[code]}`;
    case "bad-response":
      return remedy && `gave no schema. ${remedy}`;
    case "rate-limited":
      return `is limiting requests${http}. Try again later.`;
    case "timeout":
    case "unavailable":
      // Some servers answer HTTP 500 to a field that they do not know.
      return answer.status === 500 ? undefined : `cannot answer now${http}. Try again later.`;
    default:
      return undefined;
  }
}

function describeOther(status: number, said: string): string {
  const http = status === 200 ? "" : ` (HTTP ${status})`;
  return said
    ? `refused to give its schema${http}. Generate from a schema file if this lasts.`
    : `answered without a schema${http}. Check that it is a GraphQL endpoint.`;
}
