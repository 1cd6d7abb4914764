import { GraphQLError, parse, type DocumentNode } from "graphql";
import { shorten, ValidationError } from "../selection/errors.js";
import { placeOf } from "./characters.js";

/** What other languages have people write, as it looks before and from the place of the error. */
const REMEDIES: readonly (readonly [before: RegExp, from: RegExp, remedy: string])[] = [
  [/^\s*$/, /^$/, "Give a query: this text has none."],
  [/\b0$/, /^x/i, 'Put hex in double quotes, as in "0xab".'],
  [/\d$|\d,0$/, /^(_?\d|n\b)/, "Write the number in digits alone."],
  [/$/, /^\/[/*]/, "Start a comment with #."],
  [/$/, /^\\[nrt"]/, "Undo the escapes, or give the whole JSON request body."],
  [/\}\s*\{\s*$/, /^"/, "Give the variables apart from the query."],
  [/[{,(]\s*$/, /^"\w+"\s*:/, "Write a key without quotes."],
  [/\(\s*$/, /^\)/, "Remove the empty parentheses."],
  [/^[^{]*[(,]\s*$/, /^:/, "If a shell took the $ and the name, put the query in single quotes."],
  [/^\s*$/, /^'/, "Remove the quotes around the query."],
  [/^\s*"\s*(\{|query[ ({])/, /^/, "Remove the quotes around the query."],
  [/^\s*$/, /^\w+\s*[({]/, "Put braces around the query."],
  [
    /^[^{]*$/,
    /\S/,
    "Give the query alone, or in a Markdown fence, a gql tag or a JSON request body.",
  ],
];

/** Parses GraphQL text. A mistake is one line, with its place and any remedy that is known. */
export function syntaxTree(text: string): DocumentNode {
  try {
    return parse(text, { noLocation: true });
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    const at = error.positions?.[0] ?? 0;
    const [before, from] = [text.slice(0, at).replace(/\s+/g, " "), text.slice(at, at + 100)];
    const remedy = REMEDIES.find(([left, right]) => right.test(from) && left.test(before))?.[2];
    const problem = shorten(error.message).replace(/\s+/g, " ").replace(/\.$/, "");
    throw new ValidationError(`${problem} ${placeOf(text, at)}`, remedy && ` ${remedy}`);
  }
}
