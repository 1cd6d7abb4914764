import type { Document, Selection, VariableDefinition } from "../query/tree.js";
import type { NamedType, SchemaModel } from "../schema/model.js";
import { isNonNull, itemType, type TypeRef } from "../schema/type-ref.js";
import { Literal } from "./arguments.js";
import { checkBlocks } from "./block-argument.js";
import { checkName, checkSelections, type SelectionScope } from "./check.js";
import { checkConflicts } from "./conflicts.js";
import { MissingArgument, ValidationError } from "./errors.js";
import { didYouMean } from "./near-matches.js";

/** The `vars` of a query: each property is the placeholder of the variable with that name. */
export function placeholders(): unknown {
  return new Proxy({}, { get: (_, name) => placeholder(checkName(String(name))) });
}

/**
 * The variables that selections use, each with the type of its first use and as strict as all of
 * them. An address may be both an `ID` and `Bytes`, since each use encodes the value for itself.
 */
export function inferVariables(
  scope: SelectionScope,
  type: NamedType,
  selections: readonly Selection[],
): VariableDefinition[] {
  const types = new Map<string, TypeRef>();
  const variable = (name: string, used: TypeRef): Literal => {
    const earlier = types.get(name) ?? used;
    if (listDepth(earlier) !== listDepth(used) || !areAlike(scope.schema, earlier, used)) {
      throw new ValidationError(
        `The variable ${name} is used as ${earlier} and as ${used}`,
        " Give each type a variable of its own.",
      );
    }
    types.set(name, strictest(earlier, used));
    return placeholder(name);
  };
  checkSelections({ ...scope, variable }, type, selections);
  return [...types].map(([name, inferred]) => ({ name, type: inferred }));
}

/** Whether one value could stand for both named types: they are both leaves, or both input objects. */
export function areAlike(schema: SchemaModel, a: TypeRef, b: TypeRef): boolean {
  const isLeaf = (type: TypeRef): boolean => /^(scalar|enum)$/.test(schema.type(type).kind);
  return isLeaf(a) === isLeaf(b);
}

/** The type on which an operation selects. */
export function rootType(schema: SchemaModel, kind: Document["operation"]["kind"]): NamedType {
  const name = schema.compact[kind];
  if (!name || schema.type(name).kind !== "type") {
    throw new ValidationError(`The schema has no ${kind} type`);
  }
  return schema.type(name);
}

/** Checks a document, and gives its selections with variables and named fragments written out. */
export function bind({ schema, operation, fragments, variables }: Document): Selection[] {
  const values = new Map(Object.entries(variables));
  const definitions = new Map(operation.variables.map((it) => [it.name, it]));
  const stray = [...values.keys()].find((key) => !definitions.has(key));
  const variable = (name: string): unknown => {
    const value = values.get(name);
    if (value !== undefined) return value;
    // A misspelt variable would drop a filter in silence.
    if (stray && !values.has(name)) {
      const remedy = didYouMean(stray, definitions.keys());
      throw new ValidationError(`The query has no variable "${stray}"`, remedy);
    }
    const definition = definitions.get(name);
    if (definition?.default) return new Literal(definition.default);
    if (definition && isNonNull(definition.type))
      throw new MissingArgument(`$${name}`, " Give it a value in the variables.");
    return undefined;
  };
  const root = rootType(schema, operation.kind);
  const selections = checkSelections({ schema, fragments, variable }, root, operation.selections);
  checkConflicts(schema, root, selections);
  if (schema.isSubgraph) checkBlocks(root, selections);
  return selections;
}

function placeholder(name: string): Literal {
  return new Literal({ kind: "variable", name });
}

function listDepth(type: TypeRef): number {
  return type.lastIndexOf("[") + 1;
}

function strictest(a: TypeRef, b: TypeRef): TypeRef {
  const item = itemType(a);
  const bare = item ? `[${strictest(item, itemType(b)!)}]` : a.replace("!", "");
  return isNonNull(a) || isNonNull(b) ? `${bare}!` : bare;
}
