// What servers really say, and what it means. The sources are the code of graph-node, the gateway and Ponder,
// Postgres's messages, and GitHub's and Shopify's documentation and public reports.

const store = (cause) =>
  `Failed to get entities from store: ${cause}, query = from "sgd1"."swap"[*]{memo = rate limit exceeded} at 64`;
const block = (reason) => `Failed to decode \`block.number\` value: \`subgraph QmQq ${reason}\``;
const cap = (kind, limit?, actual?) => ({ code: "limit", refusal: { kind, limit, actual } });
const complex = (actual, limit) =>
  `query potentially returns \`${actual}\` entities or more and thereby exceeds the limit of \`${limit}\` entities. Possible solutions are reducing the depth of the query`;

export const FIRST_CAP = "The `first` argument must be between 0 and 200, but is 1000";
export const CONFLICT = store("canceling statement due to conflict with recovery");
export const NESTED_CHILD =
  "Child filter nesting not supported by value `token0`: `join on token0 with Token(symbol = a)`";

const REFUSED = { code: "bad-query", advice: /^Fix the query/ };
const UNKNOWN = { code: "bad-query", advice: /^$/ };

/** A message, and its code or `{ code, refusal, advice }`. */
export const TEXTS = [
  // graph-node: caps
  [FIRST_CAP, cap("first", 200, 1000)],
  ["The `skip` argument must be between 0 and 5000, but is 6000", cap("skip", 5000, 6000)],
  ["The `first` argument must be between 0 and 1000, but is 0", REFUSED],
  [complex(40200, 1000), cap("complexity", 1000, 40200)],
  [complex(2 ** 40, 0), cap("complexity", 0, 2 ** 40)],
  [
    "the result size of 248600 is larger than the allowed limit of 60000",
    cap("size", 60000, 248600),
  ],
  // graph-node: blocks
  [
    block(
      "has only indexed up to block number 64 and data for block number 999 is therefore not yet available",
    ),
    "not-indexed",
  ],
  [
    block(
      "only has data starting at block number 40 and data for block number 5 is therefore not available",
    ),
    "pruned",
  ],
  ["Failed to decode `block.hash` value: `no block with that hash found`", "unknown-block"],
  ["the chain was reorganized while executing the query", "reorg"],
  [
    "Store error: query execution failed: Subgraph `QmQq` has not started syncing yet. Wait for it to ingest a few blocks before querying it",
    "not-indexed",
  ],
  // graph-node: faults that pass
  [CONFLICT, "unavailable"],
  [store("terminating connection due to conflict with recovery"), "unavailable"],
  [store("terminating connection due to administrator command"), "unavailable"],
  [store("server closed the connection unexpectedly"), "unavailable"],
  [store("SSL connection has been closed unexpectedly"), "unavailable"],
  [store("no connection to the server"), "unavailable"],
  [store("the database system is shutting down"), "unavailable"],
  [store("could not receive data from server: Connection timed out"), "unavailable"],
  [store("could not serialize access due to concurrent update"), "unavailable"],
  [store("SSL SYSCALL error: EOF detected"), "unavailable"],
  [store("remaining connection slots are reserved for superuser connections"), "unavailable"],
  [store("canceling statement due to lock timeout"), "unavailable"],
  [store("canceling statement due to statement timeout"), "timeout"],
  ["Store error: database unavailable", "unavailable"],
  ["Store error: operation was canceled", "unavailable"],
  ["Store error: database query timed out", "timeout"],
  ["Query timed out", "timeout"],
  [
    "service is overloaded and can not run the query right now. Please try again in a few minutes",
    "unavailable",
  ],
  // graph-node: faults that last
  ["indexing_error", { code: "indexing-error", advice: /Pass subgraphError/ }],
  ["deployment `dex` does not exist", "not-found"],
  ["GraphQL server error (client error): Invalid subgraph name `bad.name`", "not-found"],
  ["Type `Swap` has no field `x`", REFUSED],
  ["Unexpected end of input\nExpected Name", REFUSED],
  ["Store error: unsupported filter `>` for value `null`", REFUSED],
  ["Failed to decode `Bytes` value: `Invalid character 'r' at position 0`", REFUSED],
  [NESTED_CHILD, REFUSED],
  ["Null value resolved for non-null field `maker`", { code: "bad-query", advice: /never saved/ }],
  ["Ambiguous result for derived field `a`: Multiple `B` entities refer back via `c`", UNKNOWN],
  [store("SortKey::ChildKey cannot be used for parent ordering (yet)"), UNKNOWN],
  // The gateway
  ["auth error: API key not found", "auth"],
  ["auth error: payment required for subsequent requests for this API key", "auth"],
  ["subgraph not found: no allocations", "not-found"],
  ["bad query: Failed to parse query", REFUSED],
  [
    "bad query: requested block 5, before minimum `startBlock` of manifest 100",
    { code: "bad-query", advice: /starts later/ },
  ],
  ["no indexers found", "unavailable"],
  ["internal error: failed to create receipt", "unavailable"],
  ["Exhausted list of indexers", "unavailable"],
  [
    "No suitable indexer found for subgraph deployment. 0 indexers requesting higher fees",
    "unavailable",
  ],
  ["bad indexers: [BadResponse(401)]", "unavailable"],
  ["bad indexers: [BadResponse(401), Timeout]", "timeout"],
  // GitHub and Shopify
  [
    "By the time this query traverses to the authors connection, it is requesting up to 1,000,000 possible nodes which exceeds the maximum limit of 500,000.",
    cap("complexity", 500_000, 1_000_000),
  ],
  [
    "This query requests up to 510,100 possible nodes which exceeds the maximum limit of 500,000.",
    cap("complexity", 500_000, 510_100),
  ],
  [
    "Query cost is 1850, which exceeds the single query max cost limit (1000).",
    cap("complexity", 1000, 1850),
  ],
  [
    "Requesting 250 records on the `issues` connection exceeds the `first` limit of 100 records.",
    cap("first", 100, 250),
  ],
  [
    "first cannot exceed 250. To query larger amounts of data with fewer limits, bulk operations should be used instead.",
    cap("first", 250),
  ],
  ["Resource limits for this query exceeded.", cap("size")],
  ["We couldn't respond to your request in time. Sorry about that.", "timeout"],
  ["API rate limit exceeded for user ID 1.", "rate-limited"],
  ["API rate limit already exceeded for user ID 1.", "rate-limited"],
  [
    "You have exceeded a secondary rate limit. Please wait a few minutes before you try again.",
    "rate-limited",
  ],
  [
    "Something went wrong while executing your query. This may be the result of a timeout, or it could be a GitHub bug.",
    "timeout",
  ],
  ["Throttled", "rate-limited"],
  // Ponder
  ["Invalid limit. Got 5000, expected <=1000.", cap("first", 1000, 5000)],
  ["The moon is in the wrong phase", UNKNOWN],
];

