import { createClient } from "../client/client.js";
import type { Client } from "../client/client-type.js";
import type { ClientOptions, QueryOptions } from "../client/options.js";
import type { OptionsParameter } from "../execution/options.js";
import type { Query } from "../selection/query.js";
import type { Data } from "../transform/transform.js";

/** A bearer token, or a user and password for basic authentication. */
export type Auth =
  { readonly token: string } | { readonly username: string; readonly password: string };

/** A client's options, and `auth`. */
export interface ExecutorOptions extends ClientOptions {
  readonly auth?: Auth;
}

/** The `execute` of a client with these options. */
export function executor({ auth, ...options }: ExecutorOptions): Client["execute"] {
  if (!auth) return createClient(options).execute;
  const authorization =
    "token" in auth ? `Bearer ${auth.token}` : basic(auth.username, auth.password);
  const { headers } = options;
  return createClient({
    ...options,
    headers: async () => ({
      ...(typeof headers === "function" ? await headers() : headers),
      authorization,
    }),
  }).execute;
}

/** Sends GraphQL text as it is, with no client to keep, and gives its data undecoded. */
export function execute(text: string, options: ExecutorOptions & QueryOptions): Promise<Data>;

/** Runs one query with no client to keep. For more than one, a client remembers the server's caps. */
export function execute<Result, Variables>(
  query: Query<Result, Variables>,
  options: ExecutorOptions &
    NonNullable<OptionsParameter<Variables, QueryOptions<NoInfer<Variables>>>[0]>,
): Promise<Result>;

export async function execute(
  query: Query<unknown, unknown> | string,
  options: ExecutorOptions & QueryOptions<unknown>,
): Promise<unknown> {
  // The call takes the transforms, or they would run twice.
  return executor({ ...options, transforms: [] })(query as Query<unknown, unknown>, options);
}

function basic(username: string, password: string): string {
  // `btoa` takes one byte for each character, and this spells UTF-8 so with no `TextEncoder`.
  return `Basic ${btoa(unescape(encodeURIComponent(`${username}:${password}`)))}`;
}
