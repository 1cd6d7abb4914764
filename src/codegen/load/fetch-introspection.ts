import {
  type IntrospectionOptions,
  type IntrospectionSchema,
  getIntrospectionQuery,
} from "graphql";
import { type Endpoint, describeRefusal, mayAcceptLess } from "./endpoint.js";
import { findSchema } from "./parse-introspection.js";
import { SchemaLoadError } from "./schema-load-error.js";

const PLAIN_QUERY = getIntrospectionQuery();

/** Early servers know neither subscriptions nor a directive's locations. */
const EARLY_QUERY = PLAIN_QUERY.replace(/subscriptionType \{[^}]*\}|\blocations\b/g, "");

/**
 * Introspects a server. It starts with the query that every server knows, because graph-node
 * fails on `isOneOf`, and asks for newer fields only where that answer lists them.
 */
export async function fetchIntrospection(
  endpoint: Endpoint,
  origin: string,
): Promise<IntrospectionSchema> {
  const answer = await endpoint(PLAIN_QUERY);
  let schema = findSchema(answer.json);
  if (!schema && mayAcceptLess(answer)) schema = findSchema((await endpoint(EARLY_QUERY)).json);
  if (!schema) throw new SchemaLoadError(describeRefusal(answer, origin));

  const newer = newerFieldsOf(schema);
  if (!newer.oneOf && !newer.inputValueDeprecation) return schema;
  const fuller = await endpoint(getIntrospectionQuery(newer));
  // A proxy can refuse what its server lists. A passing fault must not change the output.
  const result = findSchema(fuller.json) ?? (mayAcceptLess(fuller) ? schema : undefined);
  if (!result) throw new SchemaLoadError(describeRefusal(fuller, origin));
  return result;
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
