import { Kind, type DocumentNode } from "graphql";
import { isPrintable, literalOf } from "../query/literal.js";
import type { SchemaModel } from "../schema/model.js";
import { Literal } from "../selection/arguments.js";
import { checkSize } from "../selection/limits.js";
import { Query } from "../selection/query.js";
import type { Data } from "../transform/transform.js";
import { checkDocument } from "./check-document.js";
import { readPastedText } from "./pasted-text.js";
import { readDocument } from "./read-document.js";
import type { RequestBody } from "./request-body.js";
import { syntaxTree } from "./syntax-tree.js";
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
 * Text may stand in a Markdown fence, a `gql` tag, a JSON request body or a curl command.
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
  if (typeof source !== "string" && !Array.isArray(source?.definitions)) {
    throw new TypeError("parse takes GraphQL text or a DocumentNode after the schema.");
  }
  const body = typeof source === "string" ? readPastedText(source) : undefined;
  const tree = body ? syntaxTree(body.query) : (source as DocumentNode);
  const document = {
    schema: decode ? schema : wireSchema(schema),
    ...readDocument(tree, operationName ?? nameIn(body, tree), schema.isSubgraph),
    variables: asVariables(schema, body?.variables ?? {}),
  };
  if (check) checkDocument(document);
  else checkSize(document.operation.selections, document.fragments);
  return new Query(document);
}

/** graph-node ignores the name beside a lone operation, so a body that works may have a wrong one. */
function nameIn(body: RequestBody | undefined, { definitions }: DocumentNode): string | undefined {
  const operations = definitions.filter(({ kind }) => kind === Kind.OPERATION_DEFINITION);
  return operations.length > 1 ? body?.operationName : undefined;
}

/** The default codecs take a value of the wire as it is. It must not pass through a user's. */
function asVariables({ bindings }: SchemaModel, wire: Readonly<Data>): Readonly<Data> {
  if (!Object.keys(bindings.scalars ?? {}).length) return wire;
  const entries = Object.entries(wire).map(([name, value]) => {
    const literal = literalOf(value);
    const hasCodec = value !== null && typeof value !== "boolean" && isPrintable(literal);
    return [name, hasCodec ? new Literal(literal) : value];
  });
  return Object.fromEntries(entries);
}
