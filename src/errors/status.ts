import { diagnose } from "./diagnose.js";
import { PLAYGROUND, UNKNOWN, type Diagnosis } from "./meanings.js";

/** An answer with a failed status, or one that is no GraphQL response. */
export interface OddAnswer {
  readonly url: string;
  readonly status: number;
  readonly text: string;
  /** The text as JSON, if it is that. */
  readonly json: unknown;
  /** Whether its headers ask for a pause. */
  readonly asksToWait?: boolean;
}

/** Before an endpoint has answered any query, a web page shows a wrong URL. After, a proxy's fault. */
export const WEB_PAGE: Diagnosis = {
  code: "bad-response",
  remedy:
    "This URL is a web page. Use the URL that queries are sent to, which a subgraph's page calls its query URL.",
};

/** Where graph-node and Subgraph Studio have a playground. Other APIs take queries at `/graphql`. */
const PLAYGROUND_PATH = /\/(subgraphs\/(id|name)|query\/[^/]+)\/.+\/graphql\/?([?#]|$)/;

/** Whether a body is HTML. */
export function isWebPage(text: string): boolean {
  return /^\s*</.test(text);
}

/** Says what an answer means that brought no data. The client and the generator both ask here. */
export function diagnoseAnswer(answer: OddAnswer): Diagnosis {
  const meaning = meaningOfAnswer(answer);
  const isWrongUrl = meaning === WEB_PAGE || meaning.code === "not-found";
  return isWrongUrl && PLAYGROUND_PATH.test(answer.url) ? PLAYGROUND : meaning;
}

function meaningOfAnswer({ status, text, json, asksToWait }: OddAnswer): Diagnosis {
  const { errors, error, message } = Object(json);
  const said = isWebPage(text) ? WEB_PAGE : diagnose(errors ?? error ?? message ?? text);
  if (status === 413) return { code: "limit", refusal: { kind: "bytes" } };
  // GitHub limits its rate with 403.
  if (status === 429 || (status === 403 && (asksToWait || said.code === "rate-limited")))
    return { code: "rate-limited" };
  if (status === 402)
    return { code: "auth", remedy: "Check the x402 payment, or the API key and its quota." };
  if (status === 401 || status === 403) return { code: "auth" };
  if (status === 404 || status === 410)
    return said.remedy ? { code: "not-found", remedy: said.remedy } : { code: "not-found" };
  if (status === 408 || status === 504 || status === 524) return { code: "timeout" };
  // GitHub gives up on a query with 502, and some servers send any GraphQL error with 500.
  const isRefused = errors && said !== UNKNOWN && /^(bad-query|limit)$/.test(said.code);
  if (status >= 500) return isRefused || said.code === "timeout" ? said : { code: "unavailable" };
  return said === UNKNOWN && status < 300 && !errors ? { code: "bad-response" } : said;
}
