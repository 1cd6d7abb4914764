import { type ASTNode, type DocumentNode, GraphQLError, Source, parse } from "graphql";
import { SchemaLoadError } from "../../node/schema-load-error.js";

const STRING_OR_COMMENT = /"""(?:\\"""|[^])*?"""|"(?:\\.|[^"\\\n])*"|#[^\r\n]*/g;
const BRACKETS = /\{[\s,]*\}|[{}()]/g;
const INTERFACE_LIST = /(\b(?:type|interface)\s+\w+\s+implements\s+)(\w[\w\s,]*)(?=[@{])/g;

/** Parses SDL, along with two forms that older tools print: `{}` and `implements A, B`. */
export function parseSdl(text: string, origin: string): DocumentNode {
  try {
    try {
      return parse(new Source(text, origin));
    } catch {
      return parse(new Source(modernize(text), origin));
    }
  } catch (error) {
    if (!(error instanceof GraphQLError)) {
      throw new SchemaLoadError(`${origin} is nested too deeply to be a schema.`);
    }
    const { line, column } = error.locations?.[0] ?? { line: 1, column: 1 };
    throw new SchemaLoadError(
      `${origin}:${line}:${column}: ${error.message}${excerpt(text, line, column)}`,
    );
  }
}

/** An error about a definition, which starts with its line where it came from a file. */
export function errorAt(node: ASTNode, origin: string, message: string): SchemaLoadError {
  const start = node.loc?.startToken;
  const place = start ? `${origin}:${start.line}:${start.column}` : origin;
  return new SchemaLoadError(`${place}: ${message}`);
}

/** Every edit keeps the text's length, so positions in errors stay true. */
function modernize(text: string): string {
  const code = text.replace(STRING_OR_COMMENT, (match) => " ".repeat(match.length));
  const characters = text.split("");
  let depth = 0;
  for (const { index, 0: match } of code.matchAll(BRACKETS)) {
    // Inside other brackets, `{}` is a default value.
    if (match.length === 1) depth += "{(".includes(match) ? 1 : -1;
    else if (depth === 0) characters[index] = characters[index + match.length - 1] = " ";
  }
  for (const { index, 1: start = "", 2: list = "" } of code.matchAll(INTERFACE_LIST)) {
    for (const gap of list.matchAll(/(?<=\w)[, ](?=[\s,]*\w)/g)) {
      characters[index + start.length + gap.index] = "&";
    }
  }
  return characters.join("");
}

function excerpt(text: string, line: number, column: number): string {
  const start = Math.max(0, column - 60);
  const shown = text.split(/\r\n|\r|\n/)[line - 1]?.slice(start, start + 100) ?? "";
  if (shown.trim() === "") return "";
  return `\n\n  ${shown.replace(/\p{Cc}/gu, " ")}\n  ${"^".padStart(column - start)}`;
}
