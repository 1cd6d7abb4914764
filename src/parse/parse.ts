import { GraphQLError, parse as parseText, type DocumentNode } from "graphql";
import type { SchemaModel } from "../schema/model.js";
import { ValidationError } from "../selection/errors.js";
import { Query } from "../selection/query.js";
import type { Data } from "../transform/transform.js";
import { checkDocument } from "./check-document.js";
import { readDocument } from "./read-document.js";
import { wireSchema } from "./wire-schema.js";

/** Options of {@link parse}. */
export interface ParseOptions {
  /** The operation to take, where the document has several. */
  readonly operationName?: string;
  /**
   * Whether results are entities with decoded values, as a built query's are. Otherwise results and
   * variables are plain JSON, as on the wire. Default: `true` for text, `false` for a `DocumentNode`.
   */
  readonly decode?: boolean;
  /**
   * With `false`, the query is checked only when it runs, after its transforms. It may then name
   * fields that a transform supplies. Default: `true`.
   */
  readonly check?: boolean;
}

/** A `DocumentNode` that may carry types: a `TypedDocumentNode` or a `TypedQueryDocumentNode`. */
export interface TypedDocument<Result, Variables> extends DocumentNode {
  readonly __apiType?: ((variables: Variables) => Result) | undefined;
  readonly __ensureTypesOfVariablesAndResultMatching?:
    ((variables: Variables) => Result) | undefined;
}

/** Makes a query with decoded results. The types that a document carries are the wire's, and go. */
export function parse<Result = Data, Variables = Record<string, unknown>>(
  schema: SchemaModel,
  source: string | DocumentNode,
  options: ParseOptions & { readonly decode: true },
): Query<Result, Variables>;

/**
 * Makes a query that is checked and paginated like a built one. Text is decoded like one too. A
 * `DocumentNode` keeps its types, which describe the wire, so its data and variables are plain JSON.
 */
export function parse<Result = Data, Variables = Record<string, unknown>>(
  schema: SchemaModel,
  source: string | TypedDocument<Result, Variables>,
  options?: ParseOptions,
): Query<Result, Variables>;

export function parse(
  schema: SchemaModel,
  source: string | DocumentNode,
  { operationName, decode = typeof source === "string", check = true }: ParseOptions = {},
): Query {
  if (typeof schema?.type !== "function") {
    throw new TypeError("parse takes a schema first, such as the `schema` of a generated file.");
  }
  const document = {
    schema: decode ? schema : wireSchema(schema),
    ...readDocument(syntaxTree(source), operationName),
    variables: {},
  };
  if (check) checkDocument(document);
  return new Query(document);
}

function syntaxTree(source: string | DocumentNode): DocumentNode {
  if (typeof source !== "string") {
    if (Array.isArray(source?.definitions)) return source;
    throw new TypeError("parse takes GraphQL text or a DocumentNode after the schema.");
  }
  try {
    return parseText(source, { noLocation: true });
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    const [at] = error.locations ?? [];
    const place = at ? ` (at line ${at.line}, column ${at.column})` : "";
    throw new ValidationError(error.message.replace(/\.$/, "") + place);
  }
}
