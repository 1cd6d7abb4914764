import { inlineFragments } from "../algebra/trees.js";
import type { QueryOptions } from "../client/options.js";
import { RequestError } from "../errors/errors.js";
import { throwIfAborted } from "../http/abort.js";
import { parallelStrategy } from "../pagination/strategies.js";
import { PaginationError } from "../pagination/strategy.js";
import { collectFields, isExcluded } from "../query/collect.js";
import {
  HIDDEN,
  responseKey,
  withVariables,
  type Document,
  type Field,
  type Selection,
} from "../query/tree.js";
import { objectsIn } from "../query/wire.js";
import { fieldOf } from "../schema/model.js";
import { itemType } from "../schema/type-ref.js";
import { ValidationError } from "../selection/errors.js";
import { Query } from "../selection/query.js";
import type { Data } from "../transform/transform.js";
import { AcrossError, asError } from "./across-error.js";
import type { Source } from "./clients.js";
import { mergeStrategy, type MergePlan } from "./merge-strategy.js";
import type { Place } from "./order.js";

/** A row of the server's, and what the transforms left of it: as a rule, one entity. */
export interface Entry {
  readonly place: Place;
  readonly rows: Data[];
}

/** A row carries its index in its page through the transforms, under this key. */
const INDEX = `${HIDDEN}index`;

/** One source's rows, a page at a time, each with its place in the order. */
export class Feed {
  readonly name: string;
  /** The response key of the list. */
  readonly key: string;
  /** Known once the first page has been asked for. */
  plan: MergePlan | undefined;

  readonly #pages: AsyncGenerator<Data, void, undefined>;
  readonly #controller = new AbortController();
  readonly #signal: AbortSignal | undefined;
  readonly #abort = (): void => this.#controller.abort(this.#signal?.reason);
  /** The places of the page that is being decoded, and how many of its rows are. */
  #places: Place[] = [];
  #decoded = 0;
  /** The rest of the current page, with its next entry last. */
  #entries: Entry[] = [];
  #previous: Place | undefined;

  constructor({ name, client, options }: Source<QueryOptions<unknown>>, given: Document) {
    const document = withVariables(inlineFragments(given), options.variables);
    const list = rootListOf(document);
    const compute = (): number => this.#decoded++ % this.#places.length;
    const index: Selection = { kind: "synthetic", name: INDEX, selections: [], compute };
    const selections = [{ ...list, selections: [...list.selections, index] }];
    const operation = { ...document.operation, selections };

    this.name = name;
    this.key = responseKey(list);
    this.#signal = options.signal;
    this.#pages = client.pages(new Query<Data, unknown>({ ...document, operation }), {
      ...options,
      wholeRows: true,
      signal: this.#controller.signal,
      pagination: mergeStrategy(options.pagination ?? parallelStrategy, {
        onPlan: (plan) => (this.plan = plan),
        onPage: (places) => ([this.#places, this.#decoded] = [places, 0]),
      }),
    });
  }

  /** The next entry, or `undefined` if the page is used up. */
  get head(): Entry | undefined {
    return this.#entries.at(-1);
  }

  /** Moves past the head. */
  shift(): void {
    this.#entries.pop();
  }

  /** Reads pages until there is a head. If there is none afterwards, the source has ended. */
  async fill(): Promise<void> {
    this.#signal?.addEventListener("abort", this.#abort);
    if (this.#signal?.aborted) this.#abort();
    try {
      while (!this.head) {
        const { done, value } = await this.#pages.next();
        if (done) return;
        this.#entries = this.#entriesOf(objectsIn(value[this.key])).reverse();
      }
    } catch (error) {
      throwIfAborted(this.#signal);
      if (error instanceof ValidationError) throw error;
      throw new AcrossError({ [this.name]: this.#explain(asError(error)) });
    }
  }

  /** Stops the source's requests. */
  async close(): Promise<void> {
    this.#signal?.removeEventListener("abort", this.#abort);
    this.#abort();
    await this.#pages.return();
  }

  #entriesOf(rows: readonly Data[]): Entry[] {
    if (!this.plan) this.#refuse("its client ignores the option pagination. Use createClient.");
    const { order } = this.plan;
    const entries = this.#places.map((place): Entry => {
      if (this.#previous && order.compare(this.#previous, place) > 0) {
        this.#refuse(`the server did not send it in the order ${order.name}. Use across.`);
      }
      return { place: (this.#previous = place), rows: [] };
    });
    // A transform that builds rows of its own drops the index, and then only the position is left.
    const isAligned = rows.length === entries.length;
    for (const [position, row] of rows.entries()) {
      const index = (row?.[INDEX] as number | undefined) ?? (isAligned ? position : -1);
      const entry =
        entries[index] ??
        this.#refuse("a transform both rebuilt its rows and changed their number. Do one of them.");
      entry.rows.push(row);
    }
    return entries;
  }

  #explain(error: Error): Error {
    if (!(error instanceof RequestError)) return error;
    // It marks a place in this source alone, from which no merge can go on.
    delete error.checkpoint;
    const { fragile, name } = this.plan?.order ?? {};
    if (!fragile || !error.message.includes(`non-null field \`${fragile}\``)) return error;
    const reason =
      `a row's ${fragile} names an entity that does not exist, so its place by ${name} cannot be ` +
      `read. Leave such rows out with where: { ${fragile}_: {} }, or use across.`;
    return new PaginationError(this.key, "merge", reason);
  }

  #refuse(reason: string): never {
    throw new PaginationError(this.key, "merge", reason);
  }
}

/** A row as the query alone would have given it. */
export function withoutIndex(row: Data): Data {
  if (row?.[INDEX] === undefined || Reflect.deleteProperty(row, INDEX)) return row;
  // A transform has frozen it.
  const fields = Object.getOwnPropertyDescriptors(row);
  delete fields[INDEX];
  return Object.freeze(Object.create(Object.getPrototypeOf(row) as object, fields) as Data);
}

function rootListOf(document: Document): Field {
  const { schema, operation } = document;
  if (!schema.isSubgraph || operation.kind !== "query") {
    throw new ValidationError("rowsAcross needs a query on a subgraph", " Use across.");
  }
  const root = schema.type(schema.compact.query);
  const isOut = (node: Selection): boolean => isExcluded(node, document);
  const lists = [...collectFields(schema, root.name, operation.selections, isOut).values()].filter(
    (node): node is Field =>
      node.kind === "field" && !!itemType(fieldOf(root, node.name)?.type ?? ""),
  );
  if (lists.length === 1) return lists[0]!;
  throw new ValidationError(
    `rowsAcross needs exactly one root list, and the query has ${lists.length}`,
    " Use across, or for a nested list filter its rows by their parent: swaps({ where: { pool } }).",
  );
}
