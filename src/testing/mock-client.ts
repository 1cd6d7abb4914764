import { CHECKPOINT_VERSION, type Checkpoint } from "../checkpoints/checkpoint.js";
import { digest } from "../checkpoints/digest.js";
import type { Client } from "../client/client-type.js";
import type { PagesOptions } from "../client/options.js";
import { RequestError } from "../errors/errors.js";
import { checkCounts } from "../execution/options.js";
import { throwIfAborted, unlessAborted } from "../http/abort.js";
import { routeOf } from "../paths/path.js";
import { ALL, responseKey, type Field } from "../query/tree.js";
import { withMetadata, type Metadata } from "../results/metadata.js";
import { rowsIn } from "../results/rows.js";
import { isQuery } from "../selection/query.js";
import { rootType } from "../selection/variables.js";
import type { Data } from "../transform/transform.js";
import { resolve, type Answers, type Question } from "./answers.js";
import { MockChain } from "./chain.js";
import { playList } from "./counting.js";
import { fixtureAssembler } from "./fixtures.js";
import { ask, findCount, findResult, textOf, unanswered, type Asked, type Pair } from "./lookup.js";
import { sliceOf } from "./paging.js";

/** Options of {@link mockClient}. */
export interface MockOptions {
  /** The block of the first answer. Each call at the head reads the next one. Default: 1. */
  readonly block?: number;
  /** The deployment in the metadata. Default: `"mock"`. */
  readonly deployment?: string;
}

type Options = PagesOptions<unknown>;

/**
 * Makes a client for tests, which sends nothing. Each pair is a query and its answer: data, an error,
 * or a function of the variables. Results are real entities, with metadata.
 */
export function mockClient<const Questions extends readonly Question[]>(
  answers: Answers<Questions>,
  options?: MockOptions,
): Client;

export function mockClient(
  pairs: readonly Pair[],
  { block: first = 1, deployment = "mock" }: MockOptions = {},
): Client {
  checkPairs(pairs);
  checkCounts({ block: first }, { block: 0 });
  const chain = new MockChain(first);

  function metadataFor({ document }: Asked, options: Options): Metadata {
    if (!document.schema.isSubgraph) return { requests: 1 };
    return { requests: 1, deployment, block: chain.read(options) };
  }

  async function answer(asked: Asked, options: Options): Promise<Data> {
    const { document, selections } = asked;
    const { schema, operation } = document;
    const [field, another] = selections as readonly Field[];
    const assemble = fixtureAssembler(schema, rootType(schema, operation.kind), selections);
    if (options.pagination?.name === "count") {
      const length = await (findCount(pairs, asked) ?? Promise.reject(unanswered(textOf(asked))));
      checkCounts({ count: length ?? NaN }, { count: 0 });
      playList(options.pagination, schema, field!, length as number);
      return assemble({ [responseKey(field!)]: [] });
    }
    const result = findResult(pairs, asked);
    if (result) return result;
    if (field!.name !== "_meta" || another) throw unanswered(textOf(asked));
    const block = chain.next;
    return assemble({ [responseKey(field!)]: { deployment, block, hasIndexingErrors: false } });
  }

  async function executeText(text: string, { variables }: Options): Promise<object> {
    const words = (it: string): string => it.trim().replace(/\s+/g, " ");
    const pair = pairs.find(([it]) => typeof it === "string" && words(it) === words(text));
    if (!pair) throw unanswered(text);
    return withMetadata({ ...((await resolve(pair[1], variables)) as Data) }, { requests: 1 });
  }

  async function* pages(query: unknown, options: Options = {}): AsyncGenerator<Data, void> {
    checkCounts(options, { pageSize: 1 });
    // Each page would pass for a shard, and their rows would overlap.
    if (options.pagination?.name === "shards") {
      throw new TypeError("A mock cannot divide a list into shards. Use createClient.");
    }
    const { pageSize = 1000, resume, signal } = options;
    const asked = ask(query, options.variables);
    const { schema, operation } = asked.document;
    const name = digest(textOf(asked));
    if (resume && (resume.query !== name || !Number.isInteger(resume.position))) {
      throw new RequestError("bad-checkpoint", "The checkpoint is not from this query on a mock");
    }
    const result = await abortable(() => answer(asked, options), signal);
    const metadata = metadataFor(asked, options);
    const root = rootType(schema, operation.kind);
    for (let start = Number(resume?.position ?? 0); ; start += pageSize) {
      throwIfAborted(signal);
      const position = start + pageSize;
      const { data, hasMore } = sliceOf(schema, root, asked.selections, result, [start, position]);
      const blocks: Checkpoint["blocks"] = metadata.block ? [["", metadata.block]] : [];
      const checkpoint = {
        version: CHECKPOINT_VERSION,
        query: name,
        blocks,
        position,
      } as Checkpoint;
      yield withMetadata(data, { ...metadata, checkpoint, continued: [], last: !hasMore });
      if (!hasMore) return;
    }
  }

  return {
    async execute(query: unknown, options: Options = {}) {
      if (typeof query === "string")
        return abortable(() => executeText(query, options), options.signal);
      if (options.resume) return (await pages(query, { ...options, pageSize: ALL }).next()).value;
      const asked = ask(query, options.variables);
      const result = await abortable(() => answer(asked, options), options.signal);
      return withMetadata(result, metadataFor(asked, options));
    },
    pages,
    async *rows(query: unknown, options: Options = {}) {
      const extract = rowsIn(ask(query, options.variables).document);
      for await (const page of pages(query, options)) {
        for (const row of extract(page)) {
          throwIfAborted(options.signal);
          yield row;
        }
      }
    },
  } as Client;
}

function checkPairs(pairs: unknown): void {
  const isPair = (it: unknown): boolean =>
    Array.isArray(it) &&
    it.length === 2 &&
    (isQuery(it[0]) || typeof it[0] === "string" || !!routeOf(it[0]));
  if (Array.isArray(pairs) && pairs.every(isPair)) return;
  throw new TypeError("mockClient takes a list of pairs: mockClient([[query, answer], …]).");
}

/** An answer that never comes, for a loading state, still ends when the signal fires. */
async function abortable<Value>(task: () => Promise<Value>, signal?: AbortSignal): Promise<Value> {
  throwIfAborted(signal);
  return signal ? unlessAborted(task(), signal) : task();
}
