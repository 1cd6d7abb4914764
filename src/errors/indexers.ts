import { meaningOf, UNKNOWN, weightiest, type Diagnosis } from "./meanings.js";

/** An indexer that is more blocks than this behind will not catch up within a request's retries. */
const STUCK = 20;

const FAILED_BEHIND_GATEWAY: Diagnosis = {
  code: "indexing-error",
  remedy:
    'The subgraph has failed, and the gateway drops its answers even with subgraphError: "allow". ' +
    "Ask for a block before the failure, or use a graph-node directly.",
};

/**
 * Says what the gateway's `bad indexers` means. It lists every indexer with its reason. One that is
 * dead or stuck says nothing about the request, so it counts only if all are.
 */
export function meaningOfIndexers(message: string): Diagnosis {
  // Older gateways send a list with no addresses.
  const separator = message.startsWith("bad indexers: [")
    ? /(?:\[|, )(?=Timeout|\w+\()/
    : /(?:\{|, ?)\s*0x[\da-f]+: /i;
  const entries = message.split(separator).slice(1);
  const newest = entries.reduce((most, it) => Math.max(most, ...blocksIn(it).filter(Boolean)), 0);
  const telling: Diagnosis[] = [];
  const stuck: Diagnosis[] = [];
  for (const entry of entries) {
    const [missing, head] = blocksIn(entry);
    const [, relayed, said] =
      /^BadResponse\((unattestable response: |no attestation: )?([^]*)/.exec(entry) ?? [];
    if (missing! > head!) {
      (newest - head! > STUCK ? stuck : telling).push({ code: "not-indexed", head });
    } else if (entry.startsWith("Unavailable(missing block")) {
      telling.push({ code: missing! >= 0 ? "pruned" : "unknown-block" });
    } else if (entry.startsWith("Unavailable(too far behind")) {
      stuck.push({ code: "not-indexed" });
    } else if (/^(Timeout|BadResponse\((408|504|524)\))/.test(entry)) {
      telling.push({ code: "timeout" });
    } else if (said) {
      const meaning = meaningOf(said.replace(/\)[,}\] ]*$/, ""));
      // One that lacks the subgraph, or fails before its graph-node has a say, is as good as dead.
      const dead = meaning === UNKNOWN ? !relayed : /^(auth|not-found)$/.test(meaning.code);
      if (!dead) telling.push(meaning.code === "indexing-error" ? FAILED_BEHIND_GATEWAY : meaning);
    }
  }
  return weightiest(telling) ?? weightiest(stuck) ?? { code: "unavailable" };
}

/** The block that an indexer lacks and its latest, or `NaN` for one that it does not name. */
function blocksIn(entry: string): number[] {
  const [, missing, latest] =
    /^Unavailable\(missing block: (\d+)(?:, latest: (\d+))?/.exec(entry) ?? [];
  return [Number(missing), Number(latest)];
}
