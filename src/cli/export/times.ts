import { CommandError } from "../command.js";
import type { ExportFlags } from "./flags.js";

/** The steps of a series. `every` is in milliseconds. */
export interface Times {
  readonly from: Date;
  readonly to: Date;
  readonly every: number;
}

const DATE =
  /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:(?:T|\s+)(\d\d?):(\d\d)(?::(\d\d)(\.\d+)?)?\s*(?:([+-])([01]\d)(?::?([0-5]\d))?)?)?\s*(?:Z|UTC)?$/i;

/** A bare `m` is a minute. `M` often means a month, which has no one length. */
const UNITS: readonly (readonly [RegExp, number])[] = [
  [/^(ms|milliseconds?)$/i, 1],
  [/^(s|secs?|seconds?)$/i, 1000],
  [/^(m|[Mm]in(ute)?s?)$/, 60_000],
  [/^(h|hours?|hourly)$/i, 3_600_000],
  [/^(d|days?|daily)$/i, 86_400_000],
  [/^(w|weeks?|weekly)$/i, 604_800_000],
];

/** Reads `--from`, `--to` and `--every`. */
export function readTimes(flags: Pick<ExportFlags, "from" | "to" | "every">): Times {
  const [from, to] = [readDate("--from", flags.from ?? ""), readDate("--to", flags.to ?? "")];
  if (from > to) throw new CommandError("--from is after --to. Swap them.");
  return { from, to, every: readPeriod(flags.every ?? "day") };
}

/** `Date.parse` would read a time with no zone as local, February 30 as March 1, and 01/02 as it likes. */
function readDate(name: string, flag: string): Date {
  const text = flag.trim();
  if (/^\d{10}$/.test(text)) return new Date(+text * 1000);
  const match = DATE.exec(text);
  if (match) {
    const [year, month, day, hour, minute, second, fraction, , hours, minutes] = match.slice(1);
    const [MM, DD, hh, mm, ss] = [month, day, hour, minute, second].map((it = "") =>
      it.padStart(2, "0"),
    );
    const written = `${year}-${MM}-${DD}T${hh}:${mm}:${ss}`;
    const date = new Date(`${written}${fraction ?? ""}Z`);
    const offset = (match[8] === "-" ? -1 : 1) * (+(hours ?? 0) * 60 + +(minutes ?? 0));
    if (date.toJSON()?.startsWith(written)) return new Date(+date - offset * 60_000);
  }
  throw new CommandError(
    `${name} takes a date of the calendar with its year first, as in 2024-01-31 or 2024-01-31T12:00Z, or Unix seconds.`,
  );
}

function readPeriod(flag: string): number {
  const [, count, unit = ""] = /^(\d*)\s*([a-z]+)$/i.exec(flag.trim()) ?? [];
  const period = Number(count || 1) * (UNITS.find(([pattern]) => pattern.test(unit))?.[1] ?? NaN);
  if (Number.isSafeInteger(period) && period > 0) return period;
  throw new CommandError(
    "--every takes hour, day or week, or a whole number with a unit, as in 30s, 15m, 6h or 30d.",
  );
}
