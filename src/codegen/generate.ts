import type { GraphQLSchema } from "graphql";
import { emitClient } from "./emit/client.js";
import { loadFormatter } from "./format.js";
import { outlineOf } from "./outline.js";
import { printStatements, startPrinter } from "./printer.js";
import { mapScalars, type ScalarsOption } from "./scalars.js";
import { fillTemplate } from "./templates.js";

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
  const [text, format] = await Promise.all([printStatements(statements), loadFormatter(out)]);
  return format(fillTemplate("client-header") + text);
}
