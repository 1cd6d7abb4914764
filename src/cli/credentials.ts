import type { Fetch } from "../http/post.js";
import {
  API_KEY_VARIABLE,
  URL_VARIABLE,
  endpointOf,
  isSameUrl,
  readSettings,
  type FoundEndpoint,
} from "../node/find-endpoint.js";
import { transportIfProxied } from "../node/proxy.js";
import { CommandError } from "./command.js";
import { warn } from "./failure.js";

export { API_KEY_VARIABLE, URL_VARIABLE };

/** The end of a command's `--help`, on the variables that {@link readEndpoint} reads. */
export const ENVIRONMENT_HELP = `Environment, or else .env:
  ${URL_VARIABLE}           The endpoint, where no option names one
  ${API_KEY_VARIABLE}          Sent as a bearer token. From .env, it goes only to The Graph's
                         gateway or to a URL in that file`;

/** How a command reaches a server. These are options of `createClient`, to be passed on together. */
export interface CommandEndpoint {
  readonly url: string[];
  readonly headers: Record<string, string>;
  readonly apiKey: string | undefined;
  /** Honours `HTTPS_PROXY`, and keeps `apiKey` from a URL that may not have it. Never replace it. */
  readonly fetch: Fetch | undefined;
}

/**
 * Turns what a user typed into one client's URLs and credentials.
 *
 * @param sources URLs, subgraph ids or `Qm…` hashes of one deployment. None means `SUBGRAPH_URL`.
 * @param headerFlags Each `--header "Name: value"`.
 * @param flag The option that gave `sources`, for errors.
 */
export async function readEndpoint(
  sources: readonly string[],
  headerFlags: readonly string[],
  flag = "--url",
): Promise<CommandEndpoint> {
  const headers = readHeaders(headerFlags);
  const settings = readSettings({ onWarning: warn });
  const [given, label] = sources.length
    ? [sources, flag]
    : [settings.defaultSource ? [settings.defaultSource] : [], URL_VARIABLE];
  if (given.length === 0) {
    throw new CommandError(`Give ${flag} URL, or set ${URL_VARIABLE}. See --help for examples.`);
  }
  const endpoints = given.map((source) => endpointOf(source, label, settings, headers));
  const transport = await transportIfProxied();
  const isKeyWithheld = settings.key && endpoints.some(({ apiKey }) => !apiKey);
  return {
    url: endpoints.map(({ url }) => url),
    headers,
    apiKey: endpoints.find(({ apiKey }) => apiKey)?.apiKey,
    fetch: isKeyWithheld ? withholdingKey(endpoints, transport ?? fetch) : transport,
  };
}

/** Reads each `--header "Name: value"`. */
export function readHeaders(flags: readonly string[]): Record<string, string> {
  return Object.fromEntries(
    flags.map((flag) => {
      const [, name, value] = /^\s*([\w!#$%&*+.^|~-]+)\s*:([^]*)$/.exec(flag) ?? [];
      if (name) return [name, value!.trim()];
      throw new CommandError('Write each header as --header "Name: value", in straight quotes.');
    }),
  );
}

/** A client has one key for all its URLs, so this takes it out of requests to those that have none. */
function withholdingKey(endpoints: readonly FoundEndpoint[], send: Fetch): Fetch {
  const keyed = endpoints.filter(({ apiKey }) => apiKey);
  let hasWarned = false;
  return async (url, init) => {
    if (keyed.some((it) => isSameUrl(it.url, url))) return send(url, init);
    const headers = [...new Headers(init.headers)].filter(
      ([, value]) => !keyed.some(({ apiKey }) => value === `Bearer ${apiKey}`),
    );
    const response = await send(url, { ...init, headers: Object.fromEntries(headers) });
    if (!hasWarned && (response.status === 401 || response.status === 403)) {
      hasWarned = true;
      warn(
        `${API_KEY_VARIABLE} in .env was not sent to ${new URL(url).origin}. ` +
          "To send it, put the endpoint's URL in .env too, or set the key in the environment.",
      );
    }
    return response;
  };
}
