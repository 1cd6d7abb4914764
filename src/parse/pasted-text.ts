import { ValidationError } from "../selection/errors.js";
import { checkExponents, plainCharacters } from "./characters.js";
import { isJson, readRequestBody, type RequestBody } from "./request-body.js";

const FENCE = /(`{3,}|~{3,})(?:[^\n`{]*\n|(?:graphql|gql|json)\b)?([^]*?)(?:\1|$)/dg;
const TEMPLATE = /`([^`\\]*(?:\\[^][^`\\]*)*)`?/g;
const CURL = /^\s*(?:\$ )?curl\s[^]*?(?:-d|--data(?:-raw|-binary)?)[ =]?'((?:[^']|'\\'')*)'/;
const TAG = /(?:(\w+)\s*=\s*)?(?:\b(?:gql|graphql)\s*\(?|\/\*\s*GraphQL\s*\*\/)\s*$/i;

/**
 * Finds the GraphQL in what someone pasted: in a Markdown fence, a template literal, a JSON request
 * body or a curl command. What stood before it becomes white space, so an error's place still holds.
 */
export function readPastedText(pasted: string): RequestBody {
  checkExponents(pasted);
  const code = outOfFence(pasted);
  const text = CURL.exec(code)?.[1]!.replaceAll("'\\''", "'") ?? outOfTemplates(code);
  const body = isJson(text) ? readRequestBody(text) : { query: text };
  return { ...body, query: plainCharacters(body.query) };
}

/** Whether the text starts as GraphQL, JSON or curl, so that any backtick is in a string or a comment. */
function isBare(text: string): boolean {
  const [first = ""] = /^[^\S\n]*[^\s#].*/m.exec(text) ?? [];
  return /^\s*([{["]|curl\s|(query|mutation|subscription|fragment)\b(?!\s*[:=]))/.test(first);
}

function outOfFence(text: string): string {
  const [fence, another] = isBare(text) ? [] : text.matchAll(FENCE);
  if (another) {
    throw new ValidationError(
      "The text has more than one fenced block",
      " Keep the one with the query, and give any variables apart.",
    );
  }
  return fence ? blank(text.slice(0, fence.indices![2]![0])) + fence[2] : text;
}

function outOfTemplates(text: string): string {
  const all = (isBare(text) ? [] : [...text.matchAll(TEMPLATE)]).map((match) => ({
    content: match[1]!,
    start: match.index + 1,
    tag: TAG.exec(text.slice(Math.max(0, match.index - 100), match.index)),
  }));
  const templates = all.length > 1 ? all.filter(({ tag }) => tag) : all;
  if (!templates.length) return text;
  const names = new Set(templates.map(({ tag }) => tag?.[1]));

  let end = 0;
  const parts = templates.map(({ content, start }) => {
    const before = blank(text.slice(end, start));
    end = start + content.length;
    return before + cook(content, names);
  });
  return parts.join("");
}

/** What a template literal evaluates to. It may name the others, which are in the document already. */
function cook(content: string, others: ReadonlySet<string | undefined>): string {
  return content.replace(
    /\\([\\`$])|\$\{([^}\n]{0,80})\}?/g,
    (match, escaped?: string, name = "") => {
      if (escaped) return escaped;
      if (others.has(name.trim())) return blank(match);
      throw new ValidationError(
        `The text has ${match}, which only JavaScript can fill in`,
        " Put the fragment or value in its place, or use a variable.",
      );
    },
  );
}

function blank(text: string): string {
  return text.replace(/[^\r\n]/g, " ");
}
