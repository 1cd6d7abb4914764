import { argumentValue, type Field } from "../../query/tree.js";
import type { SchemaModel } from "../../schema/model.js";
import { isNonNull } from "../../schema/type-ref.js";
import { keysOf, pairsOf, whereOf, type Filter, type FilterKeys } from "./arguments.js";
import type { Cursor, Order } from "./order.js";

/** A stretch of a list that one filter selects. */
export interface Stretch {
  readonly filter?: Filter;
  /** Whether the server leaves rows with equal keys in no fixed order. */
  readonly unstable?: boolean;
  /** Whether all its keys are equal, so that the order by id is the stable form of the list's own. */
  readonly tied?: boolean;
}

/** How to ask for the part of a list that follows a cursor. */
export interface Seek {
  /** Whether one stable stretch holds all that follows any cursor. */
  readonly contiguous: boolean;
  /** Whether the list can also be cut at any key, be it a row's or not. */
  readonly divisible: boolean;
  /** The stretches that follow a cursor, in order. `until` needs `divisible`. */
  after(cursor: Cursor | null, until?: Cursor): Stretch[];
}

/** The endings at which the server splits a filter's key into a field and an operator. */
const OPERATOR = /(_(not|[gl]te?|in|(contains|starts_with|ends_with)(_nocase)?)?|^(and|or))$/;

/** Whether the server reads `key + operator` as that. It strips an operator as often as it finds it. */
export function canFilter(keys: FilterKeys, key: string, operator: string): boolean {
  return keys.has(key + operator) && !(operator ? key.endsWith(operator) : OPERATOR.test(key));
}

/**
 * The cursor filters of a list, if the schema has them. Under a child's order they serve only the
 * rows that have a key, since no filter finds a reference that dangles.
 */
export function seekOf(
  schema: SchemaModel,
  keys: FilterKeys,
  field: Field,
  order: Order,
): Seek | undefined {
  const { by, key, keyType, child, descending, unstable } = order;
  const [beyond, before] = descending ? ["_lt", "_gt"] : ["_gt", "_lt"];
  const joinable = keys.has("or");
  if (by === "rank" || !keys.has(`id${beyond}`)) return undefined;
  if (by === "id") {
    return {
      contiguous: true,
      divisible: joinable && keys.has(`id${before}e`),
      after: (cursor, until) => [
        { filter: { [`id${beyond}`]: cursor?.[1], [`id${before}e`]: until?.[1] } },
      ],
    };
  }

  const holder = child && `${child.name}_`;
  const on = (filter: Filter): Filter => (holder ? { [holder]: filter } : filter);
  const keyFilters = holder ? keysOf(schema, keys.get(holder)) : keys;
  const can = (operator: string): boolean => canFilter(keyFilters, key, operator);
  const own = holder ? pairsOf(argumentValue(whereOf(field), holder)) : whereOf(field);
  const isBoolean = keyType.startsWith("Boolean");
  const nullable = !child && !isNonNull(keyType);
  const canTie = can("") || (!nullable && can("_gte") && can("_lte"));
  if (!canTie || !(isBoolean || can(beyond))) return undefined;

  /** Filters for the rows tied with a cursor, those with a further key, and those with no key. */
  function partsAfter([value, id]: Cursor): Filter[][] {
    const equal = can("") ? { [key]: value } : { [`${key}_gte`]: value, [`${key}_lte`]: value };
    const tied = [{ ...on(equal), [`id${beyond}`]: id ?? undefined }];
    if (can("") && argumentValue(own, key)) return [tied];
    if (value === null) return [tied, descending ? [{ [`${key}_not`]: null }] : []];
    const further = isBoolean
      ? value === descending && { [key]: !value }
      : { [key + beyond]: value };
    return [tied, further ? [on(further)] : [], nullable && !descending ? [{ [key]: null }] : []];
  }

  function joinedAfter(cursor: Cursor, until?: Cursor): Filter {
    const or = partsAfter(cursor).flat();
    // Postgres scans an index for `key >= v`, but not for the `or` that implies it.
    const isBounded = !child && !nullable && can(`${beyond}e`);
    const bounds = {
      ...(isBounded && { [`${key}${beyond}e`]: cursor[0] }),
      ...(until && { [key + before]: until[0] }),
    };
    if (isBounded && cursor[1] === null) return bounds;
    const rest = or.length > 1 ? { or } : or[0]!;
    return isBounded || until ? { and: [bounds, rest] } : rest;
  }

  const contiguous = joinable && !unstable;
  return {
    contiguous,
    divisible: contiguous && !child && can(before),
    after(cursor, until) {
      if (!cursor) return [{ unstable }];
      if (contiguous) return [{ filter: joinedAfter(cursor, until) }];
      return partsAfter(cursor).flatMap(([filter], index): Stretch[] =>
        filter ? [{ filter, tied: unstable && !index, unstable: unstable && index > 0 }] : [],
      );
    },
  };
}
