import {
  type IntrospectionOptions,
  type IntrospectionSchema,
  getIntrospectionQuery,
} from "graphql";
import { INTROSPECTION_QUERY } from "../../schema/introspection.js";
import { type Answer, type Endpoint, describeRefusal, mayAcceptLess } from "./endpoint.js";
import { wholeSchema } from "../../dynamic/whole-schema.js";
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
    if (!schemaIn(answer) && mayAcceptLess(answer)) answer = await endpoint(query);
  }
  const schema = schemaIn(answer);
  if (!schema) throw new SchemaLoadError(describeRefusal(answer, origin));

  const newer = newerFieldsOf(schema);
  if (!newer.oneOf && !newer.inputValueDeprecation) return schema;
  const fuller = await endpoint(getIntrospectionQuery(newer));
  // A proxy can refuse what its server lists. A passing fault must not change the output.
  const result = schemaIn(fuller) ?? (mayAcceptLess(fuller) ? schema : undefined);
  if (!result) throw new SchemaLoadError(describeRefusal(fuller, origin));
  return result;
}

function schemaIn({ json }: Answer): IntrospectionSchema | undefined {
  return wholeSchema(json) as IntrospectionSchema | undefined;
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
