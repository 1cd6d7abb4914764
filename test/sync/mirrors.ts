import { createClient, toPlain } from "typed-subgraph";
import { mirror } from "typed-subgraph/sync";
import { expect } from "vitest";
import { query } from "../../generated/dex.js";
import { scan, scanTraders } from "./scan.js";

export const openVaults = query((q) =>
  q.vaults({ first: Infinity, where: { status: "Open" } }, (v) => v.id.debt.keeper((k) => k.id)),
);

/** What `openVaults` should hold. */
export async function scanOpenVaults(url) {
  const keepers = await scanTraders(url, "vaults", "keeper");
  const rows = await scan(url, "vaults", "id debt", "status: Open");
  return rows.map((row) => ({
    ...row,
    keeper: keepers.has(row.id) ? { id: keepers.get(row.id) } : null,
  }));
}

/** A snapshot's rows as plain data, in the order of hex ids. */
export function plainRows({ rows }) {
  return toPlain([...rows.values()]).sort((a, b) => (a.id < b.id ? -1 : 1));
}

/** A mirror that is moved on by hand. It checks that each snapshot tells how it differs. */
export function stepMirror(url, list, options = {}, clientOptions = {}) {
  const client = createClient({ url, retryDelay: 1, ...clientOptions });
  const snapshots = mirror(client, list, { interval: 1, ...options });
  let before = new Map();
  return async () => {
    const { value: snapshot } = await snapshots.next();
    const { rows, changed, removed } = snapshot;
    const differs = (row) => JSON.stringify(row) !== JSON.stringify(before.get(row.id));
    const ids = (some) => some.map(({ id }) => id).sort();
    expect(ids(changed)).toEqual(ids([...rows.values()].filter(differs)));
    expect(removed.toSorted()).toEqual([...before.keys()].filter((id) => !rows.has(id)).sort());
    before = rows;
    return snapshot;
  };
}
