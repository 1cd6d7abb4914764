import { ALL } from "../../query/tree.js";
import { CommandError } from "../command.js";
import { parseFlags, type Flags } from "../flags.js";

const FLAGS = {
  query: "value",
  operation: "value",
  variables: "value",
  all: "switch",
  block: "values",
  shard: "value",
  from: "value",
  to: "value",
  every: "value",
  rpc: "value",
  "skip-early": "switch",
  advance: "switch",
  url: "values",
  source: "values",
  header: "values",
  schema: "value",
  out: "value",
  format: "value",
  resume: "switch",
  numbers: "value",
  floats: "switch",
  scalar: "values",
  "no-escape-formulas": "switch",
  "max-requests": "value",
  "max-response-bytes": "value",
  "rate-limit": "value",
  timeout: "value",
  verbose: "switch",
} as const;

type Name = keyof typeof FLAGS;

/** An option, one that it cannot do without, and why. */
const NEEDS: readonly (readonly [Name, Name, string])[] = [
  ["shard", "block", "so that every part is of the same rows"],
  ["from", "to", "the last time of the series"],
  ["from", "rpc", "the URL of a node that turns times into blocks"],
  ...(["to", "every", "rpc", "skip-early"] as const).map(
    (name) => [name, "from", "the first time of a series"] as const,
  ),
];

/** An option, those that it cannot stand beside, and why. */
const EXCLUDES: readonly (readonly [Name, readonly Name[], string])[] = [
  ["from", ["block", "advance", "shard"], "each step of a series has its own block"],
  ["source", ["url"], "each source has its own URL"],
  ["source", ["from", "shard"], "that reads one deployment"],
  ["source", ["resume"], "a merged table has no place to go on from"],
  ["shard", ["advance"], "parts of different blocks would not join"],
];

const MOST_SHARDS = 100_000;

/** The options of `export`, as they were typed. */
export type ExportFlags = Flags<typeof FLAGS> & { readonly query: string };

/** Reads the command's words, and refuses options that cannot work together. */
export function readFlags(args: readonly string[]): ExportFlags {
  const flags = parseFlags(args, FLAGS);
  const { query } = flags;
  if (!query) throw new CommandError("Give --query TEXT_OR_FILE. See --help for examples.");
  const has = (name: Name): boolean => [flags[name]].flat().some(Boolean);
  for (const [name, others, reason] of EXCLUDES) {
    const other = has(name) && others.find(has);
    if (other)
      throw new CommandError(`--${name} cannot go with --${other}, as ${reason}. Leave one out.`);
  }
  for (const [name, other, reason] of NEEDS) {
    if (has(name) && !has(other)) throw new CommandError(`--${name} needs --${other}, ${reason}.`);
  }
  return { ...flags, query };
}

/** The part of `--shard`, counted from one, and how many there are. */
export function readShard(flag: string | undefined): { part: number; count: number } | undefined {
  if (flag === undefined) return undefined;
  const [part = NaN, count = NaN] =
    /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(flag)?.slice(1).map(Number) ?? [];
  if (part >= 1 && part <= count && count <= MOST_SHARDS) return { part, count };
  throw new CommandError(
    `--shard takes PART/COUNT, as in 3/8. Parts count from 1, and there may be up to ${MOST_SHARDS}.`,
  );
}

/** The block of `--block`. */
export function readBlock(
  flag: string | undefined,
): { number: number } | { hash: string } | undefined {
  if (flag === undefined) return undefined;
  if (/^0x[\da-f]{64}$/i.test(flag.trim())) return { hash: flag.trim() };
  // An explorer shows a block as #19,000,000.
  const number = wholeNumber(flag.trim().replace(/^#/, ""));
  if (number <= ALL) return { number };
  throw new CommandError(
    "--block takes a block's number, or its hash as 0x and 64 hex digits. For the latest, leave it out.",
  );
}

/** The value of an option that counts something. */
export function readCount(name: string, flag: string | undefined): number | undefined {
  if (flag === undefined) return undefined;
  const count = wholeNumber(flag.trim());
  if (count >= 1 && count <= ALL) return count;
  throw new CommandError(`${name} takes a whole number from 1 to ${ALL}.`);
}

/** Digits may be grouped by underscores, or in threes by commas or spaces. Anything else is `NaN`. */
function wholeNumber(text: string): number {
  return /^(\d+(_\d+)*|\d{1,3}([,\s]\d{3})+)$/.test(text) ? Number(text.replace(/\D/g, "")) : NaN;
}
