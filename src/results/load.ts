import { readable } from "../errors/readable.js";
import { collectFields } from "../query/collect.js";
import { expandSynthetics, inputPrefix, wireKey } from "../query/synthetics.js";
import type { Selection, SyntheticSelection } from "../query/tree.js";
import { idOf, type WireObject } from "../query/wire.js";
import { fieldOf, isComposite, type NamedType, type SchemaModel } from "../schema/model.js";
import { itemType, type TypeRef } from "../schema/type-ref.js";
import { NoValueForField, toPlain } from "../selection/entity.js";
import type { Data } from "../transform/transform.js";
import { classFor } from "./classes.js";
import { withOrigin } from "./origins.js";

/** A value in a response cannot be decoded, or a synthetic field cannot be computed. */
export class DecodeError extends Error {
  override name = "DecodeError";
  /** The field, as `Type.key`. */
  readonly field: string;
  /** The id of the row, where the response has it. */
  readonly id: string | undefined;

  constructor(field: string, object: WireObject, cause: unknown, remedy: string) {
    const id = idOf(object);
    const reason = cause instanceof Error ? cause.message : String(cause);
    const row = readable(String(id ?? JSON.stringify(toPlain(object))), 200);
    const words = readable(reason).replace(/\.$/, "");
    super(`${field} failed on the row ${row}: ${words}. ${remedy}`, { cause });
    this.field = field;
    this.id = id;
  }
}

/** Turns an object off the wire into an entity. */
export type Loader = (object: WireObject) => Data;

/** Prepares the loading of objects for bound selections. It reads only the keys that they name. */
export function createLoader(
  schema: SchemaModel,
  type: NamedType,
  selections: readonly Selection[],
  prefix = "",
): Loader {
  if (type.kind === "type") return objectLoader(schema, type, selections, prefix);
  const loaders = new Map<unknown, Loader>();
  return (object) => {
    const name = object.__typename as string;
    let loader = loaders.get(name);
    if (!loader) {
      // A type that the server gained after the client was generated still has the shared fields.
      const known = type.possibleTypes.includes(name);
      const concrete = known ? schema.type(name) : { ...type, name };
      loaders.set(name, (loader = objectLoader(schema, concrete, selections, prefix)));
    }
    return loader(object);
  };
}

function objectLoader(
  schema: SchemaModel,
  type: NamedType,
  selections: readonly Selection[],
  prefix: string,
): Loader {
  const nodes = [...collectFields(schema, type.name, selections)];
  const readers = nodes.map(([, node]): ((object: WireObject) => unknown) => {
    if (node.kind === "synthetic") return syntheticReader(schema, type, node, prefix);
    const key = wireKey(node, prefix);
    const decode = decoder(schema, fieldOf(type, node.name)!.type, node.selections);
    return (object) => decode(object[key]);
  });
  const keys = nodes.map(([key]) => key);
  // A conditional field that was left out reads as `undefined`, like any optional property.
  const selected = [...collectFields(schema, type.name, selections, () => false).keys()];
  const Row = classFor({ schema, type: type.name, keys, selected });

  return (object) => {
    const entity = new Row();
    let index = 0;
    try {
      for (; index < keys.length; index++) entity[keys[index]!] = readers[index]!(object);
    } catch (cause) {
      if (cause instanceof DecodeError) throw cause;
      const synthetic = nodes[index]![1].kind === "synthetic";
      const remedy = synthetic ? syntheticRemedy(cause) : "Check its type, and the scalars option.";
      throw new DecodeError(`${type.name}.${keys[index]}`, object, cause, remedy);
    }
    return entity;
  };
}

function syntheticRemedy(cause: unknown): string {
  return cause instanceof NoValueForField
    ? "It sees only its own selection."
    : "Give it a default.";
}

/** Prepares the computing of a synthetic field from an object off the wire. */
export function syntheticReader(
  schema: SchemaModel,
  type: NamedType,
  node: SyntheticSelection,
  prefix: string,
): (object: WireObject) => unknown {
  const inputs = objectLoader(schema, type, node.selections, inputPrefix(node, prefix));
  const keys = [...collectFields(schema, type.name, expandSynthetics([node], prefix)).keys()];
  return (object) =>
    withOrigin(node.compute(inputs(object) as never), () => ({
      maker: node,
      wire: Object.fromEntries(keys.map((key) => [key, object[key]])),
    }));
}

function decoder(
  schema: SchemaModel,
  ref: TypeRef,
  selections: readonly Selection[],
): (wire: unknown) => unknown {
  const item = itemType(ref);
  const type = schema.type(ref);
  let decode: (wire: never) => unknown;
  if (item) {
    const decodeItem = decoder(schema, item, selections);
    decode = (wire: unknown[]) => wire.map((value) => decodeItem(value));
  } else if (isComposite(type)) {
    decode = createLoader(schema, type, selections);
  } else {
    const codec = type.kind === "scalar" && schema.codec(type.name);
    if (!codec) decode = (wire) => wire;
    else if (!schema.bindings.scalars?.[type.name]) decode = (wire) => codec.decode(wire);
    else decode = (wire) => withOrigin(codec.decode(wire), () => ({ maker: type.name, wire }));
  }
  return (wire) => {
    if (wire === undefined) throw new TypeError("the response has no value for it");
    return wire === null ? null : decode(wire as never);
  };
}
