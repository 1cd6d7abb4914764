import { extractData } from "../query/extract.js";
import { Big, isBig } from "../schema/big.js";
import { isComposite } from "../schema/model.js";
import { readDecimal } from "../schema/numerals.js";
import { itemType, namedType } from "../schema/type-ref.js";
import { checkSelections } from "../selection/check.js";
import { ValidationError } from "../selection/errors.js";
import { createSynthetic, type SyntheticOptions } from "../selection/synthetic.js";
import type { SyntheticField } from "../selection/types/selection-set.js";
import { mergeRoutes } from "./merge-routes.js";
import { printRoute, toRoute, type Route } from "./path.js";
import type { FieldPath, Trace } from "./types.js";

/** What a ready-made field reads: a path with no list on it, or another synthetic field. */
export type Operand<Value, Types, On> =
  | FieldPath<Trace & { readonly types: Types; readonly root: On; readonly values: Value }>
  | SyntheticField<Value, Types, On>;

type Numeric = Big | bigint | number | string;

type Entries = ReadonlyMap<Numeric | boolean, unknown> | Readonly<Record<string, unknown>>;

type EntryOf<Table> = Table extends ReadonlyMap<unknown, infer Value> ? Value : Table[keyof Table];

/** A field with one value on every row. It fits any type. */
export function constant<const Value>(value: Value): SyntheticField<Value, never, never> {
  return createSynthetic({}, () => value) as SyntheticField<Value, never, never>;
}

/** The date of a Unix timestamp in seconds, or of a `Timestamp`. Null gives null. */
export function dateOf<Value extends Numeric | Date | null, Types, On>(
  timestamp: Operand<Value, Types, On>,
): SyntheticField<Date | Extract<Value, null>, Types, On> {
  const { steps } = toRoute(timestamp);
  const perUnit = namedType(steps.at(-1)?.member?.type ?? "") === "Timestamp" ? "0.001" : "1000";
  return derive([timestamp], (value) => {
    if (value === null || value instanceof Date) return value;
    const date = new Date(Math.floor(Number(toBig(value).times(perUnit))));
    if (Number.isNaN(+date)) throw new RangeError(`${String(value)} is beyond the range of a Date`);
    return date;
  });
}

/** The entry of a map or an object under a field's value. Without one, `default`, or else an error. */
export function lookup<Table extends Entries, Types, On, Default = never>(
  key: Operand<Numeric | boolean | null, Types, On>,
  entries: Table,
  options?: SyntheticOptions<Default>,
): SyntheticField<EntryOf<Table> | NoInfer<Default>, Types, On> {
  // `Bytes` arrive in lower case, and people paste addresses with their checksum.
  const spell = (it: unknown): string =>
    String(it).replace(/^0x[\da-f]+$/i, (hex) => hex.toLowerCase());
  const pairs = entries instanceof Map ? [...entries] : Object.entries(entries);
  const table = new Map<string, unknown>(pairs.map(([name, value]) => [spell(name), value]));
  const find = (value: unknown): unknown => {
    if (value !== null && table.has(spell(value))) return table.get(spell(value));
    throw new RangeError(`the map has no entry for ${String(value)}`);
  };
  return derive([key], find, options);
}

/** An amount in whole tokens, with every digit: `amount / 10 ** decimals`. Null gives null. */
export function tokenUnits<
  Amount extends Numeric | null,
  Types,
  On,
  Decimals extends Numeric | null = number,
>(
  amount: Operand<Amount, Types, On>,
  decimals: number | Operand<Decimals, NoInfer<Types>, NoInfer<On>>,
): SyntheticField<Big | Extract<Amount | Decimals, null>, Types, On> {
  return derive([amount, typeof decimals === "number" ? constant(decimals) : decimals], (a, d) => {
    if (a === null || d === null) return null;
    if (!/^\d{1,4}$/.test(String(d))) throw new RangeError(`${String(d)} is no count of decimals`);
    // Unlike a division, a product is never rounded.
    return toBig(a).times(`1e-${String(d)}`);
  });
}

function toBig(value: unknown): Big {
  return isBig(value) ? new Big(value) : readDecimal(String(value));
}

function derive<Field>(
  operands: readonly unknown[],
  compute: (...values: unknown[]) => unknown,
  options?: SyntheticOptions<unknown>,
): Field {
  const { schema, root } = toRoute(operands[0]);
  const routes = operands.map((operand) => checkOperand(toRoute(operand, { schema, root }), root));
  const { selections, keys } = mergeRoutes(routes);
  return createSynthetic(
    { schema, type: root, selections: checkSelections({ schema }, root, selections) },
    (source) => compute(...keys.map((path) => extractData(source, path))),
    options,
  ) as Field;
}

function checkOperand(route: Route, root: Route["root"]): Route {
  const isSingle = route.steps.every(({ member }) => !itemType(member?.type ?? ""));
  if (route.root === root && isSingle && !(route.type && isComposite(route.type))) return route;
  throw new ValidationError(
    `${printRoute(route)} is not one value of a ${root.name}`,
    " Start each path at the type that gets the field, as in paths.Swap.amount.",
  );
}