/** The reasons of indexers that say nothing about a request. */
export const DEAD = [
  "Unavailable(no status: indexer not available)",
  "Unavailable(blocked (bad POI))",
  "Unavailable(not supported: indexer-service version 0.1.0 below minimum 1.0.0)",
  "Unavailable(too far behind)",
  "Unavailable(missing block: 5000, latest: 1200)",
  "BadResponse(failed to connect)",
  "BadResponse(400)",
  "BadResponse(502)",
  "BadResponse(no attestation: deployment `QmQq` does not exist)",
];

/** The reasons that the other indexers give in `bad indexers`, and what those mean together. */
export const REASONS = [
  [["Timeout"], "timeout"],
  [["BadResponse(504)"], "timeout"],
  [["BadResponse(unattestable response: Query timed out)"], "timeout"],
  [[`BadResponse(unattestable response: ${CONFLICT})`], "unavailable"],
  [["Unavailable(missing block: 5000, latest: 4998)"], "not-indexed"],
  [["Unavailable(missing block: 5000, latest: 9000)"], "pruned"],
  [["Unavailable(missing block: 5000)"], "pruned"],
  [["Unavailable(missing block)"], { code: "unknown-block", advice: /hash/ }],
  [
    ["BadResponse(no attestation: indexing_error)"],
    { code: "indexing-error", advice: /gateway drops its answers/ },
  ],
  [[`BadResponse(unattestable response: Store error: ${NESTED_CHILD})`], REFUSED],
  [[`BadResponse(no attestation: ${NESTED_CHILD})`, "Timeout"], REFUSED],
  [["BadResponse(unattestable response: Ambiguous result for derived field `a`)"], UNKNOWN],
  [["Timeout", "Unavailable(missing block: 5000, latest: 9000)"], "timeout"],
  [
    [
      "Unavailable(missing block: 5000, latest: 4998)",
      "Unavailable(missing block: 5000, latest: 9000)",
    ],
    "pruned",
  ],
  [
    [
      `BadResponse(unattestable response: ${FIRST_CAP})`,
      `BadResponse(unattestable response: ${FIRST_CAP.replace("200", "100")})`,
      "Timeout",
    ],
    cap("first", 100, 1000),
  ],
];

/** The gateway's error for these reasons. */
export function badIndexers(...reasons) {
  const entries = reasons.map((reason, index) => `0x${`${index}a`.repeat(20)}: ${reason}`);
  return `bad indexers: {${entries.join(", ")}}`;
}
