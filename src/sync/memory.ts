import { idOrder, pickIds } from "./id-order.js";
import type { Connection, Row, Store } from "./store.js";

/** A store in this process's memory, for one writer. */
export class MemoryStore implements Store {
  /** The rows of each table, by id. */
  readonly tables = new Map<string, Map<string, Row>>();
  /** Collects each id whose row may have changed in some table. Its reader empties it. */
  readonly touched = new Set<string>();
  readonly #texts = new Map<string, string>();

  async open(): Promise<Connection> {
    const { tables, touched } = this;
    const texts = this.#texts;
    let undo: (() => void)[] = [];
    /** A table's ids in order, until it is next written to. */
    const sorted = new Map<string, string[]>();

    function assign<Value>(map: Map<string, Value>, key: string, value: Value | undefined): void {
      const place = (it: Value | undefined): unknown =>
        it === undefined ? map.delete(key) : map.set(key, it);
      const before = map.get(key);
      undo.push(() => place(before));
      place(value);
    }

    function write(table: string, id: string, row: Row | undefined): void {
      sorted.delete(table);
      touched.add(id);
      assign(tables.get(table)!, id, row);
    }

    function replace(name: string, rows: Map<string, Row> | undefined): void {
      sorted.delete(name);
      for (const id of (rows ?? tables.get(name)!).keys()) touched.add(id);
      assign(tables, name, rows);
    }

    return {
      get: async (key) => texts.get(key),
      set: async (key, text) => assign(texts, key, text),
      inspect: async (name) => (tables.has(name) ? "ours" : "free"),
      create: async ({ name }) => replace(name, new Map()),
      drop: async (name) => replace(name, undefined),
      async rename(from, to) {
        replace(to, tables.get(from));
        assign(tables, from, undefined);
      },
      async put({ name }, rows) {
        for (const row of rows) write(name, row.id, row);
      },
      async remove({ name }, ids) {
        const present = ids.filter((id) => tables.get(name)!.has(id));
        for (const id of present) write(name, id, undefined);
        return present.length;
      },
      async ids(table, range, step) {
        const all =
          sorted.get(table.name) ?? [...tables.get(table.name)!.keys()].sort(idOrder(table));
        sorted.set(table.name, all);
        return pickIds(table, all, range, step);
      },
      async commit() {
        undo = [];
      },
      async close() {
        for (const step of undo.splice(0).reverse()) step();
      },
    };
  }
}
