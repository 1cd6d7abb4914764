import { randomSource } from "../support/random.js";

/** A stretch of a chain: so many blocks, so many seconds apart on average. */
type Era = [blocks: number, seconds: number, kind?: "mined" | "missed"];

/** A chain that is too long to run, as an EIP-1193 provider that counts its calls. */
export function computedChain(eras: Era[], genesis = 1_438_269_973) {
  const { int, chance } = randomSource(7);
  const length = eras.reduce((sum, [blocks]) => sum + blocks, 0);
  const times = new Uint32Array(length);
  let [number, clock] = [0, genesis];
  for (const [blocks, seconds, kind] of eras) {
    for (let left = blocks; left > 0; left--) {
      times[number++] = clock;
      if (kind === "mined") clock -= seconds * Math.log(int(1, 1e6) / 1e6);
      else clock += kind === "missed" && chance(0.02) ? 2 * seconds : seconds;
    }
  }
  const chain = {
    times,
    head: length - 1,
    calls: 0,
    async request({ params: [tag] }) {
      chain.calls++;
      const block = tag === "latest" ? chain.head : Number(tag);
      if (block > chain.head) return null;
      return { number: `0x${block.toString(16)}`, timestamp: `0x${times[block].toString(16)}` };
    },
  };
  return chain;
}
