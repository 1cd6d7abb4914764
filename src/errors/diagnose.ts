import type { Refusal } from "../pagination/strategy.js";
import {
  ErrorResponse,
  type ErrorCode,
  type GraphQLErrorEntry,
  type RequestError,
} from "./errors.js";

/** The body of a GraphQL response. */
export interface GraphQLResponse {
  readonly data?: Record<string, unknown> | null;
  readonly errors?: readonly GraphQLErrorEntry[];
}

/** graph-node and the gateway send no codes, so their errors are told apart by these fragments. */
const FRAGMENTS: readonly (readonly [RegExp, ErrorCode])[] = [
  [/^auth error/, "auth"],
  [/^subgraph not found|(deployment|subgraph) `.*` (does not exist|not found)/i, "not-found"],
  [/only has data starting at block/, "pruned"],
  [/has only indexed up to block|too far behind|has not started syncing/, "not-indexed"],
  [/no block with that hash/, "unknown-block"],
  [/chain was reorganized/, "reorg"],
  [/indexing_error/, "indexing-error"],
  [/Query timed out|^Timeout|statement timeout/, "timeout"],
  [/too many requests|rate limit/i, "rate-limited"],
  [/overloaded|^no indexers found|^internal error|database unavailable/, "unavailable"],
];

/** Whether the same request may succeed a little later. */
export function isPassing(code: ErrorCode): boolean {
  return /^(network|timeout|rate-limited|unavailable|not-indexed|bad-response)$/.test(code);
}

/** The cap that an error says a request broke. Of several indexers' caps, the lowest. */
export function refusalOf({
  code,
  message,
}: Pick<RequestError, "code" | "message">): Refusal | undefined {
  if (code === "timeout") return { kind: "timeout" };
  if (code === "limit" && message.includes("answered HTTP 413")) return { kind: "bytes" };
  const find = (
    pattern: RegExp,
    read: (found: string[]) => [string?, string?, string?],
  ): Refusal[] =>
    [...message.matchAll(pattern)].map((found) => {
      const [kind, limit, actual] = read(found);
      return { kind: kind as Refusal["kind"], limit: +limit!, actual: +actual! };
    });
  return [
    ...find(/`(first|skip)` argument must be between 0 and (\d+), but is (\d+)/g, (it) => [
      it[1],
      it[2],
      it[3],
    ]),
    ...find(/returns `(\d+)` entities or more and thereby exceeds the limit of `(\d+)`/g, (it) => [
      "complexity",
      it[2],
      it[1],
    ]),
    ...find(/result size of (\d+) is larger than the allowed limit of (\d+)/g, (it) => [
      "size",
      it[2],
      it[1],
    ]),
  ]
    .filter(({ limit, actual }) => actual! > limit!)
    .sort((a, b) => a.limit! - b.limit!)[0];
}

/** Says what an error's text means. */
function codeOf(message: string): ErrorCode {
  if (refusalOf({ code: "limit", message })) return "limit";
  // The gateway lists what each indexer said. One that may still answer outweighs those that cannot.
  const entries = message.includes("bad indexers") ? message.split(/0x[\da-f]+: /i).slice(1) : [];
  const codes = entries.map((entry) => {
    const [, missing, latest] = /missing block: (\d+)(?:, latest: (\d+))?/.exec(entry) ?? [];
    if (missing) return +missing > +latest! ? "not-indexed" : "pruned";
    const refused =
      /has no field|Invalid value|is not supported|must be between|Cannot mix|Invalid fulltext/;
    return fragmentCode(entry) ?? (refused.test(entry) ? "bad-query" : "unavailable");
  });
  if (codes.includes("bad-query")) return "bad-query";
  return codes.find(isPassing) ?? codes[0] ?? fragmentCode(message) ?? "bad-query";
}

/** Says what a failed status means. */
export function codeOfStatus(status: number, body: string): ErrorCode {
  if (status === 413) return "limit";
  if (status === 429) return "rate-limited";
  if (status > 400 && status < 404) return "auth";
  if (status === 404 || status === 410) return "not-found";
  if (status === 408 || status === 504 || status === 524) return "timeout";
  return status >= 500 ? "unavailable" : codeOf(body);
}

/** The error that a response's `errors` amount to, if it has any. */
export function errorOf({ data, errors }: GraphQLResponse): ErrorResponse | undefined {
  // Proxies and providers also send a lone error, or plain strings.
  const entries = [errors ?? []]
    .flat()
    .map((entry) =>
      typeof entry?.message === "string" ? entry : { message: JSON.stringify(entry) },
    );
  if (!entries.length) return undefined;
  const codes = entries.map(({ message }) => codeOf(message));
  const code = codes.find((it) => it !== "indexing-error") ?? "indexing-error";
  return new ErrorResponse(code, data, entries);
}

function fragmentCode(message: string): ErrorCode | undefined {
  return FRAGMENTS.find(([pattern]) => pattern.test(message))?.[1];
}
