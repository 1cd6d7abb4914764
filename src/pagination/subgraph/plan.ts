import { collectFields } from "../../query/collect.js";
import { ALL, HIDDEN, responseKey, type Field, type Selection } from "../../query/tree.js";
import { objectsIn, type WireObject } from "../../query/wire.js";
import { fieldOf, type Member, type NamedType, type SchemaModel } from "../../schema/model.js";
import { extentOf, type Extent } from "../extent.js";
import type { Delivery } from "../strategy.js";
import { orderOf, type Order } from "./order.js";

/** A field of one object type that is a list to page, or that leads to one. */
export interface Branch {
  readonly key: string;
  /** For messages and checkpoints. Fragments on different types can give two branches one path. */
  readonly path: string;
  readonly field: Field;
  readonly member: Member;
  /** The object type that has the field. */
  readonly parent: string;
  /** The branches of one of the field's objects, which depend on its type. Absent if it has none. */
  readonly inner?: (object: WireObject) => readonly Branch[];
  readonly list?: ListPlan;
}

/** A branch that is a list. */
export type ListBranch = Branch & { readonly list: ListPlan };

/** How a list is paged. A `count` of `Infinity` asks for all rows. */
export interface ListPlan extends Extent {
  readonly order: Order;
  /** Whether its parent waits for all of it. Otherwise it is handed over as it comes. */
  readonly whole: boolean;
  /** How many lists stand above it. */
  readonly depth: number;
}

/** Whether any field among the selections, at any depth, is a list to page. */
function hasList(schema: SchemaModel, type: NamedType, selections: readonly Selection[]): boolean {
  return selections.some((node) => {
    if (node.kind === "inlineFragment") {
      return hasList(schema, schema.type(node.on ?? type.name), node.selections);
    }
    const field = node as Field;
    const member = fieldOf(type, field.name)!;
    return extentOf(member, field) || hasList(schema, schema.type(member.type), field.selections);
  });
}

/** Plans the root fields of a query. Unlike the objects below, the root lists all of its fields. */
export function planRoot(
  schema: SchemaModel,
  fields: readonly Field[],
  delivery: Delivery,
): Branch[] {
  function branch(
    parent: string,
    field: Field,
    above: string,
    depth: number,
    whole: boolean,
  ): Branch {
    const key = responseKey(field);
    const path = above + key;
    const member = fieldOf(schema.type(parent), field.name)!;
    const type = schema.type(member.type);
    const extent = extentOf(member, field);
    // A synthetic field needs all of its input. An entity that rows refer to may be shared by many
    // of them, and its lists can only be fetched once for all if they are kept whole.
    whole ||= key.startsWith(HIDDEN) || (depth > 0 && (delivery !== "pages" || !extent));

    const shapes = new Map<string, Branch[]>();
    const inner = (object: WireObject): Branch[] => {
      const name = type.kind === "type" ? type.name : (object.__typename as string);
      let branches = shapes.get(name);
      if (!branches) {
        const concrete = schema.type(name).kind === "type" ? name : type.name;
        branches = [...collectFields(schema, name, field.selections).values()]
          .map((it) => branch(concrete, it as Field, `${path}.`, depth + (extent ? 1 : 0), whole))
          .filter((it) => it.list ?? it.inner);
        shapes.set(name, branches);
      }
      return branches;
    };

    return {
      key,
      path,
      field,
      member,
      parent,
      inner: hasList(schema, type, field.selections) ? inner : undefined,
      list: extent && {
        ...extent,
        count: extent.count === ALL ? Infinity : extent.count,
        order: orderOf(schema, member, field),
        whole,
        depth,
      },
    };
  }
  return fields.map((field) => branch(schema.compact.query, field, "", 0, delivery === "result"));
}

/** How many rows there are in this value of a branch, those nested in them included. */
export function countRows({ inner, list }: Branch, value: unknown): number {
  const objects = objectsIn(value);
  let count = list ? objects.length : 0;
  if (inner) {
    for (const object of objects) {
      for (const branch of inner(object)) count += countRows(branch, object[branch.key]);
    }
  }
  return count;
}
