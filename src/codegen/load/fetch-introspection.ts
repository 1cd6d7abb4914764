import {
  type IntrospectionOptions,
  type IntrospectionSchema,
  getIntrospectionQuery,
} from "graphql";
import { INTROSPECTION_QUERY } from "../../schema/introspection.js";
import { type Answer, type Endpoint, describeRefusal, mayAcceptLess } from "./endpoint.js";
import { errorMessages, findSchema } from "../../node/parse-introspection.js";
import { SchemaLoadError } from "../../node/schema-load-error.js";

/** Early servers know no locations of directives, and the earliest no subscriptions. */
const PLAINER_QUERIES = [
  INTROSPECTION_QUERY,
  INTROSPECTION_QUERY.replace("subscriptionType { name }", ""),
];

/**
 * Introspects a server. It starts with the query that every server knows, because graph-node
 * fails on `isOneOf`, and asks for newer fields only where that answer lists them.
 */
export async function fetchIntrospection(
  endpoint: Endpoint,
  origin: string,
): Promise<IntrospectionSchema> {
  let answer = await endpoint(getIntrospectionQuery());
  for (const query of PLAINER_QUERIES) {
    if (!wholeSchema(answer) && mayAcceptLess(answer)) answer = await endpoint(query);
  }
  const schema = wholeSchema(answer);
  if (!schema) throw new SchemaLoadError(describeRefusal(answer, origin));

  const newer = newerFieldsOf(schema);
  if (!newer.oneOf && !newer.inputValueDeprecation) return schema;
  const fuller = await endpoint(getIntrospectionQuery(newer));
  // A proxy can refuse what its server lists. A passing fault must not change the output.
  const result = wholeSchema(fuller) ?? (mayAcceptLess(fuller) ? schema : undefined);
  if (!result) throw new SchemaLoadError(describeRefusal(fuller, origin));
  return result;
}

/** Data beside an error has holes, unless the error is a failed subgraph's and not the query's. */
function wholeSchema({ json }: Answer): IntrospectionSchema | undefined {
  const isWhole = errorMessages(json).every((message) => message === "indexing_error");
  return isWhole ? findSchema(json) : undefined;
}

function newerFieldsOf({ types }: IntrospectionSchema): IntrospectionOptions {
  function has(typeName: string, fieldName: string): boolean {
    const type = types.find((candidate) => candidate?.name === typeName);
    return type?.kind === "OBJECT" && type.fields?.some(({ name }) => name === fieldName);
  }
  return {
    oneOf: has("__Type", "isOneOf"),
    inputValueDeprecation: has("__InputValue", "isDeprecated"),
    specifiedByUrl: has("__Type", "specifiedByURL"),
    directiveIsRepeatable: has("__Directive", "isRepeatable"),
    schemaDescription: has("__Schema", "description"),
  };
}
