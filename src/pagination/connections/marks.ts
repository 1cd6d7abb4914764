import { literalOf } from "../../query/literal.js";
import {
  ALL,
  HIDDEN,
  responseKey,
  withArguments,
  type Field,
  type InlineFragment,
} from "../../query/tree.js";
import { fieldOf, type Member, type NamedType } from "../../schema/model.js";
import { itemType } from "../../schema/type-ref.js";
import { BadPosition } from "../strategy.js";
import { intOf, rowKeys, withOwn, type Context } from "./fields.js";
import { mayLoseNulls, takesOffset } from "./ponder.js";

/**
 * How far a connection has come: the rows that it still wants, and the cursor that they follow.
 * Without a cursor, they follow the rows that it has had. A checkpoint stores one for each path.
 */
export type Mark = readonly [left: number, cursor: string | number | null];

/** Whether a key is that of a synthetic field's input, also under the prefix of a split. */
export function isInput(key: string): boolean {
  return key.replace(/^_\d+_/, "").startsWith(HIDDEN);
}

/** A connection that asks for up to `most` rows after a mark. A finished one must still ask for one. */
export function after(
  context: Context,
  member: Member,
  field: Field,
  [left, cursor]: Mark,
  most = ALL,
): Field {
  const set = (to: Field, name: string, value: unknown): Field =>
    withArguments(to, [{ name, value: literalOf(value) }]);
  const { count } = context.dialect;
  const rest = set(field, count, Math.min(left, most) || 1);
  if (cursor === null) {
    const offset = (intOf(field, "offset") ?? 0) + (intOf(field, count) ?? 0) - left;
    return takesOffset(context, member, field) ? set(rest, "offset", Math.min(offset, ALL)) : rest;
  }
  // The cursor already stands beyond the rows that `offset` passed over.
  const args = rest.arguments.filter(({ name }) => name !== "offset");
  const next = set({ ...rest, arguments: args }, "after", cursor);
  const isCounted = fieldOf(context.schema.type(member.type), "totalCount");
  return isCounted && mayLoseNulls(context, member, field) ? withOwn(next, "totalCount") : next;
}

/** Reads a stored position. Gives its marks by path, and the job's root fields moved on to them. */
export function readPosition(context: Context): { marks: Map<string, Mark>; fields: Field[] } {
  const { schema, resume = {}, dialect } = context;
  if (!resume || typeof resume !== "object" || Array.isArray(resume)) throw new BadPosition();
  const marks = new Map(Object.entries(resume as Record<string, Mark>));
  const unused = new Set(marks.keys());

  function moved<Node extends Field | InlineFragment>(
    type: NamedType,
    node: Node,
    above = "",
  ): Node {
    const inside = (on: NamedType, path: string): Node => ({
      ...node,
      selections: node.selections.map((it) => moved(on, it as Node, path)),
    });
    if (node.kind !== "field") return inside(schema.type(node.on ?? type.name), above);
    const member = fieldOf(type, node.name)!;
    const path = above + responseKey(node);
    if (itemType(member.type) || isInput(responseKey(node))) return node;
    if (!rowKeys(context, member, node).length) return inside(schema.type(member.type), `${path}.`);
    if (!marks.has(path)) return node;
    unused.delete(path);
    const mark = marks.get(path);
    const isSound =
      isMark(mark) &&
      mark[0] <= (intOf(node, dialect.count) ?? 0) &&
      (!mark[0] || mark[1] !== null || takesOffset(context, member, node));
    if (!isSound) throw new BadPosition();
    return after(context, member, node, mark) as Node;
  }

  const fields = context.fields.map((it) => moved(schema.type(schema.compact.query), it));
  if (unused.size || (context.resume && !marks.size)) throw new BadPosition();
  return { marks, fields };
}

function isMark(stored: unknown): stored is Mark {
  if (!Array.isArray(stored) || stored.length !== 2) return false;
  const [left, cursor] = stored;
  const isText = typeof cursor === "string" && !/\p{Cs}/u.test(cursor);
  return (
    Number.isInteger(left) && left >= 0 && (isText || cursor === null || Number.isFinite(cursor))
  );
}
