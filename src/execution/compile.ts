import type { WireObject } from "../query/wire.js";
import { flatten } from "../query/flatten.js";
import { responseKey, type Document, type Field } from "../query/tree.js";
import { bind, rootType } from "../selection/variables.js";
import { applyTransforms, type Data, type Transform } from "../transform/transform.js";
import { createLoader } from "../results/load.js";

/** A document on its way to pagination, and the way back from its data to a result. */
export interface Compiled {
  /** The root fields of all the documents that the transforms made. */
  readonly fields: readonly Field[];
  /** The index of the document that each root field came from. */
  readonly parts: ReadonlyMap<Field, number>;
  load(data: WireObject): Data;
}

/** Runs the transforms, then checks each document and writes its variables out. */
export function compile(document: Document, transforms: readonly Transform[]): Compiled {
  const { documents, restore } = applyTransforms(document, transforms);
  const parts = new Map<Field, number>();
  const loaders = documents.map((part, index) => {
    const { schema, operation } = part;
    if (schema !== document.schema || operation.kind !== document.operation.kind) {
      throw new TypeError("A transform must keep the schema and the kind of operation.");
    }
    const root = rootType(schema, operation.kind);
    const selections = bind(part);
    const load = createLoader(schema, root, selections);
    // Two documents may use one key, so all but the first go under a prefix.
    const prefix = index ? `_${index}_` : "";
    const fields = flatten(schema, root, selections) as Field[];
    for (const field of fields) {
      parts.set(prefix ? { ...field, alias: prefix + responseKey(field) } : field, index);
    }
    const keys = fields.map(responseKey);
    return (data: WireObject) =>
      load(Object.fromEntries(keys.map((key) => [key, data[prefix + key]])));
  });
  return {
    fields: [...parts.keys()],
    parts,
    load: (data) => restore(loaders.map((load) => load(data))),
  };
}

/** Text that starts with a path, without the prefix that {@link compile} gave its root field. */
export function unprefixed(text: string): string {
  return text.replace(/^_\d+_/, "");
}
