import {
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLSchema,
  type IntrospectionInputValue,
  type IntrospectionQuery,
  type IntrospectionSchema,
  executeSync,
  getIntrospectionQuery,
  isInputObjectType,
  isInterfaceType,
  isObjectType,
  parse,
  print,
} from "graphql";
import { introspectionDocument } from "./introspection-document.js";

/**
 * The text of a file that keeps `schema`: introspection JSON where `path` ends in `.json`, and
 * otherwise SDL. Loading that file gives the same schema again.
 */
export function schemaFileText(schema: GraphQLSchema, path: string): string {
  const __schema = introspect(schema);
  const text = /\.json$/i.test(path)
    ? JSON.stringify({ __schema }, null, 2)
    : print(introspectionDocument(__schema, path));
  return `${text}\n`;
}

/**
 * The introspection of a schema.
 *
 * graphql 16 rebuilds a default from its parsed value, which rounds a `BigInt` and fails on a JSON
 * scalar's object, in `printSchema` too. So defaults are taken as they were written.
 */
export function introspect(schema: GraphQLSchema): IntrospectionSchema {
  const query = getIntrospectionQuery({
    specifiedByUrl: true,
    directiveIsRepeatable: true,
    schemaDescription: true,
    inputValueDeprecation: true,
    oneOf: true,
  });
  const { data } = executeSync({ schema, document: parse(query) });
  const { __schema } = data as unknown as IntrospectionQuery;
  for (const entry of __schema.types) {
    const type = schema.getType(entry.name);
    if ("inputFields" in entry && isInputObjectType(type)) {
      restoreDefaults(entry.inputFields, Object.values(type.getFields()));
    } else if ("fields" in entry && (isObjectType(type) || isInterfaceType(type))) {
      for (const { name, args } of entry.fields)
        restoreDefaults(args, type.getFields()[name]?.args);
    }
  }
  return __schema;
}

function restoreDefaults(
  entries: readonly IntrospectionInputValue[],
  inputs: readonly (GraphQLArgument | GraphQLInputField)[] = [],
): void {
  for (const [index, entry] of entries.entries()) {
    const literal = inputs[index]?.astNode?.defaultValue;
    if (literal) Object.assign(entry, { defaultValue: print(literal) });
  }
}
