import type { Client } from "../client/client-type.js";
import { Copier } from "./copier.js";
import { entityPlanner, type EntityOptions } from "./entities.js";
import { follow } from "./follow.js";
import type { CopyOptions, Pass } from "./options.js";
import type { Store } from "./store.js";

/** Options of {@link sync}. */
export interface SyncOptions extends CopyOptions, EntityOptions {
  /** Makes a pass every `interval`, until the `signal` fires or an error lasts. */
  readonly follow?: boolean;
  /** Runs after the first pass, and after each later one that was not idle. It is awaited. */
  readonly onPass?: (pass: Pass) => unknown;
}

/**
 * Makes one pass, after which the store has a table for each entity that equals the server's rows
 * at the block that it gives. If it throws, those tables are as they were.
 */
export async function sync(client: Client, store: Store, options: SyncOptions = {}): Promise<Pass> {
  const planner = entityPlanner(client, options, store.settings);
  const passes = follow(new Copier(client, store, planner, options), options);
  for (;;) {
    const { value: pass } = await passes.next();
    await options.onPass?.(pass);
    if (!options.follow) return pass;
  }
}
