import { AcrossError } from "../../across/across-error.js";
import { RequestError } from "../../errors/errors.js";
import { OutsideChainError } from "../../history/blocks.js";
import { RpcError } from "../../history/rpc.js";
import { PaginationError } from "../../pagination/strategy.js";
import { DecodeError } from "../../results/load.js";
import { ValidationError } from "../../selection/errors.js";
import { NumberTooLarge } from "../../tables/numbers.js";
import { CommandError } from "../command.js";

const EXPECTED = [
  RequestError,
  ValidationError,
  PaginationError,
  DecodeError,
  NumberTooLarge,
  AcrossError,
  OutsideChainError,
  RpcError,
];

/** The start of the error for `--max-requests`. */
export const OVER_BUDGET = "The export needs more requests than it may send";

/** The library's advice names options and functions. This is what each is on the command line. */
const TERMS: readonly (readonly [string | RegExp, string])[] = [
  ["Pass first: Infinity for all of them, or", "Add --all for all of them, or write"],
  [", or if the schema has changed, generate the client again", ""],
  [" If this is GraphQL text, it is paged only after parse(schema, text).", ""],
  [/onPruned: "advance"/, "--advance"],
  [/The call needs more requests than maxRequests allows \(\d+\)/, OVER_BUDGET],
  ["Raise maxRequests, or resume a stream from this error's checkpoint", "Raise --max-requests"],
  [
    "Lower pageSize, or raise maxResponseBytes",
    "Select fewer fields, or raise --max-response-bytes",
  ],
  ['Pass subgraphError: "allow"', "Give the root field subgraphError: allow"],
  ["Set rateLimit, or lower concurrency", "Set --rate-limit"],
  ["use behind to stay", "give --block to stay"],
  [/\bfor rateLimit$/, "for --rate-limit"],
  [/The history needs more than \d+ requests/, OVER_BUDGET],
  ['pass onTooEarly: "skip"', "add --skip-early"],
  ["Ask for a later date", "Give a later --from, or add --skip-early"],
  ["Ask for an earlier date", "Give an earlier --to"],
  ["rowsAcross ", "--source "],
  [/Use across\b[^.]*/, "Export each source on its own"],
  ["or use across", "or export each source on its own"],
  ["history cannot read", "A series cannot read"],
  ["shards needs exactly", "--shard needs exactly"],
  ["swaps({ where: { pool } })", "swaps(where: { pool: … })"],
  [/Pass a function that chains its fields.*\}/, "Name its fields in braces, as in { id }"],
  [/(?<=has no subscription type\.)$/, " Write query in its place."],
  [", a Date or ISO 8601 text", " or ISO 8601 text"],
  ["Set operationName to", "Give --operation"],
  ["Open a saved schema with Schema.fromRaw", "Give --schema FILE"],
  ["Raise timeout", "Raise --timeout"],
  ["Give it a value in the variables", "Give it a value in --variables"],
  [/\bSet numbers to "exact"/, "Give --numbers exact"],
  [/\bor to "float"/, "or --numbers float"],
];

/** A message of the library's, with its advice in terms of the command. */
export function reworded(message: string): string {
  // Each source that failed has a line of its own.
  return message.replace(/.+/g, (line) =>
    TERMS.reduce((text, [term, flag]) => text.replace(term, flag), line),
  );
}

/** The error to show for one that the library threw. A bug stays as it is, with its stack. */
export function inCommandTerms(error: unknown): unknown {
  if (!EXPECTED.some((kind) => error instanceof kind)) return error;
  return new CommandError(reworded((error as Error).message), { cause: error });
}
