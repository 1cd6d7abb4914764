import { ALL } from "../../query/tree.js";
import { CommandError } from "../command.js";
import { parseFlags, type Flags } from "../flags.js";

const FLAGS = {
  query: "value",
  operation: "value",
  variables: "value",
  all: "switch",
  block: "value",
  advance: "switch",
  url: "values",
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

/** The options of `export`, as they were typed. */
export type ExportFlags = Flags<typeof FLAGS> & { readonly query: string };

/** Reads the command's words, and refuses options that cannot work together. */
export function readFlags(args: readonly string[]): ExportFlags {
  const flags = parseFlags(args, FLAGS);
  const { query } = flags;
  if (!query) throw new CommandError("Give --query TEXT_OR_FILE. See --help for examples.");
  return { ...flags, query };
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
