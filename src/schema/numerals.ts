import { Big, isBig } from "./big.js";

/** The most characters in a number. Postgres holds 131,072 digits before the point, and 16,383 after. */
export const MAX_DIGITS = 150_000;

/** The largest exponent in a number. A `BigDecimal` of graph-node goes to 6,144. */
export const MAX_EXPONENT = 10_000;

/** Refuses a number that is too long to work with. */
export function checkDigits(count: number): void {
  if (count > MAX_DIGITS) throw new RangeError(`expected at most ${MAX_DIGITS} digits`);
}

/** Reads a decimal number. One whose digits would fill the memory is a `RangeError`. */
export function readDecimal(text: string): Big {
  checkDigits(text.length);
  const decimal = new Big(text);
  if (Math.abs(decimal.e) > MAX_EXPONENT && /e/i.test(text)) {
    throw new RangeError(`expected an exponent within ±${MAX_EXPONENT}`);
  }
  return decimal;
}

/** A program's value as a decimal, if it is one. Like graph-node, this takes `+5` and `1_000`. */
export function decimalOf(value: unknown): Big | undefined {
  if (typeof value === "object" && !isBig(value)) return undefined;
  // Printing a huge bigint is slow, so its bits tell first. A digit takes less than four.
  if (typeof value === "bigint" && BigInt.asIntN(MAX_DIGITS * 4, value) !== value) {
    checkDigits(Infinity);
  }
  try {
    return readDecimal(String(value).replace(/^\+(?!-)|(\d)_+/g, "$1"));
  } catch (error) {
    if (error instanceof RangeError) throw error;
    return undefined;
  }
}

const ISO_TIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(?:[.,](\d{1,6})0*)? ?(?:Z|([+-])([01]\d|2[0-3]):?([0-5]\d)?)?)?$/i;

/** The microseconds since the Unix epoch of ISO 8601 text, which is in UTC unless it has an offset. */
export function microsecondsOf(text: string): bigint | undefined {
  const [, day, time = "00:00", seconds, fraction = "", sign, hours = 0, minutes = 0] =
    ISO_TIME.exec(text) ?? [];
  const date = new Date(`${day}T${time}${seconds ?? ""}Z`);
  // `Date` would roll 30 February over into March.
  if (!day || !date.toJSON()?.startsWith(day) || (fraction && !seconds)) return undefined;
  const offset = (+hours * 60 + +minutes) * (sign === "-" ? -60_000 : 60_000);
  return BigInt(+date - offset) * 1000n + BigInt(fraction.padEnd(6, "0"));
}
