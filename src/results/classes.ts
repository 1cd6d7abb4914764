import type { SchemaModel } from "../schema/model.js";
import { Entity, NoValueForField, toPlain } from "../selection/entity.js";
import { isProbe } from "../selection/probes.js";
import type { Data } from "../transform/transform.js";

/** What the entities of one selection on one type have in common. */
export interface Layout {
  readonly schema: SchemaModel;
  /** The name of an object type, or of an interface where the object's own is not known. */
  readonly type: string;
  /** The keys that they hold. */
  readonly keys: readonly string[];
  /** Those, and the keys that a condition left out. */
  readonly selected: readonly string[];
}

/** Makes an empty entity. */
export type RowClass = new () => Data;

const LAYOUT = Symbol();

/** Equal selections share a prototype, so that their results are strictly equal. */
const classes = /* @__PURE__ */ new WeakMap<SchemaModel, Map<string, RowClass>>();

/** A subclass of the generated class, on which each field that was not selected throws. */
export function classFor(layout: Layout): RowClass {
  const { schema, type, keys, selected } = layout;
  if (schema.bindings.plain) return Object as unknown as RowClass;
  const cache = classes.get(schema) ?? new Map<string, RowClass>();
  const signature = [type, [...keys].sort(), [...selected].sort()].join(" ");
  let Row = cache.get(signature);
  if (Row) return Row;

  // Objects from a constructor get room for their fields up front, unlike those of `Object.create`.
  Row = function () {} as unknown as RowClass;
  // An assignment that finds its key here never reaches the proxy, which would be slow.
  const slots = keys.map((key) => [key, { writable: true }]);
  Row.prototype = Object.create(guard(layout), Object.fromEntries(slots));
  classes.set(schema, cache.set(signature, Row));
  return Row;
}

/** The layout of an entity from a result. */
export function layoutOf(value: object): Layout | undefined {
  return (value as { [LAYOUT]?: Layout })[LAYOUT];
}

/** A proxy, since Jest's diffs and Bun's console read or list each getter of a prototype. */
function guard(layout: Layout): object {
  const { schema, type, selected } = layout;
  const { classes = {} } = schema.bindings;
  const { members } = schema.type(type);
  const { prototype } = Object.hasOwn(classes, type) ? classes[type]! : Entity;
  return new Proxy(Object.create(prototype) as object, {
    get(base, key, entity) {
      if (key === LAYOUT) return layout;
      if (key === "toJSON" && !members.has(key)) return toJSON;
      if (typeof key === "string" && members.has(key) && !selected.includes(key) && !isProbe(key))
        throw new NoValueForField(type, key);
      return Reflect.get(base, key, entity);
    },
  });
}

/**
 * `JSON.stringify` has no spelling for a `bigint`, and passes a key. The printers of Jest and Vitest
 * pass none, and get the values as they are, so that a diff tells `2n` from `"2"`.
 */
export function toJSON(this: Entity, key?: string): unknown {
  if (key !== undefined) return toPlain(this);
  return Object.defineProperty({ ...this }, "toJSON", { value: () => toPlain(this) });
}
