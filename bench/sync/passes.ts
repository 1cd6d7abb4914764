// The requests and bytes of each kind of pass over 100,000 vaults, as a proxy counts them.
import { join } from "node:path";
import { createClient } from "typed-subgraph";
import { duckdbStore, postgresStore } from "typed-subgraph/databases";
import { mirror, sync, type Store } from "typed-subgraph/sync";
import { query } from "../../generated/dex.js";
import { runSql } from "../../test/graph-node/postgres.js";
import type { Stack } from "../../test/graph-node/start-stack.js";
import { withProxy } from "../../test/support/proxy.js";
import { inTemporaryFolder, round } from "../measure.js";

const open = query((q) =>
  q.vaults({ first: Infinity, where: { status: "Open" } }, (v) => v.id.debt.owner((o) => o.id)),
);

export async function measurePasses(stack: Stack): Promise<void> {
  const schema = `bench_${process.pid}`;
  await runSql(stack.postgresUrl, `create schema ${schema}`);
  await withProxy(stack.url, {}, (proxy) =>
    inTemporaryFolder(async (folder) => {
      const client = createClient({ url: proxy.url });
      // The vaults were all made in 48 blocks. With this finality they are old, as most rows are.
      const finality = 8;
      await stack.mine(finality + 2);
      const snapshots = mirror(client, open, { interval: 1, finality });
      const young = mirror(client, open, { interval: 1, finality: 1000 });
      const syncing = (store: Store) => () =>
        sync(client, store, { entities: ["Vault"], finality });
      const copies = Object.entries({
        mirror: () => snapshots.next(),
        "mirror with no final row": () => young.next(),
        DuckDB: syncing(duckdbStore(join(folder, "dex.duckdb"))),
        Postgres: syncing(postgresStore(`${stack.postgresUrl}?options=-csearch_path%3D${schema}`)),
      });
      const moves = Object.entries({
        first: async () => {},
        idle: async () => {},
        "a block": () => stack.mine(),
        "another block": () => stack.mine(),
        "five blocks": () => stack.mine(5),
        "a reorg of two": () => stack.reorg(2),
      });

      const table: Record<string, object> = {};
      const firstBytes = new Map<string, number>();
      for (const [move, make] of moves) {
        await make();
        for (const [name, pass] of copies) {
          if (move === "idle" && name.startsWith("mirror")) continue; // It yields nothing then.
          proxy.clear();
          const start = performance.now();
          await pass();
          const seconds = round((performance.now() - start) / 1000);
          const sent = proxy.requests.reduce((sum, { text }) => sum + text.length, 0);
          const bytes = proxy.requests.reduce((sum, it) => sum + it.responseBytes, sent);
          if (!firstBytes.has(name)) firstBytes.set(name, bytes);
          const share = `1/${Math.round(firstBytes.get(name)! / bytes)}`;
          table[`${name}, ${move}`] = {
            requests: proxy.requests.length,
            bytes,
            sent,
            share,
            seconds,
          };
        }
      }
      console.log("Passes over 100,000 vaults. A block writes ten and removes two");
      console.table(table);
    }),
  );
}
