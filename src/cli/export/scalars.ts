import { builtinCodec, type BuiltinCodecName } from "../../schema/builtin-codec.js";
import type { Codec } from "../../schema/codecs.js";
import { namedType } from "../../schema/type-ref.js";
import { didYouMean } from "../../selection/near-matches.js";
import { cellPlace, cellText } from "../../tables/cells.js";
import type { Heading } from "../../tables/headings.js";
import { CommandError } from "../command.js";
import type { Source } from "./source.js";

const TARGETS = ["string", "number", "bigint", "Big", "Date"] as const;

/** What a scalar that is not custom can become, where that is not every target. */
const SUITABLE: Readonly<Record<string, readonly BuiltinCodecName[]>> = {
  String: ["string"],
  Bytes: ["string"],
  Boolean: ["string"],
  ID: ["string", "bigint"],
  Float: ["string", "number", "Big"],
  BigDecimal: ["string", "number", "Big"],
};

/** Each `--scalar NAME=CODEC`, by name. */
export function readScalars(flags: readonly string[]): Map<string, BuiltinCodecName> {
  return new Map(
    flags.map((flag) => {
      const [, name, given] = /^\s*(\w+)\s*=\s*(\w+)\s*$/.exec(flag) ?? [];
      const target = TARGETS.find((it) => it === given);
      if (name && target) return [name, target];
      throw new CommandError(
        `Write each as --scalar NAME=CODEC, as in Timestamp=Date. A codec is one of ${TARGETS.join(", ")}.`,
      );
    }),
  );
}

/**
 * Decodes anew the columns that are named, by their own name or else by their scalar's. Most
 * subgraphs keep both times and amounts in a `BigInt`, so a scalar alone could not tell them apart.
 */
export function withScalars(
  source: Source,
  scalars: ReadonlyMap<string, BuiltinCodecName>,
  warn: (message: string) => void,
): Source {
  const known = source.headings.flatMap(({ name, type }) => [name, namedType(type ?? "")]);
  for (const name of scalars.keys()) {
    if (known.includes(name)) continue;
    warn(
      source.labels?.some((label) => label.name === name)
        ? `--scalar cannot change ${name}, which is not one of the query's columns. Leave it out.`
        : `--scalar names ${name}, which is no column or scalar of this table.${didYouMean(name, known)}`,
    );
  }
  const codecs = source.headings.map((heading) => codecOf(heading, scalars));
  if (!codecs.some(Boolean)) return source;

  return {
    ...source,
    headings: source.headings.map((it, index) => ({ ...it, codec: codecs[index] ?? it.codec })),
    async *pages(kept) {
      let count = kept?.rows ?? 0;
      for await (const page of source.pages(kept)) {
        for (const row of page.rows) {
          source.headings.forEach(({ name }, index) => {
            const codec = codecs[index];
            if (codec) row[name] = decoded(row[name], codec, name, count);
          });
          count++;
        }
        yield page;
      }
    },
  };
}

function codecOf(
  { name, type }: Heading,
  scalars: ReadonlyMap<string, BuiltinCodecName>,
): Codec | undefined {
  const scalar = namedType(type ?? "");
  const target = scalars.get(name) ?? scalars.get(scalar);
  if (!target || !type) return undefined;
  const suitable = Object.hasOwn(SUITABLE, scalar) ? SUITABLE[scalar]! : TARGETS;
  if (!suitable.includes(target)) {
    throw new CommandError(
      `--scalar cannot make a ${target} of ${name}, which is a ${scalar}. Use ${suitable.join(" or ")}.`,
    );
  }
  // A time in an `Int` is seconds, as in a `BigInt`.
  return builtinCodec(scalar === "Int" ? "BigInt" : scalar, target);
}

function decoded(cell: unknown, codec: Codec, column: string, index: number): unknown {
  if (cell === null) return null;
  if (Array.isArray(cell)) return cell.map((item) => decoded(item, codec, column, index));
  try {
    const value = codec.decode(cellText(cell));
    if (typeof value !== "number" || Number.isFinite(value)) return value;
  } catch {
    // Reported below, as a number that is not finite is.
  }
  throw new CommandError(
    `${cellPlace(column, index)} is ${cellText(cell).slice(0, 80)}, which its --scalar cannot decode. ` +
      "Name only the columns that it suits, as in --scalar swaps_timestamp=Date.",
  );
}
