export { OutsideChainError, type Blocks, type LookupOptions } from "./blocks.js";
export { entityBlocks, type EntityBlocksOptions } from "./entity-blocks.js";
export { history, type HistoryStep } from "./history.js";
export type { AtBlocks, AtTimes, HistoryOptions } from "./options.js";
export { RpcError, type Eip1193Provider, type RpcOptions } from "./rpc.js";
export { rpcBlocks } from "./rpc-blocks.js";
