import { RequestError } from "../errors/errors.js";
import { TYPENAME } from "../query/synthetics.js";
import { findDeletions, type SearchLimits } from "./deletions.js";
import { isBeforeStart, isPruned, oldestBlock } from "./final-block.js";
import type { BlockId, Header, Heads } from "./heads.js";
import type { Reader } from "./reader.js";
import { Recent, type RecentIds } from "./recent.js";
import { runScans, scanIds, type Scan } from "./scan.js";
import { changedAfter, narrow, type Source } from "./source.js";
import { commitState, type Copy, type Download, type State } from "./state.js";
import type { Connection, Row } from "./store.js";

/** Rereading this many rows is taken to cost as much as a request. */
const ROWS_PER_REQUEST = 1000;
/** The most requests that go into proving that a pass was on one fork. */
const LONGEST_PROOF = 64;
/** The most scans of final blocks in a row, on a chain that moves on during each. */
const MOST_ROUNDS = 8;

/** What an {@link Update} works with. */
export interface UpdateContext {
  readonly connection: Connection;
  readonly state: State;
  readonly copy: Copy;
  /** Their tables have the names that the copy's have in the store. */
  readonly sources: readonly Source[];
  readonly heads: Heads;
  readonly finality: number;
  readonly limits: SearchLimits;
  readerAt(block: BlockId): Reader;
  /** Hears of rows that were written to the store, or removed. */
  onRows(source: Source, written: number, removed: number): void;
}

/**
 * Brings one copy to the head. Throughout, a row whose id is not recent is as it was at the copy's
 * final block, or has been deleted since. So whatever the fork, the changes after that block and the
 * recent ids give every row that the server has, and all that is left to find is deletions.
 */
export class Update {
  readonly #context: UpdateContext;
  readonly #copy: Copy;
  readonly #recent: Recent;
  readonly #dangling: Set<string>;
  #head: Header;

  constructor(context: UpdateContext, head: Header) {
    const { connection, state, copy } = context;
    this.#context = context;
    this.#copy = copy;
    this.#recent = new Recent(connection, state, copy);
    this.#dangling = new Set(copy.dangling);
    this.#head = head;
  }

