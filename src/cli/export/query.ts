import type { ClientOptions } from "../../client/options.js";
import { Schema } from "../../dynamic/schema.js";
import { ErrorResponse } from "../../errors/errors.js";
import { readable } from "../../errors/readable.js";
import { readText, resolvePath } from "../../node/read-text.js";
import { parse } from "../../parse/parse.js";
import { withVariables } from "../../query/tree.js";
import { Query } from "../../selection/query.js";
import { columnsOfDocument, type Column } from "../../tables/columns.js";
import { requireOneTable } from "../../tables/flatten.js";
import { CommandError } from "../command.js";
import { withAllRows } from "./all-rows.js";
import type { ExportFlags } from "./flags.js";
import { parseVariables } from "./variables.js";

/** `--query` and `--variables`, read from their files if they name any. */
export interface QueryText {
  readonly text: string;
  readonly variables: Record<string, unknown>;
}

/** A query with its variables, and the columns of its table. */
export interface TableQuery {
  readonly query: Query<unknown, unknown>;
  readonly columns: readonly Column[];
}

/** Reads what the user wrote. It needs no server. */
export async function readQueryText({ query, variables }: ExportFlags): Promise<QueryText> {
  return {
    text: await textOrFile(query, "--query"),
    variables: variables ? parseVariables(await textOrFile(variables, "--variables")) : {},
  };
}

/** The schema of `--schema`, or else the endpoint's. */
export async function readSchema(
  path: string | undefined,
  endpoint: ClientOptions & { readonly signal?: AbortSignal },
): Promise<Schema> {
  if (!path) {
    return Schema.fromUrl(endpoint.url, endpoint).catch((error: unknown) => {
      if (!(error instanceof ErrorResponse && /^(limit|bad-query)$/.test(error.code))) throw error;
      const words = readable(error.errors[0]?.message ?? "", 200);
      throw new CommandError(
        `The server would not give its schema (${words}). Give --schema FILE.`,
        { cause: error },
      );
    });
  }
  const { loadFile } = await import("../../codegen/load/load-file.js");
  const { introspect } = await import("../../codegen/load/schema-file-text.js");
  const { schema } = await loadFile(path, process.cwd());
  return Schema.fromRaw(introspect(schema));
}

/** Checks a query against a schema, and lays out its table. */
export function tableQuery(
  schema: Schema,
  { text, variables }: QueryText,
  { operation, all }: ExportFlags,
): TableQuery {
  const parsed = parse(schema, text, { operationName: operation });
  const document = withVariables(parsed.document, variables);
  if (document.operation.kind !== "query") {
    throw new CommandError(`export runs only a query, and this is a ${document.operation.kind}.`);
  }
  const query = new Query<unknown, unknown>(all ? withAllRows(document) : document);
  const columns = columnsOfDocument(query.document);
  requireOneTable(columns, " Export each with a query of its own.");
  return { query, columns };
}

/** Both a query and variables have a brace, and hardly any path does. */
async function textOrFile(value: string, flag: string): Promise<string> {
  if (value.includes("{")) return value;
  // A URL may hold a key, so an error must not repeat it.
  const origin = /^\s*https?:/i.test(value) ? `the file of ${flag}` : value;
  const text = await readText(resolvePath(value, process.cwd()), origin).catch((error: Error) => {
    const problem = error.message
      .replace(
        "; a URL starts with http:// or https://",
        `, or give ${flag} the text itself, with its braces`,
      )
      .replace(/Name the schema file.*/, "Name a file.")
      .replace(/, the limit for a schema.*/, `, the limit for ${flag}.`);
    throw new CommandError(problem, { cause: error });
  });
  if (text.trim()) return text;
  throw new CommandError(`${origin} is empty. Save it, or give ${flag} another file.`);
}
