import { responseKey, type Field, type Selection } from "../../query/tree.js";
import { fieldOf, type NamedType } from "../../schema/model.js";
import { isNumeric } from "../compare.js";
import { extentOf } from "../extent.js";
import { BadPosition, type PaginationJob } from "../strategy.js";
import { orderOf, type Cursor, type Order } from "./order.js";

/** How far a list has come. It is all that the list needs to go on, here or in another process. */
export interface Mark {
  /** The finished rows. `Infinity` stands for all of them. */
  readonly rows: number;
  /** The next row stands `skip` rows after this cursor. Without one, `rows` tells where. */
  readonly after: Cursor | null;
  readonly skip?: number;
  /** The place inside the next row, if that was begun. */
  readonly inside?: Inside;
  /** The number of rows at which a shard ends. */
  readonly end?: number;
}

/** A row, and the nested list in which it was left. */
export interface Inside {
  readonly id: string;
  readonly key: string;
  readonly mark: Mark;
  /** The row's own place, which a newer block may put other rows before. */
  readonly cursor: Cursor | null;
}

/** The marks of a list that has not begun, and of one that has ended. */
export const START: Mark = { rows: 0, after: null };
export const END: Mark = { rows: Infinity, after: null };

/**
 * A mark as a checkpoint stores it: `true` for {@link END}, or `[rows, after, inside, end, skip]`,
 * where `inside` is `[id, key, mark, cursor]`. Format 1 has the first three of each.
 */
export function storeMark({ rows, after, inside, end, skip = 0 }: Mark): unknown {
  if (rows === Infinity) return true;
  const row = inside && [inside.id, inside.key, storeMark(inside.mark), inside.cursor];
  if (end !== undefined) return [rows, after, row ?? null, end, skip];
  return row ? [rows, after, row] : [rows, after];
}

/** Reads a stored position, which pairs the path of each outermost list with its mark. */
export function readPosition(job: PaginationJob): Map<string, Mark> {
  const { schema, fields, resume, delivery } = job;

  /** The lists among the selections by their paths, without those inside other lists. */
  function listsIn(type: NamedType, selections: readonly Selection[], above = ""): Found[] {
    return (selections as readonly Field[]).flatMap((node: Selection): Found[] => {
      if (node.kind === "inlineFragment") {
        return listsIn(schema.type(node.on ?? type.name), node.selections, above);
      }
      const field = node as Field;
      const member = fieldOf(type, field.name)!;
      const [path, on] = [above + responseKey(field), schema.type(member.type)];
      if (!extentOf(member, field)) return listsIn(on, field.selections, `${path}.`);
      return [{ path, order: orderOf(schema, member, field), on, field }];
    });
  }

  function readMark(stored: unknown, lists: readonly Found[], path: unknown): Mark {
    const named = lists.filter((it) => it.path === path);
    check(named.length);
    if (stored === true) return END;
    const [rows, after, row, end, skip = 0] = arrayOf(stored);
    const readCursor = (cursor: unknown): Cursor | null => {
      check(cursor === null || named.some(({ order }) => isCursor(cursor, order)));
      return cursor as Cursor | null;
    };
    check([rows, end ?? 0, skip].every((it) => Number.isSafeInteger(it) && (it as number) >= 0));
    const mark = { rows, after: readCursor(after), end, skip } as Mark;
    if (!row) return mark;
    if (delivery !== "pages") {
      throw new BadPosition("lies inside a row. Resume it with the call that made it");
    }
    const [id, key, nested, cursor = null] = arrayOf(row) as [string, string, unknown, unknown];
    check(typeof id === "string");
    const below = named.flatMap(({ on, field }) => listsIn(on, field.selections));
    return {
      ...mark,
      inside: { id, key, mark: readMark(nested, below, key), cursor: readCursor(cursor) },
    };
  }

  if (resume === undefined) return new Map();
  const lists = listsIn(schema.type(schema.compact.query), fields);
  const entries = arrayOf(resume).map(arrayOf);
  const marks = new Map(entries.map(([path, it]) => [path as string, readMark(it, lists, path)]));
  // A root list with no mark would start again. One with a hidden key is a synthetic field's input.
  check(lists.every(({ path }) => marks.has(path) || /\.|^(_\d+_)?_ts_/.test(path)));
  return marks;
}

interface Found {
  readonly path: string;
  readonly order: Order;
  readonly on: NamedType;
  readonly field: Field;
}

function isCursor(stored: unknown, { by, keyType, idType }: Order): boolean {
  const [key, id] = arrayOf(stored);
  const fits = (type: string, value: unknown): boolean => {
    if (/^Int\b/.test(type)) return Number.isInteger(value);
    if (type.startsWith("Boolean")) return typeof value === "boolean";
    if (typeof value !== "string" || /\p{Cs}/u.test(value)) return false;
    if (type.startsWith("Bytes")) return /^0x([\da-f]{2})*$/.test(value);
    return !isNumeric(type) || /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(value);
  };
  return fits(idType, id) && (key === null || (by !== "id" && fits(keyType, key)));
}

function arrayOf(stored: unknown): unknown[] {
  check(Array.isArray(stored));
  return stored as unknown[];
}

function check(condition: unknown): void {
  if (!condition) throw new BadPosition();
}
