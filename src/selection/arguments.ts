import { isPlainObject, isPrintable, literalOf } from "../query/literal.js";
import { ALL, isCount, type Argument, type InputValue } from "../query/tree.js";
import { defaultCodec } from "../schema/codecs.js";
import { isRequired, type Member, type NamedType, type SchemaModel } from "../schema/model.js";
import { isNonNull, itemType, type TypeRef } from "../schema/type-ref.js";
import { BLOCK_REMEDY, BLOCK_TYPE } from "./block-argument.js";
import {
  InvalidArgumentType,
  joinPath,
  MissingArgument,
  NoSuchArgument,
  ValidationError,
} from "./errors.js";
import { checkJson, withinValue } from "./limits.js";
import { didYouMean } from "./near-matches.js";

/** A node of the tree among a program's values: a variable, or a value already in wire form. */
export class Literal {
  readonly node: InputValue;

  constructor(node: InputValue) {
    this.node = node;
  }

  [Symbol.toPrimitive](): never {
    throw new TypeError("A variable has no value until the query runs. Compute it in `variables`.");
  }
}

/** What values are encoded against. */
export interface Scope {
  readonly schema: SchemaModel;
  /** Sees each use of a variable, and gives what replaces it. Without it, variables stay. */
  readonly variable?: (name: string, type: TypeRef) => unknown;
}

/**
 * A member of an object that is no value itself but may stand for one in `orderBy`: a field path
 * gives its enum value, and a synthetic field throws.
 */
export const AS_ENUM = Symbol.for("typed-subgraph.asEnum");

/** Turns arguments of the tree back into input for {@link encodeArguments}. */
export function asInput(args: readonly Argument[]): Record<string, Literal> {
  return Object.fromEntries(args.map(({ name, value }) => [name, new Literal(value)]));
}

/** What a field was called with, if that is an object of arguments. */
export function requireArguments(field: string, given: unknown): Record<string, unknown> {
  if (isPlainObject(given)) return given;
  throw new InvalidArgumentType(field, given, "expected an object of arguments");
}

/** Checks arguments to their full depth and encodes them. What is `undefined` is left out. */
export function encodeArguments(
  scope: Scope,
  members: ReadonlyMap<string, Member>,
  given: Readonly<Record<string, unknown>>,
  path = "",
  nonNull = false,
): Argument[] {
  const encoded: Argument[] = [];
  for (const [name, input] of Object.entries(given)) {
    const member = members.get(name);
    const at = joinPath(path, name);
    if (!member) throw new NoSuchArgument(at, didYouMean(name, members.keys()));
    // A default makes an argument optional, so the variable that feeds it may be unset.
    const optional = member.default !== undefined && input instanceof Literal;
    const type = nonNull ? `${member.type}!` : member.type.replace(/!$/, optional ? "" : "!");
    const all = input === Infinity && isCount(at);
    const value = encodeValue(scope, type, all ? ALL : input, at);
    if (value) encoded.push({ name, value });
  }
  for (const member of members.values()) {
    if (isRequired(member) && !encoded.some((it) => it.name === member.name)) {
      throw new MissingArgument(joinPath(path, member.name));
    }
  }
  return encoded;
}

/** Encodes one value, or gives `undefined` when nothing is left of it. */
export function encodeValue(
  scope: Scope,
  type: TypeRef,
  input: unknown,
  path: string,
): InputValue | undefined {
  const node = input instanceof Literal ? input.node : undefined;
  if (node?.kind === "variable") {
    const value = scope.variable ? scope.variable(node.name, type) : input;
    if (value instanceof Literal && value.node.kind === "variable") return value.node;
    return encodeValue(scope, type, value === Infinity && isCount(path) ? ALL : value, path);
  }
  const value = node ? unwrap(node) : input;
  if (value === undefined) return undefined;
  if (value === null) {
    if (isNonNull(type)) throw new InvalidArgumentType(path, value, `expected ${type}`);
    return { kind: "null" };
  }
  const item = itemType(type);
  if (item) {
    // GraphQL reads a lone value as a list of one.
    const items = Array.isArray(value) ? value : [input];
    return withinValue(node ?? items, () => encodeList(scope, item, items, path));
  }

  const named = scope.schema.type(type);
  if (named.kind === "enum") return encodeEnum(named, value, path);
  if (named.kind !== "scalar") {
    return withinValue(node ?? value, () => encodeObject(scope, named, value, path));
  }
  try {
    return node ? checkScalar(scope, type, node, value) : encodeScalar(scope, type, value);
  } catch (cause) {
    if (cause instanceof ValidationError) throw cause;
    const reason = `${cause instanceof Error ? cause.message : String(cause)} for ${named.name}`;
    // A float cannot hold every number that text can.
    const isRounded = typeof value === "number" && node && !(Math.abs(value) < 2 ** 53);
    throw new InvalidArgumentType(
      path,
      isRounded ? (node as { value: string }).value : value,
      reason,
    );
  }
}

