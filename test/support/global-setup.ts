import { readFileSync } from "node:fs";
import type { TestProject } from "vitest/node";
import { whyNoServer } from "../graph-node/binaries.js";
import { indexedBlock } from "../graph-node/chain.js";
import { startTestServers, type TestServers } from "../graph-node/test-servers.js";

declare module "vitest" {
  interface ProvidedContext {
    servers: TestServers | undefined;
    whyNoServer: string | undefined;
  }
}

async function runningServers(file: string): Promise<TestServers> {
  try {
    const servers = JSON.parse(readFileSync(file, "utf8")) as TestServers;
    await indexedBlock(servers.standard);
    return servers;
  } catch (cause) {
    const problem = `TYPED_SUBGRAPH_STACK names ${file}, which describes no running stack.`;
    throw new Error(`${problem} Run "npm run stack", or unset the variable.`, { cause });
  }
}

/** Starts the servers once for the whole run, unless `TYPED_SUBGRAPH_STACK` names running ones. */
export default async function setup(project: TestProject) {
  const file = process.env.TYPED_SUBGRAPH_STACK;
  if (file) return project.provide("servers", await runningServers(file));

  const reason = whyNoServer();
  if (reason) {
    console.warn(reason);
    return project.provide("whyNoServer", reason);
  }

  const { servers, stop } = await startTestServers();
  project.provide("servers", servers);
  return stop;
}
