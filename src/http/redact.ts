/** Hides credentials in text that may be shown or stored. */
export type Redact = (text: string) => string;

const HARMLESS_HEADERS = /^(content-type|accept|user-agent)$/i;

/**
 * Hides whatever could be a credential in a request: the key, header values, and a URL's user,
 * password and query values. Providers also put keys in the path (`/api/KEY/subgraphs/…`), so long
 * opaque segments go too, unless they follow `/id/` and name the subgraph.
 */
export function createRedactor(
  urls: readonly string[],
  apiKey?: string,
  headers: Readonly<Record<string, string>> = {},
): Redact {
  const secrets = [
    ...Object.entries(headers).map(([name, value]) =>
      HARMLESS_HEADERS.test(name)
        ? ""
        : String(value)
            .trim()
            .replace(/^(Bearer|Basic|token) /i, ""),
    ),
    ...urls.flatMap((url) => [
      ...(/\/\/([^/@]*)@/.exec(url)?.[1]?.split(":") ?? []),
      ...[...url.matchAll(/[?&][^=&]*=([^&#]+)|\/api\/([^/]+)\/(?:subgraphs|deployments)\//g)].map(
        (match) => match[1] ?? match[2]!,
      ),
      ...url
        .split(/\/(?:id|name)\//)[0]!
        .split(/[/?]/)
        .filter((part) => /^[\w-]{20,}$/.test(part)),
    ]),
  ].filter((secret) => secret.length > 5);
  if (apiKey?.trim()) secrets.push(apiKey.trim());
  secrets.sort((a, b) => b.length - a.length);
  return (text) => secrets.reduce((safe, secret) => safe.replaceAll(secret, "[redacted]"), text);
}
