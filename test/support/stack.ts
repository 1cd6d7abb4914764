import { describe, inject } from "vitest";
import { controlChain, type Chain } from "../graph-node/chain.js";
import { withLock } from "../graph-node/lock.js";
import { postJson } from "../graph-node/post.js";
import type { TestServers } from "../graph-node/test-servers.js";
import type {} from "./global-setup.js";

const servers = inject("servers");

/** Whether this run has servers. */
export const hasServer = servers !== undefined;

/** The servers' URLs. Where there is no server they are undefined, and their tests are skipped. */
export const stack = (servers ?? {}) as TestServers;

/** A suite that needs graph-node. Where there is none it is skipped, and its name says why. */
export function describeWithServer(name: string, suite: () => void | Promise<void>): void {
  if (hasServer) describe(name, suite);
  else describe.skip(`${name} (${inject("whyNoServer")})`, suite);
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- its shape is the query's
type Data = any;

/** A GraphQL response as it came. */
export interface RawResponse {
  data?: Data;
  errors?: { message: string }[];
}

/** One plain request, made with none of the library. Resolves to the whole response. */
export function postRaw(url: string, query: string, variables?: object): Promise<RawResponse> {
  return postJson(url, { query, variables });
}

/** One plain request. Resolves to its `data`, and throws if it has errors. */
export async function post(url: string, query: string, variables?: object): Promise<Data> {
  const { data, errors } = await postRaw(url, query, variables);
  if (errors) throw new Error(errors.map(({ message }) => message).join("\n"));
  return data;
}

/** The chain that tests may move, and its deployments. */
export interface LiveChain extends Chain {
  readonly url: string;
  readonly twin: string;
  readonly failing: string;
}

/** Runs `task` as the only user of the live chain, whose head is wherever the last one left it. */
export function withLiveChain<T>(task: (live: LiveChain) => T | Promise<T>): Promise<T> {
  const { live: url, twin, failing, liveChain } = stack;
  const chain = controlChain(liveChain, [url, twin, failing]);
  return withLock(`typed-subgraph ${liveChain}`, () => task({ ...chain, url, twin, failing }));
}
