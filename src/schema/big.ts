import BigJs from "big.js";

/** An exact decimal: a big.js number. */
export type Big = BigJs;

/**
 * The constructor of every decoded `BigDecimal`. It divides to 80 places and never prints an
 * exponent. Its settings are its own, so an app's other uses of big.js are left alone.
 */
export const Big: BigJs.BigConstructor = /* @__PURE__ */ Object.assign(/* @__PURE__ */ BigJs(), {
  DP: 80,
  NE: -1e6,
  PE: 1e6,
});

/** Whether a value is a big.js number, from this copy of the library or from another. */
export function isBig(value: unknown): value is Big {
  return (
    typeof value === "object" &&
    Array.isArray((value as Partial<Big> | null)?.c) &&
    typeof (value as Big).toFixed === "function"
  );
}
