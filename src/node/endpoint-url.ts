import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { gatewayUrl, isGatewayId } from "../http/gateway.js";

/** A URL or a key cannot be used as it was given. The message names the remedy, and holds neither. */
export class EndpointError extends Error {
  override readonly name = "EndpointError";
}

/** What docs and dashboards write in place of a key: `[api-key]`, `<KEY>`, `$API_KEY`, `YOUR_API_KEY`. */
const KEY_PLACEHOLDER =
  /[/=](?:(?:\$?\{+|[[<$])[\w -]*key[\w -]*[\]}>]*|(?:your[_-])?api[_-]key(?:[_-]here)?(?=\/(?:subgraphs|deployments)\/))(?=[/&]|$)/i;

/** Whether text starts as an `http` or `https` URL. */
export function isUrl(text: string): boolean {
  return /^\s*https?:\/\//i.test(text);
}

/** Whether text stands for an endpoint, and not for a file. A file may be named by its IPFS hash. */
export function isEndpoint(text: string, cwd = process.cwd()): boolean {
  return isUrl(text) || (isGatewayId(text.trim()) && !existsSync(resolve(cwd, text)));
}

/** The URL that a user means by a URL, a subgraph's id or a deployment's hash. Errors call it `label`. */
export function endpointUrl(text: string, label: string): string {
  const given = text.trim();
  if (isGatewayId(given)) return gatewayUrl(given);
  if (!isUrl(given)) {
    throw new EndpointError(
      `${label} must start with http:// or https://, unquoted, or be a subgraph's id or Qm… hash.`,
    );
  }
  if (KEY_PLACEHOLDER.test(unescape(given))) {
    throw new EndpointError(
      `${label} still has a placeholder, such as [api-key], where the key goes. ` +
        "Remove that part of the URL and set GRAPH_API_KEY, or put the key in its place.",
    );
  }
  if (/\$\{\w+\}/.test(given)) {
    throw new EndpointError(
      `${label} holds a \${…} that nothing filled in, as happens in .env and in single quotes. ` +
        "Write its value in its place.",
    );
  }
  if (!URL.canParse(given)) {
    throw new EndpointError(`${label} is malformed. Check its host and its port.`);
  }
  return given;
}
