import { TYPENAME } from "../query/synthetics.js";
import { fieldNode, responseKey, type Field, type Selection } from "../query/tree.js";
import type { WireObject } from "../query/wire.js";
import { isNonNull, itemType } from "../schema/type-ref.js";
import { serverWords } from "./server-words.js";
import { filtersOf, listOfType, narrow, rootMember, type Filter, type List } from "./source.js";

/**
 * One required reference that dangles fails a whole request, and the error names no row. So such a
 * reference is left out of its list, and read from a second one whose child filter passes only the
 * rows where it holds.
 */
export interface Split {
  readonly main: Field;
  readonly joins: readonly Join[];
}

/** The list of the rows in which one reference holds. */
export interface Join {
  readonly list: Field;
  /** Copies the reference to a row of the main list, from its match if it has one. */
  fill(row: WireObject, match: WireObject | undefined): void;
}

/** Asks for a list's rows in such a way that the references in `dangling` cannot fail it. */
export function split(
  list: List,
  dangling: ReadonlySet<string>,
  filter: Filter,
  first: number,
): Split {
  const { schema, root } = list;
  const isAbstract = schema.type(rootMember(schema, root.name).type).kind !== "type";
  const joins: Join[] = [];
  const selections: Selection[] = isAbstract ? [TYPENAME] : [];
  for (const [type, fields] of list.fields) {
    const isApart = (field: Field): boolean => dangling.has(`${type}.${field.name}`);
    const kept = fields.filter((field) => !isApart(field));
    if (isAbstract) selections.push({ kind: "inlineFragment", on: type, selections: kept });
    else selections.push(...kept);

    for (const field of fields.filter(isApart)) {
      const own = { schema, root: { ...root, name: listOfType(schema, type)!.name } };
      const holds = { ...filter, [`${field.name}_`]: {} };
      const key = responseKey(field);
      joins.push({
        list: narrow(own, holds, { first }, [fieldNode("id"), field]),
        fill(row, match) {
          if (!isAbstract || row.__typename === type) row[key] = match?.[key] ?? null;
        },
      });
    }
  }
  return { main: narrow(list, filter, { first }, selections), joins };
}

/** The references that an error may be about, as `Type.field`. */
export function danglingIn(error: unknown, lists: readonly List[]): string[] {
  const found = serverWords(error).matchAll(/Null value resolved for non-null field `(\w+)`/g);
  const names = new Set([...found].map(([, name]) => name));
  return lists.flatMap(({ schema, fields: byType }) =>
    [...byType].flatMap(([type, fields]) => {
      const list = listOfType(schema, type);
      const canSplit = ({ name, selections }: Field): boolean => {
        const ref = schema.type(type).members.get(name)?.type ?? "";
        const isRequired = selections.length > 0 && isNonNull(ref) && !itemType(ref);
        return isRequired && !!list && filtersOf(schema, list.name).has(`${name}_`);
      };
      return fields
        .filter((field) => names.has(field.name) && canSplit(field))
        .map(({ name }) => `${type}.${name}`);
    }),
  );
}
