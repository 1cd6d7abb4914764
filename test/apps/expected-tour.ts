import { model } from "../graph-node/model.js";

const { swaps } = model();
const total = swaps.slice(0, 2500).reduce((sum, { amount }) => sum + BigInt(amount), 0n);

/** What `programs/tour.ts` gives. */
export const expectedTour = {
  sums: Array(9).fill(String(total)),
  areEntities: true,
  block: 64,
  count: swaps.filter(({ side }) => side === "Buy").length,
  csv: "index\n0\n1\n",
  stopped: "AbortError",
};