  /** Fills a draft, from where it was left. Each batch is committed, with the place after it. */
  async download(): Promise<void> {
    const copy = this.#copy;
    if (copy.download?.isFinal !== false) await this.#advanceFinal(new Map());

    const head = this.#head;
    const isOneFork = !copy.download || (await this.#isUnbroken());
    copy.block = { number: head.number, hash: isOneFork ? head.hash : null };
    const download = (copy.download ??= { isFinal: false, block: head.number, after: {} });
    const scans = this.#scansAfter(copy.final, download);
    for await (const { scan, rows } of runScans(this.#at(head), scans, this.#dangling)) {
      await this.#writeRecent(scan.source, rows, copy.final < 0);
      if (rows.length) await this.#checkpoint(download, scans);
    }
    copy.read = download.block;
    copy.download = undefined;
    copy.isDownloaded = true;
    await commitState(this.#context.connection, this.#context.state);
  }

  /** Makes the rows equal the server's at the head. It commits nothing. */
  async follow(): Promise<void> {
    const copy = this.#copy;
    const isUnbroken = await this.#isUnbroken();

    const suspects = new Map<Source, RecentIds>();
    if (!isUnbroken) {
      for (const source of this.#context.sources) {
        suspects.set(source, await this.#recent.take(source.table));
      }
      await this.#advanceFinal(suspects);
    }
    const head = this.#head;
    const reader = this.#at(head);
    await this.#readChanges(reader, isUnbroken ? copy.read : copy.final, suspects);
    const restored = await this.#readIds(reader, idsIn(suspects));
    const healed = await this.#removeDeleted(reader);

    const isProved = await this.#proveOneFork(reader);
    // A row that is back at its final version needs no watching, unless two forks may have mixed.
    for (const [source, ids] of isProved ? healed : [...healed, ...restored]) {
      await this.#recent.add(source.table, ids, head.number, false);
    }
    copy.block = { number: head.number, hash: isProved ? head.hash : null };
    copy.read = head.number;
    copy.dangling = [...this.#dangling];
    copy.passes = isProved ? [...(isUnbroken ? copy.passes : []), head.number] : [];
    await this.#forgetFinal();
  }

  /** Makes the last pass that is out of a reorg's reach the final block, at no request. */
  async #forgetFinal(): Promise<void> {
    const copy = this.#copy;
    const final = copy.passes.findLast((it) => it <= this.#head.number - this.#context.finality);
    if (final === undefined) return;
    copy.final = final;
    copy.passes = copy.passes.filter((block) => block > final);
    await this.#recent.forget(({ block }) => block <= final);
  }

  /** Whether the head is known to be built on the copy's block, if knowing is worth its requests. */
  async #isUnbroken(): Promise<boolean> {
    const requests = Math.min(this.#recent.size / ROWS_PER_REQUEST, LONGEST_PROOF);
    return !!(await this.#context.heads.descends(this.#head, this.#copy.block, requests));
  }

  /** Moves the copy's final block up, once it lags far enough for that to save rereading. */
  async #advanceFinal(suspects: Map<Source, RecentIds>): Promise<void> {
    const { finality } = this.#context;
    const copy = this.#copy;
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const resumed = copy.download;
      if (!resumed && this.#head.number - finality <= copy.final + finality / 4) return;
      const rows = await this.#scanFinal(suspects);
      if (rows < ROWS_PER_REQUEST && !resumed) return;
      await this.#refreshHead();
    }
  }

  /**
   * Reads the changes up to a final block, and gives their number. If that block is pruned, the scan
   * goes on at a later one, and what changed between the two is left for the next scan.
   */
  async #scanFinal(suspects: Map<Source, RecentIds>): Promise<number> {
    const { finality, sources } = this.#context;
    const copy = this.#copy;
    let { download } = copy;
    const scans = this.#scansAfter(copy.final, download);
    let number = Math.max(this.#head.number - finality, download?.block ?? 0);
    let [total, refusals] = [0, 0];
    for (;;) {
      const reader = this.#at({ number, hash: null });
      try {
        for await (const { scan, rows } of runScans(reader, scans, this.#dangling)) {
          download ??= { isFinal: true, block: number, after: {} };
          await this.#write(scan.source, rows, !copy.isDownloaded && copy.final < 0);
          const ids = suspects.get(scan.source);
          // One that the copy had removed is found again sooner by its id than by a search.
          for (const { id } of rows) if (ids?.get(id) === false) ids.delete(id);
          if (!copy.isDownloaded && rows.length) {
            copy.block = { number: Math.max(number, copy.block.number), hash: null };
            await this.#checkpoint(download, scans);
          }
          [total, refusals] = [total + rows.length, 0];
        }
        // No reorg can bring back a row that was gone by a final block.
        for await (const { source, absent } of scanIds(
          reader,
          idsIn(suspects, true),
          this.#dangling,
        )) {
          await this.#context.connection.remove(source.table, absent);
          for (const id of absent) suspects.get(source)!.delete(id);
        }
        break;
      } catch (error) {
        // A reorg can still undo the subgraph's first block, so none is final yet.
        if (isBeforeStart(error) && !download) return 0;
        if (!isPruned(error) || ++refusals > MOST_ROUNDS) throw error;
        await this.#refreshHead();
        const probe = narrow(sources[0]!.list, {}, { first: 1 }, [TYPENAME]);
        number = await oldestBlock(
          Math.max(number, this.#head.number - finality),
          this.#head.number,
          (block) => this.#at({ number: block, hash: null }).once([probe]),
        );
      }
    }
    copy.final = download?.block ?? number;
    copy.download = undefined;
    return total;
  }

  async #readChanges(
    reader: Reader,
    after: number,
    suspects: Map<Source, RecentIds>,
  ): Promise<void> {
    if (after >= this.#head.number) return;
    for await (const { scan, rows } of runScans(reader, this.#scansAfter(after), this.#dangling)) {
      await this.#writeRecent(scan.source, rows, false);
      for (const { id } of rows) suspects.get(scan.source)?.delete(id);
    }
  }

  /** Asks for rows by id, and gives the ids that it found. Those that it did not stay recent. */
  async #readIds(reader: Reader, wanted: Map<Source, string[]>): Promise<[Source, string[]][]> {
    const found: [Source, string[]][] = [];
    for await (const { source, rows, absent } of scanIds(reader, wanted, this.#dangling)) {
      await this.#write(source, rows, false);
      await this.#remove(source, absent);
      found.push([source, rows.map(({ id }) => id)]);
    }
    return found;
  }

  /** Removes the rows that the server has lost. It also fetches any that it lacks, and gives those. */
  async #removeDeleted(reader: Reader): Promise<[Source, string[]][]> {
    const { connection, sources, limits } = this.#context;
    const mutable = sources.filter(({ isImmutable }) => !isImmutable);
    const wanted = new Map<Source, string[]>();
    for (const [source, difference] of await findDeletions(reader, connection, mutable, limits)) {
      await this.#remove(source, difference.gone);
      wanted.set(source, difference.missing);
    }
    return this.#readIds(reader, wanted);
  }

  /**
   * Whether the block that was read is known to be on the server's fork still. A request at a lost
   * block is answered from the new fork with no error, so only the head afterwards can tell.
   */
  async #proveOneFork(reader: Reader): Promise<boolean> {
    const { heads } = this.#context;
    const now = reader.lastHead ?? (await heads.newest()).block;
    const isProved = await heads.descends(now, this.#head, LONGEST_PROOF);
    if (isProved !== false) return !!isProved;
    throw new RequestError("reorg", `A reorg replaced block ${this.#head.number} during the pass`);
  }

  async #refreshHead(): Promise<void> {
    const { block, deployment } = await this.#context.heads.newest();
    if (deployment === this.#copy.deployment && block.number >= this.#head.number) {
      this.#head = block;
    }
  }

  #at(block: BlockId): Reader {
    return this.#context.readerAt(block);
  }

  #scansAfter(block: number, resumed?: Download): Scan[] {
    const places = new Map(Object.entries(resumed?.after ?? {}));
    return this.#context.sources.map((source) => {
      const after = places.get(source.table.title);
      return {
        source,
        filter: changedAfter(block),
        after: after ?? undefined,
        isDone: after === null,
      };
    });
  }

  async #checkpoint(download: Download, scans: readonly Scan[]): Promise<void> {
    for (const { source, after, isDone } of scans) {
      if (isDone || after !== undefined)
        download.after[source.table.title] = isDone ? null : after!;
    }
    this.#copy.download = download;
    this.#copy.dangling = [...this.#dangling];
    await commitState(this.#context.connection, this.#context.state);
  }

  async #write(source: Source, rows: readonly Row[], areNew: boolean): Promise<void> {
    if (!rows.length) return;
    await this.#context.connection.put(source.table, rows, areNew);
    this.#context.onRows(source, rows.length, 0);
  }

  async #writeRecent(source: Source, rows: readonly Row[], areNew: boolean): Promise<void> {
    await this.#write(source, rows, areNew);
    const ids = rows.map(({ id }) => id);
    await this.#recent.add(source.table, ids, this.#head.number, false);
  }

  async #remove(source: Source, ids: readonly string[]): Promise<void> {
    if (!ids.length) return;
    const removed = await this.#context.connection.remove(source.table, ids);
    await this.#recent.add(source.table, ids, this.#head.number, true);
    this.#context.onRows(source, 0, removed);
  }
}

function idsIn(
  suspects: ReadonlyMap<Source, RecentIds>,
  onlyRemoved = false,
): Map<Source, string[]> {
  return new Map(
    [...suspects].map(([source, ids]) => [
      source,
      [...ids].filter(([, isRemoved]) => isRemoved || !onlyRemoved).map(([id]) => id),
    ]),
  );
}
