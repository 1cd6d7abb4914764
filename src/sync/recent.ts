import { damaged, readJson, storeJson, type Copy, type Note, type State } from "./state.js";
import type { Connection, Table } from "./store.js";

/** The recent ids of one table, each with whether the copy has removed its row. */
export type RecentIds = Map<string, boolean>;

/**
 * The ids whose rows came, changed or went after a copy's final block. A reorg gives such a row its
 * older version back, which no filter of the server shows, so it must be asked for by id.
 */
export class Recent {
  readonly #connection: Connection;
  readonly #state: State;
  readonly #copy: Copy;

  constructor(connection: Connection, state: State, copy: Copy) {
    this.#connection = connection;
    this.#state = state;
    this.#copy = copy;
  }

  /** How many ids there are, at most. */
  get size(): number {
    return this.#copy.recent.reduce((sum, { count }) => sum + count, 0);
  }

  /** Notes ids that were written or removed at a block. */
  async add(
    table: Table,
    ids: readonly string[],
    block: number,
    isRemoval: boolean,
  ): Promise<void> {
    if (!ids.length) return;
    const key = await storeJson(this.#connection, this.#state, "recent", ids);
    this.#copy.recent.push({ key, table: table.title, block, count: ids.length, isRemoval });
  }

  /** Forgets a table's ids, and gives them. */
  async take({ title }: Table): Promise<RecentIds> {
    const ids: RecentIds = new Map();
    for (const { key, table, isRemoval } of this.#copy.recent) {
      if (table !== title) continue;
      const noted = await readJson(this.#connection, key);
      if (!Array.isArray(noted)) throw damaged(key);
      for (const id of noted as string[]) ids.set(id, isRemoval);
    }
    await this.forget(({ table }) => table === title);
    return ids;
  }

  /** Forgets the notes that pass a test. */
  async forget(isOld: (note: Note) => boolean): Promise<void> {
    for (const { key } of this.#copy.recent.filter(isOld))
      await this.#connection.set(key, undefined);
    this.#copy.recent = this.#copy.recent.filter((note) => !isOld(note));
  }
}
