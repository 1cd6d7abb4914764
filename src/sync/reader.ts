import type { Client } from "../client/client-type.js";
import { RequestError } from "../errors/errors.js";
import { skipStrategy } from "../pagination/skip.js";
import { parallelStrategy } from "../pagination/strategies.js";
import type { PaginationStrategy } from "../pagination/strategy.js";
import { literalOf } from "../query/literal.js";
import { fieldNode, type Field } from "../query/tree.js";
import type { WireObject } from "../query/wire.js";
import type { SchemaModel } from "../schema/model.js";
import type { BlockId, Header } from "./heads.js";
import { uncached } from "./uncached.js";
import { readUndecoded, streamUndecoded, type Reading, type Undecoded } from "./undecoded.js";

/** What a {@link Reader} reads. */
export interface ReaderOptions {
  readonly client: Client;
  readonly schema: SchemaModel;
  readonly deployment: string;
  /** Read by its hash if it has one, which a server that has never seen that block refuses. */
  readonly block: BlockId;
  /** What the server can tell of a block. */
  readonly leaves: readonly string[];
  readonly signal: AbortSignal | undefined;
}

/** Reads root lists at one block of one deployment, and gives their rows undecoded. */
export class Reader {
  /** The server's head at the end of the last read, if that showed it. */
  lastHead: Header | undefined;
  readonly #options: ReaderOptions;

  constructor(options: ReaderOptions) {
    this.#options = options;
  }

  /** The rows of each list, in as many requests as it takes. */
  async whole(lists: readonly Field[]): Promise<WireObject[][]> {
    return rowsOfEach(lists, await this.#execute(aliased(lists), parallelStrategy));
  }

  /** The rows of each list from one request, which the server may refuse as too much. */
  async once(lists: readonly Field[]): Promise<WireObject[][]> {
    const data = await this.#execute([...aliased(lists), ...this.#headField()], skipStrategy);
    this.lastHead = (data.head as { block: Header } | undefined)?.block;
    return rowsOfEach(lists, data);
  }

  /** The rows of one list, as they come. */
  async *pages(list: Field): AsyncGenerator<WireObject[], void, undefined> {
    for await (const page of streamUndecoded(this.#start(aliased([list]), parallelStrategy))) {
      yield rowsOfEach([list], this.#checked(page))[0]!;
    }
  }

  async #execute(fields: readonly Field[], strategy: PaginationStrategy): Promise<WireObject> {
    return this.#checked(await readUndecoded(this.#start(fields, strategy)));
  }

  #start(fields: readonly Field[], strategy: PaginationStrategy): Reading {
    const { client, schema, signal } = this.#options;
    const { number, hash } = this.#options.block;
    this.lastHead = undefined;
    const block = hash ? { hash } : { number };
    return { client, schema, fields, strategy: uncached(strategy), block, signal };
  }

  #headField(): Field[] {
    const { schema, leaves } = this.#options;
    const known = schema.type("_Block_").members;
    if (!leaves.every((leaf) => known.has(leaf))) return [];
    if (!schema.type("Block_height").members.has("number_gte")) return [];
    const block = fieldNode(
      "block",
      leaves.map((leaf) => fieldNode(leaf)),
    );
    return [
      fieldNode("_meta", [block], [{ name: "block", value: literalOf({ number_gte: 0 }) }], "head"),
    ];
  }

  #checked({ data, deployment: to }: Undecoded): WireObject {
    const from = this.#options.deployment;
    if (from === to) return data;
    throw new RequestError("deployment-changed", `The deployment changed from ${from} to ${to}`);
  }
}

function aliased(lists: readonly Field[]): Field[] {
  return lists.map((list, index) => ({ ...list, alias: `l${index}` }));
}

function rowsOfEach(lists: readonly Field[], data: WireObject): WireObject[][] {
  return lists.map((list, index) => {
    const rows = data[`l${index}`];
    if (Array.isArray(rows)) return rows as WireObject[];
    throw new RequestError("bad-response", `The response has no list for ${list.name}`);
  });
}
