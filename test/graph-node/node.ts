import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { installed } from "./binaries.js";
import { freePort } from "./ports.js";
import type { Supervisor } from "./supervisor.js";

/** What one graph-node runs on. */
export interface NodeOptions {
  readonly name: string;
  readonly manifests: readonly string[];
  readonly database: string;
  readonly chain: string;
  readonly ipfs: Server;
  readonly env?: Readonly<Record<string, string>>;
}

const defaults = {
  ETHEREUM_POLLING_INTERVAL: "100",
  GRAPH_ALLOW_NON_DETERMINISTIC_FULLTEXT_SEARCH: "true",
  GRAPH_LOG: "info",
  // After an idle spell the cached head outlives a new block, which then waits 30 s to be indexed.
  GRAPH_STORE_DISABLE_CHAIN_HEAD_PTR_CACHE: "true",
  GRAPH_CHAIN_HEAD_WATCHER_TIMEOUT: "2",
};

/** graph-node probes an IPFS gateway, by default a public one, though it reads subgraphs from disk. */
export async function listenAsIpfs(): Promise<Server> {
  const server = createServer((_, response) => response.writeHead(412).end());
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return server;
}

/** Starts a graph-node, and resolves to the URL that each manifest will be served at. */
export async function startNode(supervisor: Supervisor, options: NodeOptions): Promise<string[]> {
  const port = await freePort();
  const flags = {
    manifests: options.manifests.join(","),
    "postgres-url": options.database,
    "database-dir": supervisor.folder,
    "ethereum-rpc": `local:${options.chain}`,
    ipfs: `http://127.0.0.1:${(options.ipfs.address() as AddressInfo).port}`,
    "http-port": port,
    "admin-port": await freePort(),
    "index-node-port": await freePort(),
    "metrics-port": await freePort(),
  };
  const args = Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
  // Nothing is inherited: a GRAPH_* or proxy variable of the user's would change the server.
  const env = { ...defaults, ...options.env };
  supervisor.start(options.name, installed("gnd", "bin/gnd"), ["dev", ...args], { env });
  return options.manifests.map((_, i) => `http://127.0.0.1:${port}/subgraphs/name/subgraph-${i}`);
}
