import type { Field } from "../../query/tree.js";
import { idOf, type WireObject } from "../../query/wire.js";
import type { Caps, Sizer } from "../sizer.js";
import { PaginationError, type PaginationJob } from "../strategy.js";
import { divideFilter } from "./divide-filter.js";
import { Lane, type Arrival } from "./lane.js";
import { END, type Mark } from "./marks.js";
import { mergeLanes } from "./merge.js";
import { compareCursors, cursorOf, type Cursor } from "./order.js";
import { countRows, type ListBranch } from "./plan.js";
import { rangeAfter, walking, type Range } from "./range.js";
import type { Read } from "./read.js";
import { plainSource, sourcesOf, type Source } from "./sources.js";

/** What the lists of one download share. */
export interface Context {
  readonly job: PaginationJob;
  readonly sizer: Sizer;
  /** The name of the strategy. */
  readonly strategy: string;
  /** Opens the lists in a row that has been put in order. */
  adopt(list: List, row: WireObject, caps: Caps): void;
}

/** Where a list stands in the result. */
export interface Place {
  /** The root field above it, whose `block` and `subgraphError` it shares. */
  readonly root: Field;
  /** The object that has it. Absent for a root field. */
  readonly parent?: WireObject;
  /** Sorts lists into the order in which they stand in the result. */
  readonly rank: readonly number[];
  /** The outermost list above it that is handed over as it comes. */
  readonly stream?: List;
}

/** What a list has fetched ahead of its rows. It can be dropped at any time. */
interface Speculation {
  /** The groups follow one another, and the lanes of a group are merged. */
  readonly groups: Lane[][];
  /** A lane that asks for the list as it is written, and may make the others needless. */
  trial?: Lane;
  /** Whether the lanes may give rows that are not beyond the list's last, or give one twice. */
  readonly overlaps: boolean;
  /** Whether the lanes give only keys, for the list to count off its `skip`. */
  readonly isSkipping: boolean;
  readonly parts: number;
}

/** A list field of one parent. It puts the rows of its lanes in their final order. */
export class List {
  readonly branch: ListBranch;
  readonly place: Place;
  /** The mark that it started from. */
  readonly origin: Mark;
  /** Rows in their final order. Those of a whole list stay; others leave as they are handed over. */
  readonly rows: WireObject[] = [];
  readonly #context: Context;
  /** The mark after the last of those rows. */
  readonly #mark: { rows: number; after: Cursor | null; skip: number };
  /** Absent once the list is complete. */
  #ahead: Speculation | undefined;
  /** The ids of rows that no cursor would keep from coming again at a newer block. */
  readonly #given = new Set<string>();
  #isMoved: boolean;
  #weight: number | undefined;

  constructor(context: Context, branch: ListBranch, place: Place, origin: Mark, isMoved: boolean) {
    this.#context = context;
    this.branch = branch;
    this.place = place;
    this.origin = origin;
    const { rows, skip = 0 } = origin;
    const after = branch.list.order.by === "rank" ? null : origin.after;
    this.#mark = { rows, after, skip: after ? skip : branch.list.skip + rows };
    this.#isMoved = isMoved;
    this.#start();
  }

  /** The outermost list that is handed over as it comes, among this one and those above it. */
  get stream(): List | undefined {
    return this.place.stream ?? (this.branch.list.whole ? undefined : this);
  }

  get isComplete(): boolean {
    return !this.#ahead;
  }

  /** How many rows it has put in order, those before its origin included. */
  get length(): number {
    return this.#mark.rows;
  }

  /** The rows of all depths that come with one of its own, once some have. */
  get weight(): number | undefined {
    return this.#weight;
  }

  /** The lanes that its next rows come from. */
  get lanes(): readonly Lane[] {
    const { trial, groups = [] } = this.#ahead ?? {};
    return trial ? [trial] : (groups[0] ?? []);
  }

