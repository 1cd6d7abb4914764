import type { Client } from "../client/client-type.js";
import type { PagesOptions } from "../client/options.js";
import { compile } from "../execution/compile.js";
import type { PaginationStrategy } from "../pagination/strategy.js";
import type { Document, Field } from "../query/tree.js";
import type { WireObject } from "../query/wire.js";
import { metadataOf } from "../results/metadata.js";
import type { SchemaModel } from "../schema/model.js";
import { Query } from "../selection/query.js";
import type { RequestTransform } from "../transform/transform.js";

/** A call's transforms run before the client's, so this leaves those with nothing to rewrite. */
const WITHHELD: RequestTransform = {
  transformRequest: () => ({ documents: [] }),
  transformResponse: () => [{}],
};

/** Root fields to read, and how. */
export interface Reading extends Pick<PagesOptions, "block" | "signal"> {
  readonly client: Client;
  readonly schema: SchemaModel;
  readonly fields: readonly Field[];
  readonly strategy: PaginationStrategy;
}

/** A result or a page, as the server spelt it. */
export interface Undecoded {
  readonly data: WireObject;
  readonly deployment: string | undefined;
}

/** Reads fields with a client's paging, retries and limits, but with no transform or codec. */
export async function readUndecoded(reading: Reading): Promise<Undecoded> {
  const { query, options, taken } = prepare(reading);
  const { deployment } = metadataOf(await reading.client.execute(query, options));
  return { data: taken.at(-1)!, deployment };
}

/** The same, in pages of whole rows. */
export async function* streamUndecoded(reading: Reading): AsyncGenerator<Undecoded, void> {
  const { query, options, taken } = prepare(reading);
  for await (const page of reading.client.pages(query, { ...options, wholeRows: true })) {
    for (const data of taken.splice(0)) yield { data, deployment: metadataOf(page).deployment };
  }
}

/** The arguments of a call to the client, and where its data will be. */
interface Call {
  readonly query: Query<object, Record<string, unknown>>;
  readonly options: PagesOptions;
  readonly taken: WireObject[];
}

function prepare({ schema, fields, strategy, block, signal }: Reading): Call {
  const operation = { kind: "query", variables: [], selections: fields } as const;
  const document: Document = { schema, operation, fragments: [], variables: {} };
  const taken: WireObject[] = [];
  const options: PagesOptions = {
    block,
    behind: 0,
    transforms: [WITHHELD],
    pagination: tapped(strategy, compile(document, []).fields, taken),
    onPruned: "throw",
    // The client sees no rows, so what it would say of them does not hold.
    onWarning() {},
    signal,
  };
  return { query: new Query(document), options, taken };
}

/** Gives a strategy the fields that were withheld, and diverts its rows to `taken`. */
function tapped(
  strategy: PaginationStrategy,
  fields: readonly Field[],
  taken: WireObject[],
): PaginationStrategy {
  return {
    name: strategy.name,
    start(job) {
      const paginator = strategy.start({ ...job, fields, partOf: () => 0 });
      return {
        next: () => paginator.next(),
        receive: (request, data, elapsed) => paginator.receive(request, data, elapsed),
        retry: (request, refusal) => paginator.retry?.(request, refusal) ?? false,
        get rows() {
          return paginator.rows;
        },
        take() {
          const page = paginator.take();
          if (!page) return undefined;
          taken.push(page.data);
          return { data: {}, last: page.last, empty: page.empty };
        },
      };
    },
  };
}
