import type { Refusal } from "../pagination/strategy.js";
import type { ErrorCode } from "./errors.js";

/** What a server's answer means. It holds none of the server's words, and so no key. */
export interface Diagnosis {
  readonly code: ErrorCode;
  /** What to do, where that is not the usual advice for the code. */
  readonly remedy?: string;
  /** The cap that the request broke. */
  readonly refusal?: Refusal;
  /** For `not-indexed`: the server's newest block. */
  readonly head?: number;
}

/** Words that we do not know. They get no advice, and another endpoint may do better. */
export const UNKNOWN: Diagnosis = { code: "bad-query", remedy: "" };

/** The URL is that of a subgraph's playground. */
export const PLAYGROUND: Diagnosis = {
  code: "not-found",
  remedy: `This URL is a web page, the subgraph's playground. Remove "/graphql" from it.`,
};

type Meaning = ErrorCode | Diagnosis | ((found: string[]) => Diagnosis);

/** Errors that can quote the query, in any way. They are known by how they start, and come first. */
const STARTS: readonly (readonly [RegExp, Meaning])[] = [
  [
    /^bad query: requested block \d+, before/,
    {
      code: "bad-query",
      remedy: "The subgraph starts later. Ask for its startBlock or a later one.",
    },
  ],
  [
    /^Invalid fulltext/,
    { code: "bad-query", remedy: "Fix the search: join its words with & or |." },
  ],
  [
    /^Null value resolved for non-null field/,
    {
      code: "bad-query",
      remedy:
        "A row refers to an entity that was never saved. Leave the field out, or filter such rows out with where: { FIELD_: {} }.",
    },
  ],
  [/^(GraphQL server error.{17})?Invalid subgraph name .*\/graphql\W*$/, PLAYGROUND],
  [/^(GraphQL server error.{17})?Invalid subgraph name /, "not-found"],
  [
    /^(bad query|Type `|Invalid value|No value|Child filter|Cannot (mix|query)|Failed to (decode|coerce)|Ordering by|Filter |Not supported|Unexpected (`|end of input)|Unknown (arg|type)|Syntax Error|Variable [`"]|Store error: (unsupported|Child))/,
    "bad-query",
  ],
  [/^auth error/, "auth"],
  [
    /^(subgraph )?not found(:|$)|^(deployment|subgraph) `.*` (does not exist|not found)/i,
    "not-found",
  ],
];

/** The rest are known by a fragment, wherever it stands outside quotes. */
const FRAGMENTS: readonly (readonly [RegExp, Meaning])[] = [
  [
    /`(first|skip)` argument must be between 0 and (\d+), but is (-?\d+)/,
    ([, kind, limit, actual]) => over(kind as "first" | "skip", actual!, limit!),
  ],
  [
    // In the words of GitHub, and of Ponder.
    /^(?:Requesting (\d+) records .* the `first` limit of|Invalid limit. Got (\d+), expected <=) ?(\d+)/,
    ([, github, ponder, limit]) => over("first", github ?? ponder!, limit!),
  ],
  [
    /^first cannot exceed (\d+)/,
    ([, limit]) => ({ code: "limit", refusal: { kind: "first", limit: +limit! } }),
  ],
  [/^Resource limits for this query/, { code: "limit", refusal: { kind: "size" } }],
  [
    // In the words of graph-node, GitHub and Shopify.
    /(?:returns `|up to |cost is )([\d,]+)(?:` entities| possible nodes| which)[a-z ]*exceeds[a-z ]*[`(]?([\d,]+)/,
    ([, actual, limit]) => over("complexity", actual!, limit!),
  ],
  [
    /result size of (\d+) is larger than the allowed limit of (\d+)/,
    ([, actual, limit]) => over("size", actual!, limit!),
  ],
  [/only has data starting at block/, "pruned"],
  [
    /has only indexed up to block number (\d+)/,
    ([, head]) => ({ code: "not-indexed", head: +head! }),
  ],
  [/too far behind|has not started syncing/, "not-indexed"],
  [/no block with that hash/, "unknown-block"],
  [/chain was reorganized/, "reorg"],
  [/^indexing_error/, "indexing-error"],
  [
    /query timed out|^Timeout|statement timeout|result of a timeout|to your request in time/i,
    "timeout",
  ],
  [
    /^(throttled|rate.?limit|too many requests)|rate limit (already )?(exceeded|reached)|exceeded .{0,20}rate limit/i,
    "rate-limited",
  ],
  [
    /is overloaded|^overloaded|^no (suitable )?indexer|^exhausted list|^internal error|database (unavailable|system is)|conflict with recovery|closed the connection|(terminating|no|SSL) connection|connection (to server|reset|refused|closed)|operation was canceled|deadlock detected|too many clients|connection slots|could not (connect|receive|send|serialize)|SSL SYSCALL|broken pipe|waiting for (a )?connection|due to (user request|lock timeout)/i,
    "unavailable",
  ],
];

/** Text in quotes, where a server repeats what it was sent. Backticks around one word do not count. */
const QUOTED = /"(\\.|[^"])*("|$)|\B'.*('|$)|\B`[^ `]* .*(`|$)/g;

/** Says what the text of one error means. graph-node and the gateway send no codes. */
export function meaningOf(message: string): Diagnosis {
  const text = message
    .slice(0, 1000)
    .replace(/^Failed to decode `block[\w.]*` value: `(?=subgraph|no block)/, "")
    // The store appends the whole statement, with the filter's values.
    .replace(/, query = [^]*/, "");
  return lookUp(STARTS, text) ?? lookUp(FRAGMENTS, text.replace(QUOTED, "")) ?? UNKNOWN;
}

function lookUp(table: typeof STARTS, text: string): Diagnosis | undefined {
  for (const [pattern, meaning] of table) {
    const found = pattern.exec(text);
    if (!found) continue;
    if (typeof meaning === "string") return { code: meaning };
    return typeof meaning === "function" ? meaning(found) : meaning;
  }
  return undefined;
}

/** graph-node has the same words for `first: 0`, which breaks no cap. */
function over(kind: Refusal["kind"], ...numbers: [string, string]): Diagnosis {
  const [actual, limit] = numbers.map((it) => +it.replaceAll(",", "")) as [number, number];
  return actual > limit
    ? { code: "limit", refusal: { kind, limit, actual } }
    : { code: "bad-query" };
}

/** From what says most about a request to what says least. One that may pass outweighs one that cannot. */
const WEIGHTS: readonly ErrorCode[] = [
  "bad-query",
  "auth",
  "limit",
  "timeout",
  "rate-limited",
  "unavailable",
  "not-indexed",
  "reorg",
  "pruned",
  "unknown-block",
  "not-found",
];

/** Of several diagnoses of one request, the one to act on, in whatever order. Of caps, the lowest. */
export function weightiest(diagnoses: readonly Diagnosis[]): Diagnosis | undefined {
  const rank = (it: Diagnosis): number =>
    it === UNKNOWN ? WEIGHTS.length + 1 : WEIGHTS.indexOf(it.code) + 1 || WEIGHTS.length + 2;
  return [...diagnoses].sort(
    (a, b) =>
      rank(a) - rank(b) || (a.refusal?.limit ?? b.head ?? 0) - (b.refusal?.limit ?? a.head ?? 0),
  )[0];
}
