import { digest } from "../checkpoints/digest.js";
import { inlineSpreads } from "../query/fragments.js";
import {
  responseKey,
  type Document,
  type Selection,
  type SyntheticSelection,
} from "../query/tree.js";
import type { WireObject } from "../query/wire.js";
import { classFor, toJSON, type Layout, type RowClass } from "../results/classes.js";
import { syntheticReader } from "../results/load.js";
import { withOrigin, type Origin } from "../results/origins.js";
import type { SchemaModel } from "../schema/model.js";
import { Entity } from "../selection/entity.js";

/*
 * Stored data names the classes, codecs and synthetic fields that make it, and this file finds them.
 * A cache is often restored before the module with its queries has loaded, so they may come late.
 */

/** A {@link Layout} as JSON, with the name of its schema. */
export type StoredLayout = Omit<Layout, "schema"> & { readonly schema: string };

/** An {@link Origin} as JSON, with the name of its maker. */
export type StoredOrigin = readonly [maker: string, wire: unknown];

const names = /* @__PURE__ */ new WeakMap<SchemaModel, string>();
const schemas = /* @__PURE__ */ new Map<string, SchemaModel>();
const synthetics = /* @__PURE__ */ new Map<string, SyntheticSelection>();
/** The classes of layouts whose schema has not come yet, by the layout's JSON. */
const standIns = /* @__PURE__ */ new Map<string, RowClass>();
const STORED = Symbol();

/** Makes the classes, codecs and synthetic fields of a query known. */
export function register({ schema, operation, fragments }: Document): void {
  const visit = (node: Selection): void => {
    if (node.kind === "synthetic") synthetics.set(syntheticName(node), node);
    else if (node.kind !== "fragmentSpread") node.selections.forEach(visit);
  };
  inlineSpreads(operation.selections, fragments).forEach(visit);
  if (!schema.bindings.plain) registerSchema(schemaName(schema), schema);
}

/** Takes `schema` for that of a restored entity, which may have been generated anew since. */
export function adopt(entity: object, schema: SchemaModel): void {
  const name = storedLayoutOf(entity)?.schema;
  if (name && !schemas.has(name)) registerSchema(name, schema);
}

/** The stored form of a layout. */
export function storeLayout({ schema, type, keys, selected }: Layout): StoredLayout {
  const name = schemaName(schema);
  registerSchema(name, schema);
  return { schema: name, type, keys, selected };
}

/** The layout of a restored entity that is still waiting for its class. */
export function storedLayoutOf(entity: object): StoredLayout | undefined {
  return (entity as { [STORED]?: StoredLayout })[STORED];
}

/** The class of a layout, or a stand-in that becomes a subclass of it when its schema comes. */
export function restoreClass(layout: StoredLayout): RowClass {
  const schema = schemas.get(layout.schema);
  if (schema) return classFor({ ...layout, schema });
  const json = JSON.stringify(layout);
  if (!standIns.has(json)) {
    const StandIn = function () {} as unknown as RowClass;
    const shared = { toJSON: { value: toJSON, writable: true } };
    const base = Object.create(Entity.prototype, shared) as object;
    StandIn.prototype = Object.create(base, { [STORED]: { value: layout } });
    standIns.set(json, StandIn);
  }
  return standIns.get(json)!;
}

/** The stored form of an origin. */
export function storeOrigin({ maker, wire }: Origin): StoredOrigin {
  if (typeof maker === "string") return [maker, wire];
  synthetics.set(syntheticName(maker), maker);
  return [syntheticName(maker), wire];
}

/** The function that makes a value of an entity again, or `undefined` while its maker is unknown. */
export function makerOf(
  layout: StoredLayout,
  name: string,
): ((wire: unknown) => unknown) | undefined {
  const schema = schemas.get(layout.schema);
  if (!schema) return undefined;
  const node = synthetics.get(name);
  if (node) {
    const read = syntheticReader(schema, schema.type(layout.type), node, "");
    return (wire) => read(wire as WireObject);
  }
  const codec = schema.codec(name);
  return codec && ((wire) => withOrigin(codec.decode(wire), () => ({ maker: name, wire })));
}

function registerSchema(name: string, schema: SchemaModel): void {
  if (schemas.get(name) === schema) return;
  schemas.set(name, schema);
  for (const [json, { prototype }] of standIns) {
    const layout = storedLayoutOf(prototype)!;
    if (layout.schema !== name) continue;
    Object.setPrototypeOf(prototype, restoreClass(layout).prototype);
    standIns.delete(json);
  }
}

function schemaName(schema: SchemaModel): string {
  if (!names.has(schema)) {
    const mapped = Object.keys(schema.bindings.scalars ?? {});
    names.set(schema, digest(JSON.stringify([schema.compact.types, mapped])));
  }
  return names.get(schema)!;
}

/** Its key and the keys of its inputs, which read the same in every bundle, as its code does not. */
function syntheticName(node: SyntheticSelection): string {
  const keysIn = (selections: readonly Selection[]): string[] =>
    selections.flatMap((it) => {
      if (it.kind === "fragmentSpread") return [];
      const inner = keysIn(it.selections);
      return it.kind === "inlineFragment" ? inner : [responseKey(it), ...inner];
    });
  return `${node.name}(${[...new Set(keysIn(node.selections))].sort().join(" ")})`;
}
