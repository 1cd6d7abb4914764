import { literalOf } from "../../query/literal.js";
import { fieldNode, responseKey, type Field } from "../../query/tree.js";
import { idOf, type WireObject } from "../../query/wire.js";
import { isRequired, type Member, type NamedType, type SchemaModel } from "../../schema/model.js";
import { itemType } from "../../schema/type-ref.js";

/** A way from the root of a query to one object. */
export interface Way {
  /** The root field that selects `field` on the object. */
  to(field: Field): Field;
  /** The object, in the response to that. */
  find(data: WireObject): WireObject | null | undefined;
}

/** The way to the root itself. */
export const ROOT: Way = { to: (field) => field, find: (data) => data };

/** The way one field further, to an object of the type `on`. */
export function through(way: Way, field: Field, on: string): Way {
  return {
    to: (inner) =>
      way.to({ ...field, selections: [{ kind: "inlineFragment", on, selections: [inner] }] }),
    find: (data) => way.find(data)?.[responseKey(field)] as WireObject | null | undefined,
  };
}

/** The way to a row of a list by its id, where the schema has one. */
export function byId(schema: SchemaModel, type: NamedType, row: WireObject): Way | undefined {
  const id = idOf(row) ?? null;
  const lookup = id !== null && lookupOf(schema, type);
  if (!lookup) return undefined;
  return through(
    ROOT,
    fieldNode(lookup.name, [], [{ name: "id", value: literalOf(id) }]),
    type.name,
  );
}

const lookups = /* @__PURE__ */ new WeakMap<NamedType, Member | undefined>();

/** The root field that finds an object of this type, or of each that it can be, by its id alone. */
export function lookupOf(schema: SchemaModel, type: NamedType): Member | undefined {
  const finds = ({ arguments: args, type: found }: Member): boolean =>
    args.has("id") &&
    [...args.values()].every((it) => it.name === "id" || !isRequired(it)) &&
    !itemType(found) &&
    type.possibleTypes.every((name) => schema.type(found).possibleTypes.includes(name));
  if (!lookups.has(type)) {
    const roots = type.members.has("id") ? schema.type(schema.compact.query).members.values() : [];
    lookups.set(type, [...roots].find(finds));
  }
  return lookups.get(type);
}
