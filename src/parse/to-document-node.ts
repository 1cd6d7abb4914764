import { parse as parseText } from "graphql";
import { argumentsIn } from "../algebra/arguments.js";
import { mapFields, selectionsIn } from "../algebra/selections.js";
import { printRequest } from "../query/print.js";
import { asksForAll, type Document } from "../query/tree.js";
import { isPlainOnWire } from "../schema/builtin-codec.js";
import { namedType, type TypeRef } from "../schema/type-ref.js";
import { Literal } from "../selection/arguments.js";
import { checkSelections } from "../selection/check.js";
import type { Plain } from "../selection/entity.js";
import { ValidationError } from "../selection/errors.js";
import { documentOf, type Query } from "../selection/query.js";
import { rootType } from "../selection/variables.js";
import type { TypedDocument } from "./parse.js";

/**
 * A query as a `TypedDocumentNode`, for urql, Apollo Client or graphql-request. They neither page nor
 * decode, so its types are the wire's: a `bigint` or a `Big` is a string, in variables too.
 */
export function toDocumentNode<Result, Variables>(
  query: Query<Result, Variables>,
): TypedDocument<Plain<Result>, Plain<Variables>> {
  const document = documentOf(query);
  const { query: text, variables } = printRequest(document.operation, document.fragments);
  const obstacle = variables ? "JSON that no literal can spell" : obstacleIn(document);
  if (!obstacle) return parseText(text);
  throw new ValidationError(
    `Another client cannot run this query as it is typed, since it has ${obstacle}`,
    " Leave that out, or run the query with createClient.",
  );
}

function obstacleIn(document: Document): string | undefined {
  const { schema } = document;
  const synthetic = selectionsIn(document).find((node) => node.kind === "synthetic");
  if (synthetic) return `the synthetic field ${synthetic.name}`;
  const all = argumentsIn(document).find(asksForAll);
  if (all) return `${all.name}: Infinity`;

  const { scalars = {}, plain } = schema.bindings;
  let mapped: string | undefined;
  mapFields(document, (field, member) => {
    const { name } = schema.type(member?.type ?? "");
    if (!plain && Object.hasOwn(scalars, name) && !isPlainOnWire(scalars[name]!)) {
      mapped ??= `${field.name}, whose type on the wire the scalars option hides`;
    }
    return field;
  });
  return mapped ?? variableObstacle(document);
}

/** Another client sends a variable under its one declared type, and only the values that it is given. */
function variableObstacle({
  schema,
  operation,
  fragments,
  variables,
}: Document): string | undefined {
  const [held] = Object.keys(variables);
  if (held) return `a value of its own for $${held}`;
  const uses = new Map<string, string>();
  let mixed: string | undefined;
  const variable = (name: string, type: TypeRef): Literal => {
    const [earlier, used] = [uses.get(name) ?? namedType(type), namedType(type)];
    const isText = [earlier, used].every((it) => /^(ID|String|Bytes)$/.test(it));
    if (earlier !== used && !(isText && schema.isSubgraph)) {
      mixed ??= `$${name} as both ${earlier} and ${used}`;
    }
    uses.set(name, used);
    return new Literal({ kind: "variable", name });
  };
  checkSelections(
    { schema, fragments, variable },
    rootType(schema, operation.kind),
    operation.selections,
  );
  return mixed;
}
