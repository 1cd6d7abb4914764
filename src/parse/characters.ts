import { MAX_DEPTH } from "../query/tree.js";
import { MAX_EXPONENT } from "../schema/numerals.js";
import { ValidationError } from "../selection/errors.js";
import { tooDeep } from "../selection/limits.js";

/** A string of GraphQL or JSON. It matches when it is not closed too, so that no text is read twice. */
export const STRING = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?/.source;

const TOKEN = new RegExp(
  String.raw`"""[^]*?(?:(?<!\\)"""|$)|${STRING}|#[^\n\r]*|[{}[\]]|[^\0-\x7f]`,
  "g",
);
const SMART_QUOTE = /[‘-‟«»]/;
const EXPONENT = /(?<![\w.])[\d._]+e[+-]?(\d+)\b/gi;
const MAX_EXPONENT_SUM = 4_000_000;

/**
 * Undoes what a web page or an editor did to GraphQL or JSON, outside its strings. Refuses smart
 * quotes, which leave it unclear where a string ends, and nesting that would overflow a parser's stack.
 */
export function plainCharacters(text: string): string {
  let depth = 0;
  return text.replace(TOKEN, (token: string, offset: number) => {
    // A selection and a value inside it may each go to the limit.
    if ((token === "{" || token === "[") && ++depth > 2 * MAX_DEPTH) throw tooDeep("query");
    if (token === "}" || token === "]") depth--;
    const isClosed = token.startsWith("#") || token.endsWith('"');
    const quote = isClosed ? -1 : token.search(SMART_QUOTE);
    if (quote >= 0) {
      throw new ValidationError(
        `The text has the smart quote ${token[quote]} ${placeOf(text, offset + quote)}`,
        ' Replace each with a straight one, ".',
      );
    }
    if (token.length > 1) return token;
    return token === "…" ? "..." : token.replace(/\p{Cf}/u, "").replace(/\s/, " ");
  });
}

/** Refuses text whose numbers are each within the limit, but would together fill the memory. */
export function checkExponents(text: string): void {
  let digits = 0;
  for (const [, exponent] of text.matchAll(EXPONENT)) {
    if (+exponent! <= MAX_EXPONENT) digits += +exponent!;
  }
  if (digits <= MAX_EXPONENT_SUM) return;
  throw new ValidationError(
    `The exponents in the text stand for more than ${MAX_EXPONENT_SUM} digits`,
    " Make the numbers smaller, or split the query.",
  );
}

/** Says where an offset is in text: `(at line 2, column 5)`. */
export function placeOf(text: string, offset: number): string {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return `(at line ${lines.length}, column ${lines.at(-1)!.length + 1})`;
}
