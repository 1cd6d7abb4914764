import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { stringify } from "yaml";
import { compile, configure } from "../../graph-node/build.js";
import { indexedBlock, startChain } from "../../graph-node/chain.js";
import { listenAsIpfs, startNode } from "../../graph-node/node.js";
import { startPostgres } from "../../graph-node/postgres.js";
import { Supervisor } from "../../graph-node/supervisor.js";

/** A graph-node that serves schemas with no rows. */
export interface Deployments {
  /** The endpoint of each schema. */
  readonly urls: readonly string[];
  /** The endpoint of a subgraph that never gets past its first block. */
  readonly unsynced: string;
  stop(): Promise<void>;
}

function manifest(): string {
  const mapping = {
    kind: "ethereum/events",
    apiVersion: "0.0.9",
    language: "wasm/assemblyscript",
    file: "./mapping.ts",
    entities: [],
    abis: [{ name: "Clock", file: "./abi.json" }],
    blockHandlers: [{ handler: "handleBlock" }],
  };
  const source = { abi: "Clock", address: `0x${"1".padStart(40, "0")}`, startBlock: 1 };
  return stringify({
    specVersion: "1.2.0",
    features: ["fullTextSearch"],
    schema: { file: "./schema.graphql" },
    dataSources: [{ kind: "ethereum/contract", name: "Clock", network: "local", source, mapping }],
  });
}

/** Compiling is most of a start, so one idle mapping is compiled, and given each schema in turn. */
async function build(supervisor: Supervisor, schemas: readonly string[]): Promise<string[]> {
  const at = (...path: string[]) => join(supervisor.folder, ...path);
  const files = {
    "subgraph.yaml": manifest(),
    "schema.graphql": "type Row @entity(immutable: true) { id: ID! }",
    "abi.json": "[]",
    "mapping.ts": "export function handleBlock(_: usize): void {}",
  };
  await mkdir(at("idle"));
  for (const [name, text] of Object.entries(files)) await writeFile(at("idle", name), text);
  await compile(supervisor, at("idle"), at("compiled"));

  const unsynced = configure(at("compiled"), at("unsynced"), {}, {});
  // With no block before its first, and no such handler, it has nothing indexed to answer from.
  for (const path of [unsynced, at("unsynced/build/subgraph.yaml")]) {
    const text = await readFile(path, "utf8");
    await writeFile(
      path,
      text.replace("startBlock: 1", "startBlock: 0").replace("handleBlock", "no"),
    );
  }
  const manifests = [unsynced];
  for (const [index, schema] of schemas.entries()) {
    manifests.push(configure(at("compiled"), at(`schema-${index}`), {}, {}));
    await writeFile(at(`schema-${index}/build/schema.graphql`), schema);
  }
  return manifests;
}

/** Starts a graph-node, and deploys a subgraph for each source schema. */
export async function deploy(schemas: readonly string[]): Promise<Deployments> {
  const ipfs = await listenAsIpfs();
  const supervisor = new Supervisor();
  const stop = () => supervisor.stop().finally(() => ipfs.close());
  try {
    const [manifests, [database = ""], chain] = await Promise.all([
      build(supervisor, schemas),
      startPostgres(supervisor, 1),
      startChain(supervisor, 1),
    ]);
    const options = { name: "graph-node", manifests, database, chain, ipfs };
    const [unsynced = "", ...urls] = await startNode(supervisor, options);
    for (const url of urls) await supervisor.until(url, async () => !!(await indexedBlock(url)));
    return { urls, unsynced, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
