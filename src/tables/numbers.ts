import { Big } from "../schema/big.js";

/**
 * How a `BigInt` or a `BigDecimal` is stored: as text with every digit, as `DECIMAL(38,0)` or
 * `DECIMAL(38,18)`, or as a 64-bit float.
 */
export type NumberMode = "exact" | "decimal" | "float";

/** Every {@link NumberMode}. */
export const NUMBER_MODES: readonly NumberMode[] = ["exact", "decimal", "float"];

/** The digits of a `DECIMAL`: the most that DuckDB, Spark and Polars all take. */
export const DECIMAL_PRECISION = 38;

/** How many of those stand after the point, for a `BigDecimal`. */
export const DECIMAL_SCALE = 18;

const DECIMAL_BOUND = 10n ** 38n;

/** A number is too large for the type that was chosen for its column. */
export class NumberTooLarge extends RangeError {
  override name = "NumberTooLarge";

  /** `place` names the column and the row, and `type` is what could not hold the value. */
  constructor(place: string, value: bigint | Big, type: string) {
    const size = new Big(String(value)).toExponential(2);
    const others = type.startsWith("DECIMAL") ? ', or to "float", which rounds' : "";
    super(`${place} is ${size}, too large for ${type}. Set numbers to "exact"${others}.`);
  }
}

/**
 * The integer that a `DECIMAL` of this scale stores, rounded half to even, or `undefined` for a
 * value that is too large.
 */
export function toDecimal(value: bigint | Big, scale: number): bigint | undefined {
  let unscaled: bigint;
  if (typeof value === "bigint") unscaled = scale ? value * 10n ** BigInt(scale) : value;
  else if (value.e >= DECIMAL_PRECISION) return undefined;
  else unscaled = BigInt(value.toFixed(scale, Big.roundHalfEven).replace(".", ""));
  return unscaled < DECIMAL_BOUND && unscaled > -DECIMAL_BOUND ? unscaled : undefined;
}

/** The nearest float, or `undefined` for a value beyond the largest one. */
export function toFloat(value: bigint | Big): number | undefined {
  const float = Number(typeof value === "bigint" ? value : value.toExponential());
  return Number.isFinite(float) ? float : undefined;
}

/** The mode that a writer's options choose, from those that its format has. */
export function numberModeOf(
  { numbers, floats }: { readonly numbers?: NumberMode; readonly floats?: boolean },
  modes = NUMBER_MODES,
): NumberMode {
  if (floats && (numbers ?? "float") !== "float") {
    throw new TypeError(`The option floats contradicts numbers: "${numbers}". Leave floats out.`);
  }
  const mode = numbers ?? (floats ? "float" : "exact");
  if (modes.includes(mode)) return mode;
  throw new TypeError(`The option numbers must be one of ${modes.join(", ")} in this format.`);
}
