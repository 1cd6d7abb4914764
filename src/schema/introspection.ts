import { isNonNull, itemType, type TypeRef } from "./type-ref.js";

/** A type reference in an introspection result. */
export interface IntrospectedTypeRef {
  readonly kind: string;
  readonly name?: string | null;
  readonly ofType?: IntrospectedTypeRef | null;
}

/** Spells a reference as GraphQL does. */
export function printTypeRef({ kind, name, ofType }: IntrospectedTypeRef): TypeRef {
  if (!ofType) return name ?? "";
  return kind === "LIST" ? `[${printTypeRef(ofType)}]` : `${printTypeRef(ofType)}!`;
}

/** Undoes {@link printTypeRef}. */
export function introspectedRef(type: TypeRef): IntrospectedTypeRef {
  if (isNonNull(type)) return { kind: "NON_NULL", ofType: introspectedRef(type.slice(0, -1)) };
  const item = itemType(type);
  return item ? { kind: "LIST", ofType: introspectedRef(item) } : { kind: "NAMED", name: type };
}

/** A field, argument, input field or enum value in an introspection result. */
export interface IntrospectedMember {
  readonly name: string;
  readonly type?: IntrospectedTypeRef;
  readonly defaultValue?: string | null;
  readonly args?: readonly IntrospectedMember[] | null;
}

/** A named type in an introspection result. Old servers leave out or null what they like. */
export interface IntrospectedType {
  readonly kind: string;
  readonly name: string;
  readonly isOneOf?: boolean | null;
  readonly fields?: readonly IntrospectedMember[] | null;
  readonly inputFields?: readonly IntrospectedMember[] | null;
  readonly enumValues?: readonly IntrospectedMember[] | null;
  readonly interfaces?: readonly IntrospectedTypeRef[] | null;
  readonly possibleTypes?: readonly IntrospectedTypeRef[] | null;
}

/** The `__schema` of an introspection result. */
export interface IntrospectedSchema {
  readonly queryType?: { readonly name: string } | null;
  readonly mutationType?: { readonly name: string } | null;
  readonly subscriptionType?: { readonly name: string } | null;
  readonly types: readonly IntrospectedType[];
}

/** Asks for a schema in terms that every server knows. graph-node refuses newer ones (`isOneOf`). */
export const INTROSPECTION_QUERY = `query Introspection {
  __schema {
    queryType { name }
    mutationType { name }
    subscriptionType { name }
    types {
      kind name description
      fields(includeDeprecated: true) {
        name description isDeprecated deprecationReason
        args { ...Input }
        type { ...Ref }
      }
      inputFields { ...Input }
      enumValues(includeDeprecated: true) { name description isDeprecated deprecationReason }
      interfaces { kind name }
      possibleTypes { kind name }
    }
  }
}
fragment Input on __InputValue { name description defaultValue type { ...Ref } }
fragment Ref on __Type {
  kind name ofType { kind name ofType { kind name ofType { kind name ofType {
    kind name ofType { kind name ofType { kind name ofType { kind name } } }
  } } } }
}`;

/** Finds the schema in a whole response, in its `data`, or bare. Gives `undefined` if none is there. */
export function unwrapIntrospection(json: unknown): IntrospectedSchema | undefined {
  if (typeof json !== "object" || json === null) return undefined;
  const { data, __schema, types } = json as Record<string, unknown>;
  return Array.isArray(types)
    ? (json as IntrospectedSchema)
    : unwrapIntrospection(__schema ?? data);
}
