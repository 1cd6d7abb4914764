// Each pool's change in volume over the last 24 hours, on two chains.
//   MAINNET_URL=… MAINNET_RPC=… BASE_URL=… BASE_RPC=… npx tsx examples/two-chains.ts
import { createClient, metadataOf } from "typed-subgraph";
import { across } from "typed-subgraph/across";
import { rpcBlocks } from "typed-subgraph/history";
import { query } from "../generated/dex.js";

const { MAINNET_URL, MAINNET_RPC, BASE_URL, BASE_RPC } = process.env;
const clients = {
  mainnet: createClient({ url: MAINNET_URL! }),
  base: createClient({ url: BASE_URL! }),
};
const blocks = { mainnet: rpcBlocks(MAINNET_RPC!), base: rpcBlocks(BASE_RPC!) };
const volumes = query((q) => q.pools({ first: Infinity }, (p) => p.id.volume));

const { results } = await across(clients, volumes);
for (const chain of ["mainnet", "base"] as const) {
  const dayBefore = new Date((metadataOf(results[chain]).block!.timestamp! - 86_400) * 1000);
  const past = await clients[chain].execute(volumes, { block: await blocks[chain].at(dayBefore) });
  const before = new Map(past.pools.map(({ id, volume }) => [id, volume]));
  for (const { id, volume } of results[chain].pools) {
    console.log(chain, id, volume.minus(before.get(id) ?? 0).toFixed());
  }
}
