import type { Client } from "../client/client-type.js";
import type { PagesOptions } from "../client/options.js";
import { RequestError } from "../errors/errors.js";
import { skipStrategy } from "../pagination/skip.js";
import { parallelStrategy } from "../pagination/strategies.js";
import type { PaginationStrategy } from "../pagination/strategy.js";
import { literalOf } from "../query/literal.js";
import { fieldNode, type Field } from "../query/tree.js";
import type { WireObject } from "../query/wire.js";
import { metadataOf } from "../results/metadata.js";
import type { SchemaModel } from "../schema/model.js";
import { Query } from "../selection/query.js";
import type { BlockId, Header } from "./heads.js";

/** What a {@link Reader} reads. */
export interface ReaderOptions {
  readonly client: Client;
  readonly schema: SchemaModel;
  readonly deployment: string;
  /**
   * Read by its hash if it has one. The server caches answers by the block as it was asked for, so
   * by number it can repeat those of a lost fork.
   */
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
    const { query, options, taken } = this.#prepare(aliased([list]), parallelStrategy);
    for await (const page of this.#options.client.pages(query, { ...options, wholeRows: true })) {
      this.#checkDeployment(page);
      for (const data of taken.splice(0)) yield rowsOfEach([list], data)[0]!;
    }
  }

  async #execute(fields: readonly Field[], strategy: PaginationStrategy): Promise<WireObject> {
    const { query, options, taken } = this.#prepare(fields, strategy);
    this.#checkDeployment(await this.#options.client.execute(query, options));
    return taken.at(-1)!;
  }

  #prepare(selections: readonly Field[], strategy: PaginationStrategy) {
    const { schema, block, signal } = this.#options;
    this.lastHead = undefined;
    const taken: WireObject[] = [];
    const operation = { kind: "query", variables: [], selections } as const;
    const options: PagesOptions = {
      block: block.hash ? { hash: block.hash } : { number: block.number },
      pagination: tapped(strategy, taken),
      onPruned: "throw",
      // The client sees no rows, so what it would say of them does not hold.
      onWarning() {},
      signal,
    };
    const document = { schema, operation, fragments: [], variables: {} };
    return { query: new Query<object, Record<string, unknown>>(document), options, taken };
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

  #checkDeployment(result: object): void {
    const [from, to] = [this.#options.deployment, metadataOf(result).deployment];
    if (from === to) return;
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

/** Diverts a strategy's rows to `taken`, before the client can decode or transform them. */
function tapped(strategy: PaginationStrategy, taken: WireObject[]): PaginationStrategy {
  return {
    name: strategy.name,
    start(job) {
      const paginator = strategy.start(job);
      return {
        next: () => paginator.next(),
        receive: (request, data) => paginator.receive(request, data),
        retry: (request, refusal) => paginator.retry?.(request, refusal) ?? false,
        get rows() {
          return paginator.rows;
        },
        take() {
          const page = paginator.take();
          if (!page) return undefined;
          taken.push(page.data);
          const emptied = Object.entries(page.data).map(([key, value]) => [
            key,
            Array.isArray(value) ? [] : value,
          ]);
          return { data: Object.fromEntries(emptied), last: page.last, empty: page.empty };
        },
      };
    },
  };
}
