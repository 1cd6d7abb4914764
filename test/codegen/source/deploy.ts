import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { stringify } from "yaml";
import { compile, configure } from "../../graph-node/build.js";
import { indexedBlock, startChain } from "../../graph-node/chain.js";
import { listenAsIpfs, startNode } from "../../graph-node/node.js";
import { startPostgres } from "../../graph-node/postgres.js";
import { Supervisor } from "../../graph-node/supervisor.js";

/** A subgraph's own schema, and the rows of each type that its first block saves. */
export interface Source {
  readonly schema: string;
  readonly rows?: Readonly<Record<string, readonly Record<string, string | number>[]>>;
}

/** A graph-node that serves a subgraph for each source. */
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

/** Saves the rows of the source whose index is in the deployment's context. */
function mapping(sources: readonly Source[]): string {
  const branches = sources.map(({ rows = {} }, index) => {
    const saves = Object.entries(rows).flatMap(([type, list]) =>
      list.map((row) => {
        const sets = Object.entries(row).map(
          ([name, value]) =>
            `row.set${typeof value === "number" ? "I32" : "String"}("${name}", ${JSON.stringify(value)});`,
        );
        return `{ const row = new Entity(); ${sets.join(" ")} store.set("${type}", "${row.id}", row); }`;
      }),
    );
    return `if (source == ${index}) { ${saves.join("\n")} }`;
  });
  return `import { Entity, dataSource, store } from "@graphprotocol/graph-ts";
    export function handleBlock(_: usize): void {
      const source = dataSource.context().getI32("source");
      ${branches.join("\n")}
    }`;
}

/** Compiling is most of a start, so one mapping is compiled, and given each schema in turn. */
async function build(supervisor: Supervisor, sources: readonly Source[]): Promise<string[]> {
  const at = (...path: string[]) => join(supervisor.folder, ...path);
  const files = {
    "subgraph.yaml": manifest(),
    "schema.graphql": "type Row @entity(immutable: true) { id: ID! }",
    "abi.json": "[]",
    "mapping.ts": mapping(sources),
  };
  await mkdir(at("source"));
  for (const [name, text] of Object.entries(files)) await writeFile(at("source", name), text);
  await compile(supervisor, at("source"), at("compiled"));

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
  for (const [index, { schema }] of sources.entries()) {
    manifests.push(configure(at("compiled"), at(`schema-${index}`), {}, { source: index }));
    await writeFile(at(`schema-${index}/build/schema.graphql`), schema);
  }
  return manifests;
}

/** Starts a graph-node, and deploys a subgraph for each source. */
export async function deploy(sources: readonly Source[]): Promise<Deployments> {
  const ipfs = await listenAsIpfs();
  const supervisor = new Supervisor();
  const stop = () => supervisor.stop().finally(() => ipfs.close());
  try {
    const [manifests, [database = ""], chain] = await Promise.all([
      build(supervisor, sources),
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
