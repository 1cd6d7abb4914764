import { CommandError } from "./command.js";

/** The environment variable that holds the API key. A flag would show in the process list. */
export const API_KEY_VARIABLE = "GRAPH_API_KEY";

/** What a request to an endpoint authenticates with. */
export interface Credentials {
  readonly headers: Record<string, string>;
  readonly apiKey: string | undefined;
}

/** Reads each `--header "Name: value"`, and the API key from the environment. */
export function readCredentials(headerFlags: readonly string[]): Credentials {
  const headers = headerFlags.map((flag): [string, string] => {
    const [, name, value] = /^\s*([^\s:]+)\s*:([^]*)$/.exec(flag) ?? [];
    if (!name) throw new CommandError('Write each header as --header "Name: value".');
    return [name, value!.trim()];
  });
  return {
    headers: Object.fromEntries(headers),
    apiKey: process.env[API_KEY_VARIABLE]?.trim() || undefined,
  };
}
