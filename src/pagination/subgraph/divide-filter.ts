// A filter holds no negation of another. So where `x_in` or `or` lists A and B, it matches exactly the
// rows that it matches with A alone or with B alone, however deep that list stands.
import { argumentValue, withArguments, type Field, type InputValue } from "../../query/tree.js";
import type { Member, SchemaModel } from "../../schema/model.js";
import { weigh } from "../long-values.js";
import { enumOf } from "./order.js";

/** A statement binds at most this many values, and an interface repeats a filter for each type. */
const MOST_BOUND = 32_000;
/** The values in a part. Postgres slows down on longer lists, and a part of ids should fit a page. */
const PART = 8000;
const PART_OF_IDS = 999;

type ListValue = Extract<InputValue, { kind: "list" }>;

/** The fields that between them have a list's rows. A row may be in several. */
export interface Division {
  readonly parts: readonly Field[];
  /** The key of a filter that no server could take, and that cannot be divided. */
  readonly obstacle?: string;
}

const divisions = /* @__PURE__ */ new WeakMap<Field, { bytes: number; division: Division }>();

/** Divides a list whose filter is too long for one statement, or longer than `bytes`. */
export function divideFilter(
  schema: SchemaModel,
  member: Member,
  field: Field,
  bytes: number,
): Division {
  const where = argumentValue(field.arguments, "where");
  if (!where) return { parts: [field] };
  const known = divisions.get(field);
  if (known?.bytes === bytes) return known.division;

  const most = MOST_BOUND / schema.type(member.type).possibleTypes.length;
  /** How many times too large a value is. */
  const excess = (value: InputValue): number => {
    const weight = weigh(value);
    return Math.max(weight.scalars / (most / 2), weight.bytes / bytes);
  };
  const longest = (lists: [string, ListValue][]): [string, ListValue] | undefined =>
    lists.sort(([, a], [, b]) => excess(b) - excess(a))[0];

  function divide(filter: InputValue): InputValue[] {
    if (excess(filter) <= 1) return [filter];
    const [name, list] = longest(listsIn(filter).filter(isDivisible)) ?? [];
    if (!list) return [filter];
    const { values } = list;
    // Cutting a small share of a filter multiplies its parts, and is worth it only to make them fit.
    const isSmall = excess(list) < excess(filter) / 8;
    const overflow = weigh(filter).scalars - most;
    if (isSmall && !(overflow > 0 && overflow < weigh(list).scalars * 0.99)) return [filter];
    const count = Math.ceil(Math.max(excess(list), 2));
    const size = Math.min(Math.ceil(values.length / count), name === "id_in" ? PART_OF_IDS : PART);
    return Array.from({ length: Math.ceil(values.length / size) }, (_, index) =>
      divide(
        replace(filter, list, { ...list, values: values.slice(index * size, (index + 1) * size) }),
      ),
    ).flat();
  }

  // Ranks cannot be compared across parts, and an open bucket would be summed in pieces.
  const canMerge = !member.arguments.has("text") && enumOf(field, "current") !== "include";
  const filters = canMerge ? divide(where) : [where];
  const tooLong = filters.find((it) => weigh(it).scalars > most);
  const division = {
    parts: filters.map((value) => withArguments(field, [{ name: "where", value }])),
    obstacle: tooLong && (longest(listsIn(tooLong).filter(isFlat))?.[0] ?? "where"),
  };
  divisions.set(field, { bytes, division });
  return division;
}

function isDivisible([name, { values }]: [string, ListValue]): boolean {
  const isUnion = name === "or" || (name.endsWith("_in") && !name.endsWith("_not_in"));
  return isUnion && values.length > 1;
}

function isFlat([, { values }]: [string, ListValue]): boolean {
  return values[0]?.kind !== "object";
}

/** Every list in a filter, with its key. */
function listsIn(filter: InputValue): [string, ListValue][] {
  if (filter.kind !== "object") return [];
  return filter.fields.flatMap(({ name, value }): [string, ListValue][] => {
    if (value.kind !== "list") return listsIn(value);
    return [[name, value], ...(isFlat([name, value]) ? [] : value.values.flatMap(listsIn))];
  });
}

/** Replaces a list at one place. At two at once, the parts would no longer cover the whole. */
function replace(filter: InputValue, list: ListValue, part: ListValue): InputValue {
  let isFound = false;
  function visit(value: InputValue, name: string): InputValue {
    if (isFound) return value;
    if (value.kind === "object") {
      const fields = value.fields.map((it) => ({ ...it, value: visit(it.value, it.name) }));
      return isFound ? { ...value, fields } : value;
    }
    if (value.kind !== "list") return value;
    isFound = value === list && isDivisible([name, value]);
    if (isFound) return part;
    if (isFlat([name, value])) return value;
    const values = value.values.map((it) => visit(it, name));
    return isFound ? { ...value, values } : value;
  }
  return visit(filter, "");
}
