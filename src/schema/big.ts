import BigJs from "big.js";

type Source = BigJs.BigSource;

/**
 * An exact decimal: a big.js number. It names itself as the result of each operation, so that an
 * app's declaration files never have to reach big.js's types, which pnpm keeps out of sight.
 */
export interface Big extends BigJs {
  abs(): Big;
  add(n: Source): Big;
  div(n: Source): Big;
  minus(n: Source): Big;
  mod(n: Source): Big;
  mul(n: Source): Big;
  neg(): Big;
  plus(n: Source): Big;
  pow(exp: number): Big;
  prec(sd: number, rm?: BigJs.RoundingMode): Big;
  round(dp?: number, rm?: BigJs.RoundingMode): Big;
  sqrt(): Big;
  sub(n: Source): Big;
  times(n: Source): Big;
}

/** The type of the `Big` constructor. */
type BigConstructor = {
  new (value: Source): Big;
  (value: Source): Big;
} & BigJs.BigConstructor;

/**
 * The constructor of every decoded `BigDecimal`. It divides to 80 places and never prints an
 * exponent. Its settings are its own, so an app's other uses of big.js are left alone.
 */
export const Big: BigConstructor = /* @__PURE__ */ createBig();

function createBig(): BigJs.BigConstructor {
  // big.js turns into text for `>`, by which 9 is more than 10. As floats, close values at worst tie.
  const prototype = Object.create(BigJs.prototype, {
    [Symbol.toPrimitive]: {
      value(this: Big, hint: string) {
        return hint === "number" ? Number(this.toString()) : this.toString();
      },
    },
  });
  return Object.assign(BigJs(), { DP: 80, NE: -1e6, PE: 1e6, prototype });
}

/** Whether a value is a big.js number, from this copy of the library or from another. */
export function isBig(value: unknown): value is Big {
  return (
    typeof value === "object" &&
    Array.isArray((value as Partial<Big> | null)?.c) &&
    typeof (value as Big).toFixed === "function"
  );
}
