import { isGateway, isGatewayId } from "../http/gateway.js";
import { EndpointError, endpointUrl } from "./endpoint-url.js";
import { readEnvFile } from "./env-file.js";

/** The variable that holds the API key. A flag would show in the process list. */
export const API_KEY_VARIABLE = "GRAPH_API_KEY";

/** The variable that holds the endpoint, for when none is named. */
export const URL_VARIABLE = "SUBGRAPH_URL";

/** Options of {@link findEndpoint}. */
export interface FindEndpointOptions {
  /** The folder whose `.env` is read. The default is the current one. */
  readonly cwd?: string | undefined;
  /** Hears of a `.env` that cannot be read. The default is `console.warn`. */
  readonly onWarning?: ((message: string) => void) | undefined;
}

/** An endpoint, and the key that may be sent to it. */
export interface FoundEndpoint {
  readonly url: string;
  readonly apiKey: string | undefined;
}

/** The variables of the environment, and behind them those of `.env`. */
export interface Settings {
  /** The endpoint for when none is named, as it was written. */
  readonly defaultSource: string | undefined;
  /** The key as it was written. Send only what `keyFor` gives. */
  readonly key: string | undefined;
  /** The key that may be sent to `url`. */
  keyFor(url: string): string | undefined;
}

/**
 * Finds an endpoint and its key as the commands do. `source` is a URL, a subgraph's id or a `Qm…`
 * hash, and defaults to `SUBGRAPH_URL`. That and `GRAPH_API_KEY` come from the environment, or else
 * from `.env`. A key from that file goes only to The Graph's gateway, or to a URL in the same file.
 *
 * @throws {EndpointError} when there is no endpoint, or the URL or the key is malformed.
 */
export function findEndpoint(source?: string, options: FindEndpointOptions = {}): FoundEndpoint {
  const settings = readSettings(options);
  const given = source ?? settings.defaultSource;
  if (!given) {
    throw new EndpointError(
      `Set ${URL_VARIABLE} to the subgraph's endpoint, in the environment or in .env.`,
    );
  }
  return endpointOf(given, source === undefined ? URL_VARIABLE : "The endpoint", settings);
}

/** Reads the environment and `.env`. */
export function readSettings({
  cwd = process.cwd(),
  onWarning = console.warn,
}: FindEndpointOptions = {}): Settings {
  const file = readEnvFile(cwd, onWarning);
  const ownKey = process.env[API_KEY_VARIABLE]?.trim();
  const fileKey = file.get(API_KEY_VARIABLE);
  const listed = [...file.values()].flatMap((value) => [value, ...value.split(/[\s,]+/)]);
  return {
    defaultSource: process.env[URL_VARIABLE]?.trim() || file.get(URL_VARIABLE) || undefined,
    key: ownKey || fileKey || undefined,
    keyFor(url) {
      if (ownKey) return checkedKey(ownKey, API_KEY_VARIABLE);
      const isTrusted = isGateway(new URL(url)) || listed.some((value) => isSameUrl(value, url));
      return fileKey && isTrusted ? checkedKey(fileKey, `${API_KEY_VARIABLE} in .env`) : undefined;
    },
  };
}

/** The endpoint that `source` names, which errors call `label`. */
export function endpointOf(
  source: string,
  label: string,
  settings: Pick<Settings, "keyFor">,
  headers: Readonly<Record<string, string>> = {},
): FoundEndpoint {
  const url = endpointUrl(source, label);
  const apiKey = settings.keyFor(url);
  const isAuthorized = apiKey || Object.keys(headers).some((name) => /^authorization$/i.test(name));
  if (!isAuthorized && isGatewayId(source.trim())) {
    throw new EndpointError(
      `${label} is an id on The Graph's gateway, which needs a key. ` +
        `Set ${API_KEY_VARIABLE}, in the environment or in .env.`,
    );
  }
  return { url, apiKey };
}

/** Whether two texts are one URL, whatever their host's letter case or a closing slash. */
export function isSameUrl(first: string, second: string): boolean {
  const normal = (url: string): string => new URL(url).href.replace(/\/$/, "");
  return URL.canParse(first) && URL.canParse(second) && normal(first) === normal(second);
}

function checkedKey(key: string, label: string): string {
  const prefix = /^(?:authorization:\s*)?bearer(?=\s|$)/i.exec(key)?.[0];
  if (prefix) {
    throw new EndpointError(`${label} starts with "${prefix}". Set it to the key alone.`);
  }
  if (/[^!-~]|^["'`<[{]/.test(key)) {
    throw new EndpointError(
      `${label} holds a space, a quote or another character that no key has. Set it to the key alone.`,
    );
  }
  return key;
}
