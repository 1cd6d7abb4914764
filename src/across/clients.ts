import type { Client } from "../client/client-type.js";

/** A client for each source, by the source's name. */
export type Clients<Name extends string = string> = { readonly [Source in Name]: Client };

/** Options for every source, or a function that gives those of one. */
export type PerSource<Name extends string, Options> = Options | ((source: Name) => Options);

/** The options of a call as its last parameter: required when one of the variables is. */
export type PerSourceParameter<Name extends string, Variables, Options> =
  Record<never, never> extends Variables
    ? [options?: PerSource<Name, Options>]
    : [options: PerSource<Name, Options & { readonly variables: Variables }>];

/** One source of a call. */
export interface Source<Options> {
  readonly name: string;
  readonly client: Client;
  readonly options: Options;
}

/** Whether a value is one or more clients by name, and so not itself a client. */
export function isClients(value: unknown): value is Clients {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return false;
  const members = Object.values(value);
  return members.length > 0 && members.every(isClient);
}

/** Pairs each client with its options, in the order of the names. */
export function sourcesOf<Options extends object>(
  clients: Clients,
  options: PerSource<string, Options> | undefined,
): Source<Partial<Options>>[] {
  if (!isClients(clients)) {
    const isRecord = clients && !isClient(clients) && !Array.isArray(clients);
    const stray = isRecord && Object.keys(clients).find((name) => !isClient(clients[name]));
    const problem = stray ? `The source ${stray} is no client` : "Expected clients by name";
    throw new TypeError(`${problem}. Pass an object like { base: createClient({ url }) }.`);
  }
  return Object.entries(clients).map(([name, client]) => {
    const own = typeof options === "function" ? options(name) : options;
    // A promise would read as no options, and the query would run at the wrong block.
    if (own instanceof Promise) {
      throw new TypeError("The options cannot be a promise. Await what they need before the call.");
    }
    return { name, client, options: own ?? {} };
  });
}

function isClient(value: unknown): boolean {
  return typeof (value as Partial<Client> | undefined)?.execute === "function";
}
