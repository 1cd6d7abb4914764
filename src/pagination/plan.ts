import { collectFields } from "../query/collect.js";
import { HIDDEN, type Field, type Selection } from "../query/tree.js";
import { fieldOf, type Member, type NamedType, type SchemaModel } from "../schema/model.js";
import { extentOf, type Extent } from "./extent.js";
import { orderOf, type Order } from "./order.js";
import type { Delivery } from "./strategy.js";
import type { WireObject } from "../query/wire.js";

/** A field of one object type that is a list to page, or that leads to one. */
export interface Branch {
  readonly key: string;
  readonly path: string;
  readonly field: Field;
  readonly member: Member;
  /** The object type that has the field. */
  readonly parent: string;
  /** The branches of one of the field's objects. Absent where there can be none. */
  readonly inner?: Shape;
  readonly list?: ListPlan;
}

/** How a list is paged. */
export interface ListPlan extends Extent {
  readonly order: Order;
  /** Whether its parent waits for all of it. Otherwise it is handed over as it comes. */
  readonly whole: boolean;
}

/** Gives the branches of an object, which depend on its type. */
export type Shape = (object: WireObject) => readonly Branch[];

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
  /** `lists` counts the lists above, and `whole` says whether those below must be whole. */
  function branch(
    parent: string,
    field: Field,
    above: string,
    lists: number,
    whole: boolean,
  ): Branch {
    const key = field.alias ?? field.name;
    const path = above + key;
    const member = fieldOf(schema.type(parent), field.name)!;
    const type = schema.type(member.type);
    const extent = extentOf(member, field);
    // A synthetic field needs all of its input. An entity that rows refer to may be shared by many
    // of them, and its lists can only be fetched once for all if they are kept whole.
    whole ||= key.startsWith(HIDDEN) || (lists > 0 && (delivery !== "pages" || !extent));

    const shapes = new Map<string, Branch[]>();
    const inner: Shape = (object) => {
      const name = type.kind === "type" ? type.name : (object.__typename as string);
      let branches = shapes.get(name);
      if (!branches) {
        const concrete = schema.type(name).kind === "type" ? name : type.name;
        branches = [...collectFields(schema, name, field.selections).values()]
          .map((it) => branch(concrete, it as Field, `${path}.`, lists + (extent ? 1 : 0), whole))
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
      list: extent && { ...extent, order: orderOf(schema, member, field), whole },
    };
  }
  return fields.map((field) => branch(schema.compact.query, field, "", 0, delivery === "result"));
}
