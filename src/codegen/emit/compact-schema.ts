import type { CompactSchema } from "../../schema/compact.js";
import { compress } from "../../schema/compress.js";
import type { IntrospectedMember, IntrospectedTypeRef } from "../../schema/introspection.js";
import { isNonNull, itemType, type TypeRef } from "../../schema/type-ref.js";
import type { MemberOutline, Outline } from "../outline.js";

/** The compact form of an outlined schema. */
export function compactSchema({ query, mutation, subscription, types }: Outline): CompactSchema {
  return compress({
    queryType: { name: query },
    mutationType: mutation ? { name: mutation } : null,
    subscriptionType: subscription ? { name: subscription } : null,
    types: [...types.values()].map(({ kind, name, isOneOf, members, possibleTypes }) => ({
      kind,
      name,
      isOneOf,
      [kind === "OBJECT" || kind === "INTERFACE" ? "fields" : "inputFields"]: members.map(member),
      possibleTypes: possibleTypes.map(reference),
    })),
  });
}

function member(outline: MemberOutline): IntrospectedMember {
  return {
    name: outline.name,
    ...(outline.type && { type: reference(outline.type) }),
    defaultValue: outline.default,
    args: outline.arguments.map(member),
  };
}

function reference(type: TypeRef): IntrospectedTypeRef {
  if (isNonNull(type)) return { kind: "NON_NULL", ofType: reference(type.slice(0, -1)) };
  const item = itemType(type);
  return item ? { kind: "LIST", ofType: reference(item) } : { kind: "NAMED", name: type };
}