/** The outermost layer of a node as a program's value. */
function unwrap(node: InputValue): unknown {
  switch (node.kind) {
    case "null":
      return null;
    case "variable":
      return new Literal(node);
    case "list":
      return node.values.map((item) => new Literal(item));
    case "object":
      return asInput(node.fields);
    case "int":
    case "float":
      return Number(node.value);
    default:
      return node.value;
  }
}

function encodeList(
  scope: Scope,
  item: TypeRef,
  inputs: readonly unknown[],
  path: string,
): InputValue | undefined {
  const [, joint] = /\.(and|or)$/i.exec(path) ?? [];
  const values: InputValue[] = [];
  for (const [index, input] of inputs.entries()) {
    const value = encodeValue(scope, item, input, joinPath(path, index));
    if (value) values.push(value);
    else if (!joint) throw new MissingArgument(joinPath(path, index));
  }
  if (values.length || !inputs.length) return { kind: "list", values };
  if (joint?.toLowerCase() === "and") return undefined;
  throw new MissingArgument(path, " Every branch is unset. Set one, or leave the filter out.");
}

function encodeObject(
  scope: Scope,
  type: NamedType,
  value: unknown,
  path: string,
): InputValue | undefined {
  if (!isPlainObject(value)) {
    const remedy = type.name === BLOCK_TYPE ? BLOCK_REMEDY : "";
    throw new InvalidArgumentType(path, value, `expected ${type.name}`, remedy);
  }
  const oneOf = type.kind === "oneOf";
  const fields = encodeArguments(scope, type.members, value, path, oneOf);
  if (oneOf && fields.length !== 1) {
    throw new InvalidArgumentType(path, value, `${type.name} takes exactly one key`);
  }
  // A filter that lost all of its keys must go too: as an `or` branch, `{}` matches every row.
  const emptied = !fields.length && Object.keys(value).length > 0;
  const isFilter = type.name.endsWith("_filter") || /\.(and|or)\.\d+$/i.test(path);
  return emptied && isFilter ? undefined : { kind: "object", fields };
}

function encodeEnum({ name, members }: NamedType, input: unknown, path: string): InputValue {
  const stand = (input as { [AS_ENUM]?: (type: string, path: string) => string })[AS_ENUM];
  const value = stand ? stand(name, path) : input;
  if (typeof value === "string" && members.has(value)) return { kind: "enum", value };
  const remedy = typeof value === "string" ? didYouMean(value, members.keys()) : "";
  throw new InvalidArgumentType(path, value, `expected ${name}`, remedy);
}

function encodeScalar({ schema }: Scope, type: TypeRef, value: unknown): InputValue {
  const codec = schema.codec(schema.type(type).name);
  const json = codec ? codec.encode(value) : value;
  checkJson(json);
  const literal = literalOf(json);
  return isPrintable(literal) ? literal : { kind: "json", type, value: json };
}

/** A wire value has passed the user's codec already, so only the scalar's own rules apply. */
function checkScalar(scope: Scope, type: TypeRef, node: InputValue, value: unknown): InputValue {
  const { schema } = scope;
  const { name } = schema.type(type);
  const mapped = !schema.isSubgraph && Object.hasOwn(schema.bindings.scalars ?? {}, name);
  const codec = mapped ? undefined : defaultCodec(name);
  if (!codec) return replaceVariables(scope, name, node);
  if (node.kind === "enum") throw new TypeError("expected a quoted value");
  const exact = typeof value === "number" && !/^(Int|Float|String|Boolean|Bytes)$/.test(name);
  if (exact && name === "ID" && node.kind === "int") return node;
  return literalOf(codec.encode(exact ? (node as { value: string }).value : value));
}

/** GraphQL text may hold variables inside the literal of a JSON scalar. */
function replaceVariables(scope: Scope, scalar: string, node: InputValue): InputValue {
  const replace = (inner: InputValue): InputValue => replaceVariables(scope, scalar, inner);
  if (node.kind === "list") return { ...node, values: node.values.map(replace) };
  if (node.kind === "object") {
    return { ...node, fields: node.fields.map((key) => ({ ...key, value: replace(key.value) })) };
  }
  if (node.kind !== "variable") return node;
  return encodeValue(scope, scalar, new Literal(node), node.name) ?? { kind: "null" };
}
