import { defaultCodec, type Codec } from "../schema/codecs.js";
import type { SchemaModel } from "../schema/model.js";

/** Queries merge only when their schemas are the same object. */
const views = /* @__PURE__ */ new WeakMap<SchemaModel, SchemaModel>();

/** The same schema, with values as they are on the wire and results as plain objects. */
export function wireSchema(schema: SchemaModel): SchemaModel {
  if (schema.bindings.plain) return schema;
  let view = views.get(schema);
  if (!view) {
    const bindings = { ...schema.bindings, plain: true };
    view = { ...schema, bindings, codec: (scalar) => wireCodec(schema, scalar) };
    views.set(schema, view);
  }
  return view;
}

function wireCodec({ isSubgraph, bindings }: SchemaModel, scalar: string): Codec | undefined {
  // Outside a subgraph, a mapped scalar may share nothing with graph-node's but its name.
  const foreign = !isSubgraph && Object.hasOwn(bindings.scalars ?? {}, scalar);
  const standard = foreign ? undefined : defaultCodec(scalar);
  return standard && { decode: (wire) => wire, encode: standard.encode };
}
