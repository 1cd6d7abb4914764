import { printRequest } from "../query/print.js";
import type { Document, Operation, Selection } from "../query/tree.js";
import type { SchemaModel } from "../schema/model.js";
import { checkName } from "./check.js";
import { checkConflicts } from "./conflicts.js";
import { inferVariables, rootType } from "./variables.js";

/** A checked query or mutation, ready to execute. `String(query)` is its GraphQL text. */
export class Query<out Result = unknown, in Variables = never> {
  /** Its tree. */
  readonly document: Document;
  /** Carries the types. It does not exist at run time. */
  declare readonly $types?: (variables: Variables) => Result;

  constructor(document: Document) {
    this.document = document;
  }

  toString(): string {
    return printRequest(this.document.operation, this.document.fragments).query;
  }
}

/** Whether a value is a query. A selection set or a path is a function, and throws on a stray name. */
export function isQuery(value: unknown): value is Query<unknown, unknown> {
  return typeof value === "object" && !!(value as Query | null)?.document?.operation;
}

/** The tree of a query. Any other value is refused. */
export function documentOf(value: unknown): Document {
  if (isQuery(value)) return value.document;
  throw new TypeError(
    "Expected a query. Wrap a selection in query(…) or schema.query(…), and text in parse(schema, …).",
  );
}

/** Checks root selections as a whole, infers their variables, and makes a query of them. */
export function createQuery<Result, Variables>(
  schema: SchemaModel,
  kind: Operation["kind"],
  selections: readonly Selection[],
  name?: string,
): Query<Result, Variables> {
  const root = rootType(schema, kind);
  const variables = inferVariables({ schema }, root, selections);
  checkConflicts(schema, root, selections);
  const operation = { kind, ...(name && { name: checkName(name) }), variables, selections };
  return new Query({ schema, operation, fragments: [], variables: {} });
}
