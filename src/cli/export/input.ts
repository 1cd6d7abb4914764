import { mapFields } from "../../algebra/selections.js";
import type { ClientOptions } from "../../client/options.js";
import { dialectOf, isConnection } from "../../pagination/connections/dialects.js";
import { Schema } from "../../dynamic/schema.js";
import { readText, resolvePath } from "../../node/read-text.js";
import type { BlockConstraint } from "../../blocks/pins.js";
import { extentOf } from "../../pagination/extent.js";
import { withArguments } from "../../query/tree.js";
import { parse } from "../../parse/parse.js";
import { isPlainObject, literalOf } from "../../query/literal.js";
import {
  ALL,
  argumentValue,
  withVariables,
  type Document,
  type InputValue,
} from "../../query/tree.js";
import { Big } from "../../schema/big.js";
import { Query } from "../../selection/query.js";
import { CommandError } from "../command.js";

interface QueryFlags {
  readonly query: string;
  readonly operation: string | undefined;
  readonly schema: string | undefined;
  readonly all: boolean;
}

const JSON_TOKEN = /"(?:\\.|[^"\\])*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g;

/** The query of `--query` with its variables, checked against the endpoint's schema. */
export async function readQuery(
  flags: QueryFlags,
  variables: object,
  endpoint: ClientOptions,
): Promise<Query<unknown, unknown>> {
  const text = await textOrFile(flags.query);
  const schema = await (flags.schema
    ? schemaIn(flags.schema)
    : Schema.fromUrl(endpoint.url, endpoint));
  const document = withVariables(
    parse(schema, text, { operationName: flags.operation }).document,
    variables,
  );
  if (document.operation.kind !== "query") {
    throw new CommandError(`export runs only a query, and this is a ${document.operation.kind}.`);
  }
  return new Query(flags.all ? withAllRows(document) : document);
}

/** The values of `--variables`. A number that a float would round is kept as its digits. */
export async function readVariables(flag: string | undefined): Promise<Record<string, unknown>> {
  const text = flag === undefined ? "{}" : await textOrFile(flag);
  const isExact = (token: string): boolean =>
    token.startsWith('"') ||
    (Math.abs(+token) <= Number.MAX_SAFE_INTEGER && new Big(token).eq(+token));
  try {
    const json: unknown = JSON.parse(
      text.replace(JSON_TOKEN, (it) => (isExact(it) ? it : `"${new Big(it).toFixed()}"`)),
    );
    if (isPlainObject(json)) return json;
  } catch {
    // Reported below, as for any other JSON that is no object.
  }
  throw new CommandError(
    `--variables must be a JSON object, as in '{"first": 10}', or a file with one.`,
  );
}

/** The block of `--block`. */
export function readBlock(flag: string | undefined): BlockConstraint | undefined {
  if (flag === undefined) return undefined;
  if (/^\d{1,10}$/.test(flag) && +flag <= ALL) return { number: +flag };
  if (/^0x[\da-f]{64}$/i.test(flag)) return { hash: flag };
  throw new CommandError("--block takes a block's number, or its hash as 0x and 64 hex digits.");
}

/** Both a query and variables have a brace, and hardly any path does. */
async function textOrFile(flag: string): Promise<string> {
  return flag.includes("{") ? flag : readText(resolvePath(flag, process.cwd()), flag);
}

async function schemaIn(path: string): Promise<Schema> {
  const { loadFile } = await import("../../codegen/load/load-file.js");
  const { introspect } = await import("../../codegen/load/schema-file-text.js");
  const { schema } = await loadFile(path, process.cwd());
  return Schema.fromRaw(introspect(schema));
}

function withAllRows(document: Document): Document {
  const { schema } = document;
  const dialect = dialectOf(schema);
  const name = dialect?.count ?? "first";
  return mapFields(document, (field, member) => {
    const isPaged = dialect
      ? isConnection(schema, dialect, member!)
      : schema.isSubgraph && extentOf(member!, field);
    const hasCount = [name, "last"].some((it) =>
      isSet(argumentValue(field.arguments, it), document),
    );
    return isPaged && !hasCount ? withArguments(field, [{ name, value: literalOf(ALL) }]) : field;
  });
}

function isSet(value: InputValue | undefined, { operation, variables }: Document): boolean {
  if (value?.kind !== "variable") return !!value && value.kind !== "null";
  const definition = operation.variables.find(({ name }) => name === value.name);
  const given = variables[value.name];
  return given === undefined ? !!definition?.default : given !== null;
}
