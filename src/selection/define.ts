import type { Operation } from "../query/tree.js";
import type { CompactSchema } from "../schema/compact.js";
import { createModel, type SchemaBindings, type SchemaModel } from "../schema/model.js";
import { createBuilder, select, stateOf, type SelectionState } from "./builder.js";
import { checkConflicts } from "./conflicts.js";
import { createQuery } from "./query.js";
import { createSynthetic, type SyntheticOptions } from "./synthetic.js";
import { placeholders, rootType } from "./variables.js";

/** For generated files: opens the compact schema, and gives each class its static members. */
export function defineSchema(compact: CompactSchema, bindings: SchemaBindings = {}): SchemaModel {
  return bindClasses(createModel(compact, bindings));
}

/** Gives each of a schema's classes its static members. */
export function bindClasses(schema: SchemaModel): SchemaModel {
  for (const [name, entity] of Object.entries(schema.bindings.classes ?? {})) {
    // A minifier renames the class, but a log should still say `Pool`.
    Object.defineProperty(Object.assign(entity, statics(schema, name)), "name", { value: name });
  }
  return schema;
}

/** For generated files: the value of an interface or union. */
export function defineAbstract<Type>(schema: SchemaModel, name: string): Type {
  const isMember = (value: object): boolean =>
    schema
      .type(name)
      .possibleTypes.some((it) => value instanceof (schema.bindings.classes![it] as typeof Object));
  return { ...statics(schema, name), [Symbol.hasInstance]: isMember } as Type;
}

/** For generated files: the `query` or `mutation` builder. */
export function defineOperation<Builder>(schema: SchemaModel, kind: Operation["kind"]): Builder {
  return ((...args: unknown[]) => {
    const name = typeof args[0] === "string" ? (args.shift() as string) : undefined;
    const [build] = args as [(root: unknown, vars: unknown) => unknown];
    const place = { schema, type: rootType(schema, kind), path: "" };
    const selector = stateOf(build) ? build : (root: unknown) => build(root, placeholders());
    return createQuery(schema, kind, select(place, selector), name);
  }) as Builder;
}

function statics(schema: SchemaModel, name: string): object {
  function state(selector: unknown): SelectionState {
    const place = { schema, type: schema.type(name), path: "" };
    const selections = select(place, selector);
    checkConflicts(schema, place.type, selections);
    return { ...place, selections };
  }
  return {
    select: (selector: unknown) => createBuilder(state(selector)),
    synthetic: (
      selector: unknown,
      compute: (source: never) => unknown,
      options?: SyntheticOptions<unknown>,
    ) => createSynthetic(state(selector), compute, options),
  };
}
