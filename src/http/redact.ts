import type { Redact } from "../errors/readable.js";

const HIDDEN = "[redacted]";
const HARMLESS_HEADERS = /^(content-type|accept|user-agent)$/i;

/** The parts of a path that providers have in common. */
const COMMON =
  /^(|api|subgraphs?|deployments|id|name|graphql|query|public|private|gn|x402|v\d|version|latest)$/;
/** A subgraph's id, or a deployment's. */
const ID = /^([1-9A-HJ-NP-Za-km-z]{43,46}|0x[\da-f]{64})$/;
/** One word of a name or a version, as in `uniswap-v3` or `1.0.2`. */
const WORD = /^([A-Z]?[a-z]{1,15}|(v|erc)?\d{1,6})$/;

/**
 * Hides whatever could be a credential in a request: the key, header values, and a URL's user,
 * password and query values. Providers put keys of every shape anywhere in the path, so all of that
 * goes too, except its common parts and the subgraph's id or name.
 */
export function createRedactor(
  urls: readonly string[],
  apiKey?: string,
  headers: Readonly<Record<string, string>> = {},
): Redact {
  const secrets = Object.entries(headers).map(([name, value]) =>
    HARMLESS_HEADERS.test(name)
      ? ""
      : String(value)
          .trim()
          .replace(/^(Bearer|Basic|token) /i, ""),
  );
  const hide = (secret: string): string => (secrets.push(secret, unescape(secret)), HIDDEN);
  const tails = urls.map((url) => {
    const [, user, path = "", query = ""] = /^(?:.*?\/\/(?:([^/]*)@)?[^/?#]*)?([^?#]*)([^]*)/.exec(
      url,
    )!;
    user?.split(":").forEach(hide);
    const parts = path.split("/").map((part, index, all) => {
      const before = all.slice(0, index).join("/");
      return COMMON.test(part) || namesSubgraph(part, before) ? part : hide(part);
    });
    const values = query.replace(/([?&#](?:[^=&#]*=)?)([^&#]+)/g, (_, name, it) => name + hide(it));
    return [path + query, parts.join("/") + values] as const;
  });
  // Too short a value would be found everywhere, so it is hidden only as part of its URL.
  const patterns = [...secrets.filter(({ length }) => length > 3), apiKey?.trim() ?? ""]
    .filter(Boolean)
    .sort((a, b) => b.length - a.length)
    .map((secret) => {
      const literal = secret.replace(/\W/g, "\\$&");
      // The key "test" is not in "latest".
      return /^\w{1,7}$/.test(secret) ? `\\b${literal}\\b` : literal;
    });
  const pattern = patterns.length ? new RegExp(patterns.join("|"), "g") : undefined;
  return (text) => {
    const safe = tails.reduce((rest, [tail, shown]) => rest.replaceAll(tail, () => shown), text);
    return pattern ? safe.replace(pattern, HIDDEN) : safe;
  };
}

/** Whether a part of a path stands where a subgraph's id or name does, and reads as one. */
function namesSubgraph(part: string, before: string): boolean {
  if (before.endsWith("/id") && ID.test(part)) return true;
  const isPlace = /\/(subgraphs(\/name)?|query(\/\d+)?)(\/[^/]+)?$/.test(before);
  return isPlace && part.split(/[-_.]/).every((word) => WORD.test(word));
}
