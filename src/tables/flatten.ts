import { extractData } from "../query/extract.js";
import { ValidationError } from "../selection/errors.js";
import type { Column } from "./columns.js";
import type { Row } from "./types.js";

/** What sets a later page of a stream apart from a whole result. */
export interface Continuation {
  /** The lists whose first row was begun on the page before. */
  readonly continued: readonly string[];
}

/** One set of columns for each innermost list. The columns above sibling lists are in each set. */
export function splitSiblings(columns: readonly Column[]): Column[][] {
  const spines = [...new Set(columns.map(spineOf))];
  return spines
    .filter((spine) => !spines.some((other) => other !== spine && other.startsWith(spine)))
    .map((spine) => columns.filter((column) => spine.startsWith(spineOf(column))));
}

/** Refuses columns that would make a cross product. */
export function requireOneTable(columns: readonly Column[], remedy: string): void {
  const [one, other] = splitSiblings(columns).map((set) => spineOf(deepest(set)).slice(0, -1));
  if (other === undefined) return;
  throw new ValidationError(
    `${one} and ${other} are sibling lists, so they make no one table`,
    remedy,
  );
}

/** A row for each object of the innermost list. The columns must have no sibling lists. */
export function flatten(columns: readonly Column[], data: object, later?: Continuation): Row[] {
  return flattener(columns)(data, later);
}

/** Prepares {@link flatten} for many results with the same columns. */
export function flattener(
  columns: readonly Column[],
): (data: object, later?: Continuation) => Row[] {
  const { keys, depth: bottom } = deepest(columns);
  const hasParent = columns.some((it) => !it.depth && it.keys[0] === keys[0]);
  const levels = Array.from({ length: bottom + 1 }, (_, level) =>
    columns
      .filter(({ depth }) => depth === level)
      .map((it) => [it.name, it.keys.slice(level)] as const),
  );
  const row: Row = Object.fromEntries(columns.map(({ name }) => [name, null]));

  return (data, later) => {
    const rows: Row[] = [];

    /** `inList` says whether a list is above, and `repeats` whether the row of that list does. */
    function visit(object: unknown, level: number, inList: boolean, repeats: boolean): void {
      for (const [name, path] of levels[level]!) row[name] = extractData(object, path);
      if (level === bottom) return void rows.push({ ...row });
      const value = extractData(object, [keys[level]!]);
      const isList = Array.isArray(value);
      if (!isList && value !== null) return visit(value, level + 1, inList, repeats);

      const items = isList ? value.flat(Infinity) : [];
      const begun =
        (repeats || !inList) && !!later?.continued.includes(keys.slice(0, level + 1).join("."));
      items.forEach((item, index) => visit(item, level + 1, true, begun && !index));
      // A parent with no children keeps its row, unless an earlier page has given it one.
      if (!items.length && (inList ? !repeats : hasParent && !later))
        visit(null, level + 1, true, false);
    }

    visit(data, 0, false, false);
    return rows;
  };
}

function spineOf({ keys, depth }: Column): string {
  return keys
    .slice(0, depth)
    .map((key) => `${key}.`)
    .join("");
}

function deepest(columns: readonly Column[]): Column {
  return columns.reduce((best, column) => (column.depth > best.depth ? column : best));
}