  /** The most rows that it needs of a lane. */
  get wanted(): number {
    const { trial, isSkipping } = this.#ahead ?? {};
    return isSkipping && !trial ? this.#mark.skip : this.#left;
  }

  get #left(): number {
    if (this.origin.rows === END.rows) return 0;
    return Math.min(this.branch.list.count, this.origin.end ?? Infinity) - this.#mark.rows;
  }

  fail(reason: string): never {
    throw new PaginationError(this.branch.path, this.#context.strategy, reason);
  }

  /** Takes the first page, which came with its parent. */
  seed(page: readonly WireObject[], first: number, caps: Caps): void {
    const { trial, groups, overlaps } = this.#ahead!;
    const lane = trial ?? (overlaps ? undefined : groups[0]![0]!);
    if (!lane) return;
    const { range, left } = lane.idle(this.wanted)[0]!;
    const planned = lane.plan(range, { left, rows: first, windows: 1 });
    const { skip } = this.branch.list;
    const read = { ...planned, sizes: [first], skip, caps, isHop: false, isEnough: first >= left };
    lane.ask(read);
    this.answer(lane, read, [page]);
  }

  /** Takes the windows of a read. `null` stands for a parent that was not found. */
  answer(lane: Lane, read: Read, windows: readonly unknown[] | null): void {
    if (!this.lanes.includes(lane)) return;
    if (!windows) {
      if (!this.#isMoved) this.fail("the server lost a parent that it had sent. Try again.");
      return this.close();
    }
    lane.answer(read, windows);
    const sample = windows[0] as WireObject[];
    if (read.bringsRows && sample.length) {
      this.#weight = countRows(this.branch, sample) / sample.length;
    }
    this.#pull();
  }

  /** Ends the list where it is. */
  close(): void {
    this.#ahead = undefined;
  }

  /** Moves its lanes on where the server's caps, as they are now known, leave them no way. */
  keepWithinReach(): void {
    for (const lane of this.lanes) lane.keepWithinReach();
    if (this.#ahead?.trial?.state !== "abandoned") return;
    this.#pull();
    this.keepWithinReach();
  }

  /** Goes on at a newer block. */
  advance(): void {
    if (this.origin.end !== undefined) {
      this.fail("its block was pruned, and a shard is counted out at that block. Make new shards.");
    }
    this.#isMoved = true;
    // Its `skip` is counted out at one block.
    if (!this.#mark.rows) Object.assign(this.#mark, { after: null, skip: this.branch.list.skip });
    this.#start();
  }

  /** Divides its filter anew if the cap on bytes calls for more parts, and says whether it did. */
  redivide(): boolean {
    const isNeeded = this.#divide().length > this.#ahead!.parts;
    if (isNeeded) this.#start();
    return isNeeded;
  }

  #divide(): readonly Field[] {
    const { job, sizer } = this.#context;
    const { member, field } = this.branch;
    const { parts, obstacle } = divideFilter(job.schema, member, field, sizer.caps.bytes);
    return obstacle ? this.fail(tooLong(obstacle)) : parts;
  }

  /** Drops whatever was fetched ahead, and starts from the mark. */
  #start(): void {
    if (this.#left <= 0) return this.close();
    const { job, sizer } = this.#context;
    const { branch } = this;
    const { order } = branch.list;
    const { rows, after, skip } = this.#mark;
    const lane = (source: Source, range: Range, keysOnly = false): Lane =>
      new Lane({ schema: job.schema, sizer, branch, source, keysOnly }, range, (reason) =>
        this.fail(reason),
      );

    // At a newer block a count of rows no longer marks a place, and only their keys or ids do.
    const isLost = this.#isMoved && rows > 0 && !after;
    if (isLost && this.#given.size < rows) {
      this.fail("it has no cursor, so it cannot go on at a newer block. Start again.");
    }
    const parts = this.#divide();
    const sources = sourcesOf(job.schema, branch.member, parts, order);
    const [only, another] = sources.flat();
    const shared = { parts: parts.length, overlaps: true, isSkipping: false };
    if (!another && (only!.seek || !this.#isMoved || !after)) {
      const counted = branch.list.skip + (isLost ? 0 : rows);
      const range = only!.seek && after ? walking(after, skip) : walking(null, counted);
      this.#ahead = { ...shared, groups: [[lane(only!, range)]], overlaps: false };
      return;
    }

    if (isLost) this.#mark.skip = branch.list.skip;
    const isSkipping = this.#mark.skip > 0;
    const groups = sources.map((group) =>
      group.map((source) => lane(source, rangeAfter(source, order, after), isSkipping)),
    );
    const plain = plainSource(job.schema, branch.member, branch.field, order);
    const mayTry = !after && !isLost && parts.length === 1 && !order.unstable;
    const trial = mayTry ? lane(plain, { state: "trying", skip }) : undefined;
    this.#ahead = { ...shared, groups, trial, isSkipping };
    this.#pull();
  }

  /** Puts in order the rows that no lane holds up. */
  #pull(): void {
    const ahead = this.#ahead!;
    const { trial, groups } = ahead;
    if (trial?.state === "trying") return;
    if (trial?.state === "done") {
      for (const arrival of trial.rows) this.#append(arrival);
      return this.close();
    }
    ahead.trial = undefined;
    for (let group; (group = groups[0]); groups.shift()) {
      for (const arrival of mergeLanes(group, this.branch.list.order)) {
        if (ahead.overlaps && !this.#isBeyondMark(arrival.row)) continue;
        if (ahead.isSkipping) this.#pass(arrival.row);
        else this.#append(arrival);
        if (this.#ahead !== ahead) return;
      }
      if (group.some(({ state }) => state !== "done")) return;
    }
    this.close();
  }

  #isBeyondMark(row: WireObject): boolean {
    const { order } = this.branch.list;
    const { after } = this.#mark;
    return !after || compareCursors(order, cursorOf(order, row)!, after) > 0;
  }

  /** Counts a row off the list's `skip`. After the last, the lanes start again with whole rows. */
  #pass(row: WireObject): void {
    this.#mark.after = cursorOf(this.branch.list.order, row);
    if (--this.#mark.skip) return;
    this.#start();
  }

  #append({ row, caps }: Arrival): void {
    const { path, list: plan } = this.branch;
    const mark = this.#mark;
    const cursor = cursorOf(plan.order, row);
    if (this.#isMoved && this.#isStale(row, cursor)) return;
    if (mark.rows === plan.fallback) {
      const message =
        `${path} has more than ${plan.fallback} rows, and the default cut it short. ` +
        `Pass first: Infinity for all of them, or first: ${plan.fallback} to keep it so.`;
      this.close();
      return this.#context.job.warn({ code: "truncated-list", path, message });
    }
    if (this.branch.inner) this.#context.adopt(this, row, caps);
    // A row whose key has changed could come a second time.
    if (this.#context.job.mayAdvance && plan.order.by !== "id") this.#given.add(idOf(row));
    this.rows.push(row);
    mark.rows++;
    mark.after = cursor;
    mark.skip = cursor ? 0 : plan.skip + mark.rows;
    if (this.#left <= 0) this.close();
  }

  /** Whether a row at a newer block has been given already, or would stand before one that has. */
  #isStale(row: WireObject, cursor: Cursor | null): boolean {
    const begun = this.origin.inside?.cursor;
    const isEarlier = begun && cursor && compareCursors(this.branch.list.order, cursor, begun) < 0;
    return isEarlier || this.#given.has(idOf(row));
  }
}

/** Why a list cannot be asked for. */
export function tooLong(key: string): string {
  return `its filter ${key} is too long for the server, and cannot be divided. Shorten it, or filter the rows yourself.`;
}
