import { parseArgs } from "node:util";
import { didYouMean } from "../selection/near-matches.js";
import { CommandError } from "./command.js";

/** A command's options: a switch, one value, or a value that can be repeated. */
export type FlagKinds = Readonly<Record<string, "switch" | "value" | "values">>;

/** The options as they were given. */
export type Flags<Kinds extends FlagKinds> = {
  [Name in keyof Kinds]: {
    switch: boolean;
    value: string | undefined;
    values: string[];
  }[Kinds[Name]];
};

/** What another command, or another tool, calls an option. The first that this command has is meant. */
const SYNONYMS: readonly (readonly [RegExp, readonly string[]])[] = [
  [/^--(url|endpoint|subgraph)$/, ["--url", "--schema"]],
  [/^(-o|--out(put)?|--to)$/, ["--out", "--to"]],
  [/^-q$/, ["--query"]],
  [/^-H$/, ["--header"]],
];

/** Reads a command's options. Its errors repeat no value, since any of them may hold a key. */
export function parseFlags<const Kinds extends FlagKinds>(
  args: readonly string[],
  kinds: Kinds,
): Flags<Kinds> {
  const entries = Object.entries(kinds);
  const options = Object.fromEntries(
    entries.map(([name, kind]) => [
      name,
      { type: kind === "switch" ? "boolean" : "string" } as const,
    ]),
  );
  const given = new Map(entries.map(([name]) => [name, [] as string[]]));
  for (const token of parseArgs({ args: [...args], options, strict: false, tokens: true }).tokens) {
    if (token.kind !== "option") {
      throw new CommandError(
        `Argument ${token.index + 1} belongs to no option. Quote a value that has spaces, or see --help.`,
      );
    }
    const { name, rawName, value, inlineValue } = token;
    const values = given.get(name);
    if (!values) {
      const known = entries.map(([flag]) => `--${flag}`);
      throw new CommandError(`There is no option ${rawName}.${remedyFor(rawName, known)}`);
    }
    if (kinds[name] === "switch") {
      if (value !== undefined) throw new CommandError(`${rawName} takes no value.`);
    } else if (!value || (!inlineValue && value.startsWith("--"))) {
      throw new CommandError(
        `${rawName} needs a value. If it is a variable, check that it is set.`,
      );
    } else if (kinds[name] === "value" && values.length > 0) {
      throw new CommandError(`${rawName} is given twice. Keep one.`);
    }
    values.push(value ?? "");
  }
  return Object.fromEntries(
    [...given].map(([name, values]) => [
      name,
      { switch: values.length > 0, value: values[0], values }[kinds[name]!],
    ]),
  ) as Flags<Kinds>;
}

function remedyFor(unknown: string, known: readonly string[]): string {
  if (/^--((api-?)?key|token)$/i.test(unknown)) {
    return " Set GRAPH_API_KEY in the environment or in .env, which keeps it out of the process list.";
  }
  const synonyms = SYNONYMS.find(([pattern]) => pattern.test(unknown))?.[1];
  const meant = synonyms?.find((it) => known.includes(it));
  return meant ? ` Did you mean "${meant}"?` : didYouMean(unknown, known) || " See --help.";
}
