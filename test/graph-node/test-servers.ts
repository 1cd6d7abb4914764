import { limits } from "./limits.js";
import { sizes } from "./sizes.js";
import { startStack } from "./start-stack.js";

/** Where the servers of a test run are. It is plain data, so that it can pass between processes. */
export interface TestServers {
  /** The exchange with no effective cap: the oracle. */
  readonly unlimited: string;
  /** The same rows, with `first` up to 1,000 and `skip` up to 5,000. */
  readonly standard: string;
  /** The same rows, with `first` up to 50 and `skip` up to 100. */
  readonly capped: string;
  /** The same rows, with limits on complexity and result size that a full page breaks. */
  readonly strict: string;
  /** A tiny exchange on a chain that moves, with pruning on. */
  readonly live: string;
  /** Another deployment of `live`, with the same rows. */
  readonly twin: string;
  /** A deployment of `live` with non-fatal errors, whose handler failed at block `failedBlock`. */
  readonly failing: string;
  readonly liveChain: string;
}

/** The block at which the `failing` deployment's handler fails. */
export const failedBlock = 40;

const liveEnvironment = {
  GRAPH_HISTORY_BLOCKS_OVERRIDE: "20",
  ETHEREUM_REORG_THRESHOLD: "4",
  GRAPH_STORE_WRITE_BATCH_SIZE: "0",
  GRAPH_DISABLE_FAIL_FAST: "true", // Or else any error before the first sync is fatal.
};

/** Starts every server that the tests use. */
export async function startTestServers(): Promise<{ servers: TestServers; stop(): Promise<void> }> {
  const starting = [
    startStack({
      env: limits.unlimited,
      replicas: [limits.standard, limits.capped, limits.strict],
    }),
    startStack({
      size: sizes.tiny,
      env: liveEnvironment,
      subgraphs: [{}, {}, { features: ["nonFatalErrors"], failAt: failedBlock }],
    }),
  ] as const;
  const stop = async () => {
    await Promise.allSettled(starting.map(async (stack) => (await stack).stop()));
  };

  try {
    const [still, moving] = await Promise.all(starting);
    const [standard, capped, strict] = still.replicas.flat() as [string, string, string];
    const [live, twin, failing] = moving.urls as [string, string, string];
    const servers = { unlimited: still.url, standard, capped, strict, live, twin, failing };
    return { servers: { ...servers, liveChain: moving.chainUrl }, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
