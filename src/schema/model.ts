import { defaultCodec, type Codec } from "./codecs.js";
import type { CompactSchema } from "./compact.js";
import { isNonNull, namedType, type TypeRef } from "./type-ref.js";
import { checkCompact, unpack } from "./unpack.js";

/** A field, argument, input field or enum value. */
export interface Member {
  readonly name: string;
  /** Empty for an enum value. */
  readonly type: TypeRef;
  /** Present when it has a default; empty unless that is an integer. */
  readonly default: string | undefined;
  readonly arguments: ReadonlyMap<string, Member>;
}

/** A named type. */
export interface NamedType {
  readonly name: string;
  readonly kind: "type" | "interface" | "union" | "enum" | "input" | "oneOf" | "scalar";
  readonly members: ReadonlyMap<string, Member>;
  /** The object types that a value of this type can have. Empty for leaves and inputs. */
  readonly possibleTypes: readonly string[];
}

/** What a program attaches to a compact schema. */
export interface SchemaBindings {
  /** The class of each object type, by its name in the schema. */
  readonly classes?: Readonly<Record<string, { readonly prototype: object }>>;
  /** Codecs that replace the defaults, by scalar name. */
  readonly scalars?: Readonly<Record<string, Codec<unknown, never>>>;
  /** Whether results are plain objects, and not instances of the classes. */
  readonly plain?: boolean;
  /** The `PaginationStrategy` to use when neither the client nor the call names one. */
  readonly pagination?: { readonly name: string };
}

/** The schema as validation, decoding and pagination read it. Types are unpacked on first use. */
export interface SchemaModel {
  readonly compact: CompactSchema;
  readonly bindings: SchemaBindings;
  /** Whether graph-node serves this schema. */
  readonly isSubgraph: boolean;
  /** The named type inside a reference. A name that the schema lacks reads as a scalar. */
  type(type: TypeRef): NamedType;
  /** The codec of a scalar, or `undefined` when it carries any JSON. */
  codec(scalar: string): Codec | undefined;
}

/** Opens a compact schema. */
export function createModel(compact: CompactSchema, bindings: SchemaBindings = {}): SchemaModel {
  checkCompact(compact);
  const codecs = new Map(Object.entries(bindings.scalars ?? {}));
  const unpacked = new Map<TypeRef, NamedType>();

  function type(ref: TypeRef): NamedType {
    let found = unpacked.get(ref);
    if (!found) {
      const name = namedType(ref);
      found = name === ref ? unpack(name, compact) : type(name);
      unpacked.set(ref, found);
    }
    return found;
  }

  return {
    compact,
    bindings,
    isSubgraph: "_Meta_" in compact.types && "Block_height" in compact.types,
    type,
    codec: (scalar) => (codecs.get(scalar) as Codec | undefined) ?? defaultCodec(scalar),
  };
}

/** Whether fields can be selected on the type. */
export function isComposite({ kind }: NamedType): boolean {
  return kind === "type" || kind === "interface" || kind === "union";
}

/** Whether an argument or input field must be given. */
export function isRequired(member: Member): boolean {
  return isNonNull(member.type) && member.default === undefined;
}

/** Whether one value can be of both types. */
export function overlap(a: NamedType, b: NamedType): boolean {
  return a === b || a.possibleTypes.some((name) => b.possibleTypes.includes(name));
}

/** A field of a composite type, `__typename` included. */
export function fieldOf(type: NamedType, name: string): Member | undefined {
  return name === "__typename"
    ? { name, type: "String!", default: undefined, arguments: new Map() }
    : type.members.get(name);
}
