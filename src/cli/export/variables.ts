import { isPlainObject } from "../../query/literal.js";
import { Big } from "../../schema/big.js";
import { CommandError } from "../command.js";

/** The largest exponent of a `BigDecimal` on graph-node. */
const LARGEST_EXPONENT = 6144;
const DEEPEST = 64;
/** How many digits all exponents together may stand for. */
const MOST_DIGITS = 4_000_000;

const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
/** A string may lack its end here, or each quote in the rest would start another search for one. */
const TOKEN = new RegExp(
  String.raw`${STRING}?|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|[[\]{}]|[^\S \n]`,
  "gs",
);

const FENCED = /^```(?:json)?(.*)```$/is;

/** What people write for JSON, as it looks once the strings are emptied, and what to do about it. */
const MISTAKES: readonly (readonly [RegExp, string])[] = [
  [/[\u2018-\u201f]/, 'has smart quotes. Type straight ones (") in their place'],
  [/\/[/*]|#/, "has a comment, which JSON does not allow. Remove it"],
  [/'/, 'has single quotes. JSON takes only double ones (")'],
  [
    /\b(NaN|Infinity|undefined|None|True|False)\b(?!\s*:)/,
    "has a word that JSON lacks. It has only true, false and null: write one of those, or a number",
  ],
  [/,\s*[}\]]/, "has a trailing comma. Remove the comma before the closing bracket"],
  [
    /[{,]\s*[\w$]+\s*:/,
    `must be a JSON object, with each key in double quotes: '{"first": 10}'. If the shell takes them away, use a file`,
  ],
];

/** The values in the JSON of `--variables`. A number that a float would round is kept as its digits. */
export function parseVariables(text: string): Record<string, unknown> {
  const exact = withExactNumbers(FENCED.exec(text.trim())?.[1] ?? text);
  try {
    const json: unknown = JSON.parse(exact);
    if (isPlainObject(json)) return json;
  } catch {
    const bare = exact.replace(TOKEN, (token) => (token.startsWith('"') ? '""' : token));
    const mistake = MISTAKES.find(([pattern]) => pattern.test(bare));
    if (mistake) throw new CommandError(`--variables ${mistake[1]}.`);
  }
  throw new CommandError(
    `--variables must be a JSON object, as in '{"first": 10}', or a file with one.`,
  );
}

/** Quotes the numbers that a float would round, and makes every kind of space a plain one. */
function withExactNumbers(text: string): string {
  let [depth, digits] = [0, 0];
  return text.replace(TOKEN, (token) => {
    if (token.startsWith('"')) return token;
    if (/^\s/.test(token)) return " ";
    if (!/\d/.test(token)) {
      depth += token === "{" || token === "[" ? 1 : -1;
      if (depth <= DEEPEST) return token;
      throw new CommandError(`--variables is nested more than ${DEEPEST} deep. Flatten it.`);
    }
    const number = new Big(token);
    if (Math.abs(+token) <= Number.MAX_SAFE_INTEGER && number.eq(+token)) return token;
    const growth = /e/i.test(token) ? Math.abs(number.e) : 0;
    if (growth <= LARGEST_EXPONENT && (digits += growth) <= MOST_DIGITS) {
      return `"${number.toFixed()}"`;
    }
    throw new CommandError(
      `--variables has the number ${token.slice(0, 40)}, whose exponent is too large. ` +
        `Keep each within ${LARGEST_EXPONENT}, and their sum within ${MOST_DIGITS.toLocaleString("en-US")}.`,
    );
  });
}
