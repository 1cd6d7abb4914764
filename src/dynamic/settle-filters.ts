import { settleClashes } from "../schema/filter-clashes.js";
import {
  introspectedRef,
  printTypeRef,
  type IntrospectedMember,
  type IntrospectedSchema,
} from "../schema/introspection.js";
import type { TypeRef } from "../schema/type-ref.js";

/** A subgraph's schema with only the filter keys that its server reads as they are typed. */
export function settleFilters(schema: IntrospectedSchema): IntrospectedSchema {
  const byName = new Map(schema.types.map((type) => [type.name, type]));
  if (!byName.has("Block_height")) return schema;
  const fieldsOf = (name: string): Spelt[] => spelt(byName.get(name)?.fields);
  const types = schema.types.map((type) => {
    if (!type.name.endsWith("_filter")) return type;
    const fields = fieldsOf(type.name.slice(0, -"_filter".length));
    const keys = settleClashes(spelt(type.inputFields), fields, fieldsOf);
    const unique = [...new Map(keys.map((key) => [key.name, key])).values()];
    return {
      ...type,
      inputFields: unique.map((it) => ({ ...it, type: introspectedRef(it.type) })),
    };
  });
  return { ...schema, types };
}

type Spelt = Omit<IntrospectedMember, "type"> & { readonly type: TypeRef };

function spelt(members: readonly IntrospectedMember[] | null | undefined): Spelt[] {
  return (members ?? []).map((it) => ({ ...it, type: it.type ? printTypeRef(it.type) : "" }));
}
