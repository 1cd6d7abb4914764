import type { Client } from "../client/client-type.js";
import { RequestError } from "../errors/errors.js";
import { checkCounts } from "../execution/options.js";
import { objectionTo, publish, startDraft } from "./copies.js";
import { SearchLimits } from "./deletions.js";
import { Heads, isUnknownHash, type Head } from "./heads.js";
import type { CopyOptions, Pass, TableProgress } from "./options.js";
import { Reader } from "./reader.js";
import type { Source } from "./source.js";
import { commitState, damaged, readJson, readState, type Copy, type State } from "./state.js";
import type { Connection, Store } from "./store.js";
import { Update } from "./update.js";

/** How often a pass starts, if its block is lost each time. */
const ATTEMPTS = 5;

/** What to copy. */
export interface Planner<Plan> {
  /** What was asked for, in words. A copy that was made for anything else is not continued. */
  readonly request: string;
  /** Learns what the deployment has, as JSON. It is kept with the copy, so that this runs once. */
  plan(): Promise<Plan>;
  sourcesOf(plan: Plan): Source[];
}

/** One try at a pass. */
interface Attempt {
  readonly head: Head;
  /** Whether the server has turned out not to know the head by its hash. */
  readonly byNumber: boolean;
  readonly tables: Map<string, TableProgress>;
  /** Whether it has committed rows to a draft, so that another try would start further on. */
  hasAdvanced: boolean;
}

/** Makes the passes that keep one store equal to one endpoint. */
export class Copier<Plan> {
  readonly #client: Client;
  readonly #store: Store;
  readonly #planner: Planner<Plan>;
  readonly #options: CopyOptions;
  readonly #heads: Heads;
  readonly #limits = new SearchLimits();
  /** The copy after the last pass. While the head stays, the store need not be opened. */
  #last: Copy | undefined;

  constructor(client: Client, store: Store, planner: Planner<Plan>, options: CopyOptions) {
    checkCounts(options, { finality: 0, interval: 1 });
    this.#client = client;
    this.#store = store;
    this.#planner = planner;
    this.#options = options;
    this.#heads = new Heads(client, options.signal);
  }

  /** Brings the store to the server's head, or throws and leaves its tables as they were. */
  async pass(): Promise<Pass> {
    let byNumber = false;
    for (let failures = 0; ;) {
      const head = await this.#heads.newest();
      if (this.#last && hasReached(this.#last, head)) return passOf(this.#last);
      const attempt: Attempt = { head, byNumber, tables: new Map(), hasAdvanced: false };
      const connection = await this.#store.open();
      try {
        return await this.#attempt(connection, attempt);
      } catch (error) {
        byNumber ||= isUnknownHash(error);
        if (!attempt.hasAdvanced) failures++;
        if (!(isBlockLost(error) || isUnknownHash(error)) || failures >= ATTEMPTS) throw error;
      } finally {
        await connection.close();
      }
    }
  }

  async #attempt(connection: Connection, attempt: Attempt): Promise<Pass> {
    const state = await readState(connection);
    const copy = await this.#choose(connection, state, attempt.head);
    const isDraft = copy === state.draft;
    if (!isDraft && hasReached(copy, attempt.head)) return passOf((this.#last = copy));
    if (isDraft) requireCaughtUp(copy, attempt.head);

    const update = await this.#prepare(connection, state, copy, attempt);
    if (!copy.isDownloaded) await update.download();
    await update.follow();
    if (isDraft) await publish(connection, state, copy);
    await connection.set("block", String(copy.block.number));
    await commitState(connection, state);
    return passOf((this.#last = copy), [...attempt.tables.values()]);
  }

  /** The copy if a pass can go on with it, or else a draft. */
  async #choose(connection: Connection, state: State, { deployment }: Head): Promise<Copy> {
    const identity = { deployment, request: this.#planner.request };
    for (const copy of [state.copy, state.draft]) {
      if (!copy) continue;
      const objection = await objectionTo(connection, copy, identity);
      if (!objection) return copy;
      if (!this.#options.replace) throw objection;
    }
    const plan = await this.#planner.plan();
    const tables = this.#planner.sourcesOf(plan).map(({ table }) => table);
    return startDraft(connection, state, identity, plan, tables);
  }

  async #prepare(
    connection: Connection,
    state: State,
    copy: Copy,
    attempt: Attempt,
  ): Promise<Update> {
    const { finality = 64, signal, onProgress } = this.#options;
    const plan = await readJson(connection, copy.plan);
    if (plan === undefined) throw damaged(copy.plan);
    const sources = this.#planner.sourcesOf(plan as Plan).map((source) => {
      const { name } = copy.tables.find(({ title }) => title === source.table.title)!;
      return { ...source, table: { ...source.table, name } };
    });
    const heads = this.#heads;
    const shared = {
      client: this.#client,
      schema: sources[0]!.list.schema,
      deployment: copy.deployment,
      leaves: heads.leaves,
      signal,
    };
    return new Update(
      {
        connection,
        state,
        copy,
        sources,
        heads,
        finality,
        limits: this.#limits,
        readerAt: ({ number, hash }) =>
          new Reader({ ...shared, block: { number, hash: attempt.byNumber ? null : hash } }),
        onRows({ table: { title: table } }, written, removed) {
          attempt.hasAdvanced ||= !copy.isDownloaded;
          const before = attempt.tables.get(table) ?? { written: 0, removed: 0 };
          const now = {
            table,
            written: before.written + written,
            removed: before.removed + removed,
          };
          attempt.tables.set(table, now);
          onProgress?.(now);
        },
      },
      attempt.head.block,
    );
  }
}

/** Whether a head has nothing for a copy. A lower one cannot be told from an indexer that lags. */
function hasReached({ deployment, block }: Copy, head: Head): boolean {
  const isSame =
    block.number === head.block.number && !!block.hash && block.hash === head.block.hash;
  return deployment === head.deployment && (isSame || block.number > head.block.number);
}

function requireCaughtUp({ block, final, download }: Copy, head: Head): void {
  const reached = Math.max(block.number, final, download?.block ?? 0);
  if (head.block.number >= reached) return;
  throw new RequestError(
    "not-indexed",
    `The download has reached block ${reached}, but the endpoint is at block ${head.block.number}`,
  );
}

/** Whether an error says that the block of a pass is no more, so that a new pass may succeed. */
export function isBlockLost(error: unknown): boolean {
  return error instanceof RequestError && /^(reorg|pruned|deployment-changed)$/.test(error.code);
}

function passOf({ block, deployment }: Copy, tables?: readonly TableProgress[]): Pass {
  return { block: block.number, deployment, isIdle: !tables, tables: tables ?? [] };
}
