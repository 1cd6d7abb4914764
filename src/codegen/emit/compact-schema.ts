import type { CompactSchema } from "../../schema/compact.js";
import { compress } from "../../schema/compress.js";
import { introspectedRef, type IntrospectedMember } from "../../schema/introspection.js";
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
      possibleTypes: possibleTypes.map(introspectedRef),
    })),
  });
}

function member(outline: MemberOutline): IntrospectedMember {
  return {
    name: outline.name,
    ...(outline.type && { type: introspectedRef(outline.type) }),
    defaultValue: outline.default,
    args: outline.arguments.map(member),
  };
}
