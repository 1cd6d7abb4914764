import { idOf } from "../query/wire.js";
import type { WireObject } from "../query/wire.js";
import { collectFields } from "../query/collect.js";
import { inputPrefix, wireKey } from "../query/synthetics.js";
import type { Selection, SyntheticSelection } from "../query/tree.js";
import { fieldOf, isComposite, type NamedType, type SchemaModel } from "../schema/model.js";
import { itemType, type TypeRef } from "../schema/type-ref.js";
import { Entity, NoValueForField, toPlain } from "../selection/entity.js";
import { isProbe } from "../selection/probes.js";
import type { Data } from "../transform/transform.js";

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
    super(
      `${field} failed on the row ${id ?? JSON.stringify(object).slice(0, 200)}: ${reason.replace(/\.$/, "")}. ${remedy}`,
      { cause },
    );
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
  const optional = collectFields(schema, type.name, selections, () => false);
  const Row = classFor(schema, type, [...optional.keys()]);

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

function syntheticReader(
  schema: SchemaModel,
  type: NamedType,
  node: SyntheticSelection,
  prefix: string,
): (object: WireObject) => unknown {
  const inputs = objectLoader(schema, type, node.selections, inputPrefix(node, prefix));
  return (object) => node.compute(inputs(object) as never);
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
    decode = codec ? (wire) => codec.decode(wire) : (wire) => wire;
  }
  return (wire) => {
    if (wire === undefined) throw new TypeError("the response has no value for it");
    return wire === null ? null : decode(wire as never);
  };
}

type Row = new () => Data;

/** Equal selections share a prototype, so that their results are strictly equal. */
const rows = /* @__PURE__ */ new WeakMap<object, Map<string, Row>>();

/** A subclass of the generated class, on which each field that is not among the keys throws. */
function classFor(schema: SchemaModel, type: NamedType, keys: readonly string[]): Row {
  if (schema.bindings.plain) return Object as unknown as Row;
  const cache = rows.get(type) ?? new Map<string, Row>();
  const signature = [...keys].sort().join();
  let Row = cache.get(signature);
  if (Row) return Row;

  const { classes = {} } = schema.bindings;
  const base = (Object.hasOwn(classes, type.name) ? classes[type.name]! : Entity).prototype;
  const prototype = Object.create(base) as object;
  if (!type.members.has("toJSON")) {
    Object.defineProperty(prototype, "toJSON", { value: toJSON, writable: true });
  }
  for (const name of type.members.keys()) {
    if (keys.includes(name) || isProbe(name)) continue;
    Object.defineProperty(prototype, name, {
      get() {
        throw new NoValueForField(type.name, name);
      },
      set(value: unknown) {
        Object.defineProperty(this, name, {
          value,
          writable: true,
          enumerable: true,
          configurable: true,
        });
      },
    });
  }
  // Objects from a constructor get room for their fields up front, unlike those of `Object.create`.
  Row = function () {} as unknown as Row;
  Row.prototype = prototype;
  rows.set(type, cache.set(signature, Row));
  return Row;
}

/** `JSON.stringify` has no spelling for a `bigint`. */
function toJSON(this: Entity): unknown {
  return toPlain(this);
}
