import type { GraphQLSchema } from "graphql";
import { emitClient } from "./emit/client.js";
import type { Statement } from "./emit/statement.js";
import { loadFormatter } from "./format.js";
import { outlineOf } from "./outline.js";
import { printStatements, startPrinter } from "./printer.js";
import { mapScalars, type ScalarsOption } from "./scalars.js";
import { fillTemplate } from "./templates.js";

const STATEMENTS_PER_PART = 25;

/** Options of {@link generate}. */
export interface GenerateOptions {
  /** Where the text will be saved. The prettier config that applies there formats it. */
  readonly out?: string | undefined;
  /** Codecs in place of the default ones. A codec's path is relative to the generated file. */
  readonly scalars?: ScalarsOption | undefined;
  /** Hears of scalars that have no codec. The default is `console.warn`. */
  readonly onWarning?: ((message: string) => void) | undefined;
}

/**
 * Gives the text of a schema's client. It writes nothing.
 *
 * @throws {GenerateError} when an option or the prettier config is wrong.
 */
export async function generate(
  schema: GraphQLSchema,
  { out, scalars = {}, onWarning = console.warn }: GenerateOptions = {},
): Promise<string> {
  startPrinter();
  const outline = outlineOf(schema);
  const statements = emitClient(outline, mapScalars(outline, scalars, onWarning));
  const parts = inParts([fillTemplate("client-header"), ...statements]).map(printStatements);
  const [text] = await Promise.all([loadFormatter(out).then((format) => format(parts)), ...parts]);
  return text;
}

/** Divides statements before a class or an interface, where a blank line would stand anyway. */
function inParts(statements: readonly Statement[]): Statement[][] {
  const parts: Statement[][] = [[]];
  for (const statement of statements) {
    const hasBody = typeof statement === "object" && /^(Class|Interface)$/.test(statement.kind);
    if (hasBody && parts.at(-1)!.length >= STATEMENTS_PER_PART) parts.push([]);
    parts.at(-1)!.push(statement);
  }
  return parts;
}
