import type { GraphQLSchema } from "graphql";
import { emitClient } from "./emit/client.js";
import type { Statement } from "./emit/statement.js";
import { loadFormatter } from "./format.js";
import { type Outline, outlineOf } from "./outline.js";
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
  options: GenerateOptions = {},
): Promise<string> {
  startPrinter();
  return generateFrom(outlineOf(schema), options);
}

/** {@link generate}, for a schema that is outlined already. */
export async function generateFrom(
  outline: Outline,
  { out, scalars = {}, onWarning = console.warn }: GenerateOptions,
): Promise<string> {
  const statements = emitClient(outline, mapScalars(outline, scalars, onWarning));
  const parts = inParts([fillTemplate("client-header"), ...statements]).map((part) =>
    // Fixed text needs no printing, so prettier can start on it while ts-morph loads.
    part.every(isText) ? part.join("") : printStatements(part),
  );
  const [text] = await Promise.all([loadFormatter(out).then((format) => format(parts)), ...parts]);
  return text;
}

function isText(statement: Statement | undefined): statement is string {
  return typeof statement === "string";
}

/** Divides statements where a blank line would stand anyway: before a body, and around the footer. */
function inParts(statements: readonly Statement[]): Statement[][] {
  const parts: Statement[][] = [[]];
  for (const [index, statement] of statements.entries()) {
    const hasBody = typeof statement === "object" && /^(Class|Interface)$/.test(statement.kind);
    const part = parts.at(-1)!;
    // The header is text too, and stays with the imports.
    const isEdge = index > 1 && isText(statement) !== isText(part.at(-1));
    if (isEdge || (hasBody && part.length >= STATEMENTS_PER_PART)) parts.push([]);
    parts.at(-1)!.push(statement);
  }
  return parts;
}
