import { join } from "node:path";
import { whyNoServer } from "./binaries.js";
import { compile, configure, exchangeFolder, type Subgraph } from "./build.js";
import { controlChain, indexedBlock, startChain, type Chain } from "./chain.js";
import { listenAsIpfs, startNode } from "./node.js";
import { runSql, startPostgres } from "./postgres.js";
import { sizes, type Size } from "./sizes.js";
import { Supervisor } from "./supervisor.js";

/** graph-node's environment variables. */
export type Environment = Readonly<Record<string, string>>;

/** What a stack serves, and how. */
export interface StackOptions {
  /** By default, the exchange alone. */
  readonly subgraphs?: readonly Subgraph[];
  /** The size of the exchange. By default, `sizes.test`. */
  readonly size?: Size;
  /** The length of the chain at the start. By default, the size's. */
  readonly blocks?: number;
  readonly env?: Environment;
  /** Further graph-nodes that serve the same subgraphs, each with an environment of its own. */
  readonly replicas?: readonly Environment[];
}

/** A chain, Postgres and graph-node, running and synced. */
export interface Stack extends Chain {
  /** The endpoint of the first subgraph. */
  readonly url: string;
  /** The endpoint of each subgraph. */
  readonly urls: readonly string[];
  /** For each replica, the endpoint of each subgraph. */
  readonly replicas: readonly (readonly string[])[];
  readonly chainUrl: string;
  /** The URL of the first graph-node's database, whose user may make others. */
  readonly postgresUrl: string;
  /** Holds the logs until the stack stops. */
  readonly folder: string;
  /** Ends every process and removes every file. A signal or the end of this process does too. */
  stop(): Promise<void>;
}

async function build(supervisor: Supervisor, subgraphs: readonly Subgraph[], size: Size) {
  const folders = [...new Set(subgraphs.map(({ folder = exchangeFolder }) => folder))];
  const compiled = (folder: string) => join(supervisor.folder, `source-${folders.indexOf(folder)}`);
  await Promise.all(folders.map((folder) => compile(supervisor, folder, compiled(folder))));
  return subgraphs.map((subgraph, index) => {
    const { folder = exchangeFolder, failAt = 0 } = subgraph;
    const to = join(supervisor.folder, `subgraph-${index}`);
    return configure(compiled(folder), to, subgraph, { ...size, failAt });
  });
}

/** Starts a real graph-node on free ports, and resolves once it has indexed every subgraph. */
export async function startStack(options: StackOptions = {}): Promise<Stack> {
  const reason = whyNoServer();
  if (reason) throw new Error(reason);

  const { subgraphs = [{}], size = sizes.test, blocks = size.blocks } = options;
  const environments = [options.env, ...(options.replicas ?? [])];
  const ipfs = await listenAsIpfs();
  const supervisor = new Supervisor();
  const stop = () => supervisor.stop().finally(() => ipfs.close());

  try {
    const [manifests, databases, chain] = await Promise.all([
      build(supervisor, subgraphs, size),
      startPostgres(supervisor, environments.length),
      startChain(supervisor, blocks),
    ]);
    const nodes = await Promise.all(
      databases.map((database, index) => {
        const [name, env] = [`graph-node-${index}`, environments[index]];
        return startNode(supervisor, { name, manifests, database, chain, ipfs, env });
      }),
    );
    for (const url of nodes.flat()) {
      await supervisor.until(url, async () => (await indexedBlock(url))?.number === blocks);
    }
    // Or else query plans would change whenever Postgres got round to it, as in mid-benchmark.
    await Promise.all(databases.map((database) => runSql(database, "vacuum analyze")));
    const [urls = [], ...replicas] = nodes;
    const { folder } = supervisor;
    const controls = controlChain(chain, nodes.flat());
    const places = { url: urls[0] ?? "", urls, replicas, chainUrl: chain, folder };
    return { ...controls, ...places, postgresUrl: databases[0] ?? "", stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
