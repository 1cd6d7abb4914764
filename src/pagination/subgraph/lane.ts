import { idOf, type WireObject } from "../../query/wire.js";
import { isNumeric } from "../compare.js";
import type { Caps } from "../sizer.js";
import {
  boundOf,
  cutByGuess,
  endAt,
  gapOf,
  isGuessable,
  lastRowWindow,
  rowsAfter,
  SAMPLE,
  type Spread,
} from "./guess.js";
import type { Order } from "./order.js";
import { step, stretchOf, totalOf, withinReach, type Range, type Walking } from "./range.js";
import { reachOf, readOf, type Read, type Reader, type Want } from "./read.js";

/** The pages of one range in a request. Six fit under the common `skip` cap of 5,000. */
export const WINDOWS = 6;
/** The most ranges that counting rows divides a lane into at a time. */
const RANGES = 12;

/** A row, and the caps under which the lists in it were asked for. */
export interface Arrival {
  readonly row: WireObject;
  readonly caps: Caps;
}

/** A range that needs a request, and the rows that the list still needs from there on. */
export interface Idle {
  readonly range: Range;
  readonly left: number;
  /** Whether the lane can give no row until this range has. */
  readonly isHead: boolean;
  /** Whether it has to hop to its start, while the ranges before it are fetched. */
  readonly isAhead: boolean;
}

/** A range, the read of it that is in flight, and its rows that wait for the ranges before it. */
interface Slot {
  range: Range;
  /** The part that was cut off its end by counting rows. */
  rest?: Slot;
  read?: Read;
  rows: Arrival[];
}

/** Fetches one source's rows, in ranges, and puts them in order. Nothing else changes a range. */
export class Lane {
  /** The rows that are in order, until the list takes them. */
  readonly rows: Arrival[] = [];
  readonly #reader: Reader;
  readonly #order: Order;
  readonly #fail: (reason: string) => never;
  readonly #slots: Slot[];
  /** The ends of the pages so far. One that comes again shows a server that ignores the cursor. */
  readonly #seen = new Set<string>();
  #spread: Spread = {};
  #hasAskedForEnd = false;
  #answers = 0;
  #received = 0;

  constructor(reader: Reader, range: Range, fail: (reason: string) => never) {
    this.#reader = reader;
    this.#order = reader.branch.list.order;
    this.#fail = fail;
    this.#slots = [{ range, rows: [] }];
  }

  /** The state that the first range is in. A lane that is done has given all its rows. */
  get state(): Range["state"] {
    return this.#slots[0]!.range.state;
  }

  /** Whether nothing has been answered yet. */
  get isFresh(): boolean {
    return !this.#answers;
  }

  /** How many rows have arrived. */
  get received(): number {
    return this.#received;
  }

  /** The rows that it holds or has asked for. */
  get held(): number {
    return this.#slots.reduce(
      (sum, { range, read, rows }) =>
        sum + rows.length + (read?.bringsRows ? Math.min(guessOf(range), totalOf(read)) : 0),
      this.rows.length,
    );
  }

  /** The ranges that need a request if the list wants this many rows, in order. */
  idle(wanted: number): Idle[] {
    const idle: Idle[] = [];
    let left = wanted - this.rows.length;
    for (const [index, { range, read, rows }] of this.#slots.entries()) {
      left -= rows.length;
      if (left <= 0) break;
      if (range.state === "done" || range.state === "abandoned") continue;
      const isWalking = range.state === "walking";
      const isAhead = index > 0 && isWalking && range.skip > reachOf(range, this.#reader);
      if (!read) idle.push({ range, left, isHead: !index && !this.rows.length, isAhead });
      if (isWalking) left -= range.count ?? range.guess ?? 0;
    }
    return idle;
  }

  /** Plans a read, and changes nothing. With `findEnd`, it also asks where numeric keys end. */
  plan(range: Range, want: Want, findEnd = false): Read {
    const { source, sizer } = this.#reader;
    const guess = guessOf(range);
    // A guessed range asks for a whole page, since only a short one shows that it has ended.
    const pages = Math.ceil(guess / sizer.caps.first);
    const windows = Math.min(this.isFresh ? 1 : want.windows, pages);
    const rows = guess < sizer.caps.first ? Math.max(want.rows, 2 * guess) : want.rows;
    const read = readOf(range, { ...want, rows, windows }, this.#reader);
    const cost = { ...read.cost, rows: Math.min(read.cost.rows, guess) };
    const mayGuess = isNumeric(this.#order.keyType) && isGuessable(source, this.#order);
    const isLong = want.left > (WINDOWS + 1) * read.caps.first;
    if (!findEnd || !mayGuess || !isLong || this.#hasAskedForEnd) return { ...read, cost };
    return { ...read, cost, windows: [...read.windows, lastRowWindow(source, this.#order)] };
  }

  /** Marks a read as in flight. */
  ask(read: Read): void {
    this.#slots.find(({ range }) => range === read.range)!.read = read;
    this.#hasAskedForEnd ||= read.windows.length > read.sizes.length;
  }

  /** Makes the range of a read that was refused wait for a request again. */
  release(read: Read): void {
    const slot = this.#slots.find((it) => it.read === read);
    if (slot) slot.read = undefined;
  }

  /** Takes the rows of each window of a read. */
  answer(read: Read, windows: readonly unknown[]): void {
    const { source } = this.#reader;
    const slot = this.#slots.find((it) => it.read === read);
    if (!slot) return; // It has turned out to lie past the end.
    const pages = this.#checked(read, windows);
    const [rows, next] = step(read.range, read, pages, source, this.#order);
    if (read.range.state === "fetching" && !rows.every((row) => idOf(row) !== undefined)) {
      this.#inconsistent("lost rows that it had listed");
    }
    this.#learnSpread(read, rows, (windows[pages.length] as WireObject[] | undefined)?.[0]);
    this.#answers++;
    this.#received += rows.length;
    slot.range = next;
    slot.read = undefined;
    for (const row of rows) slot.rows.push({ row, caps: read.caps });
    if (next.state === "done" && rows.length < countOf(read.range)) this.#dropRest(slot);

    for (let first; (first = this.#slots[0]); this.#slots.shift()) {
      for (const arrival of first.rows.splice(0)) this.rows.push(arrival);
      if (first.range.state !== "done" || this.#slots.length === 1) break;
    }
  }

  /** Moves the first range on, if the server's cap on `skip` has ruled its state out. */
  keepWithinReach(): void {
    const { source, sizer } = this.#reader;
    const slot = this.#slots[0]!;
    if (slot.read) return;
    const range = withinReach(slot.range, source, this.#order, sizer.caps.skip);
    if (
      range.state === "scanning" &&
      (source.kind === "open" || !source.keys.has("id_gt") || this.#order.by === "rank")
    ) {
      const what = source.kind === "open" ? "its open bucket has" : "it has";
      const cap = `the server caps skip at ${sizer.caps.skip}`;
      this.#fail(`${what} no cursor, and ${cap}. Narrow it, or ask for fewer rows.`);
    }
    slot.range = range;
  }

  /** Divides the ranges that look long, so that their parts can be fetched at once. */
  divide(want: Want, isLong: boolean): void {
    if (!this.#reader.source.seek?.contiguous || !this.#received) return;
    if (!isLong && !this.#spread.gap) return;
    for (let index = 0; index < this.#slots.length; index++) {
      const slot = this.#slots[index]!;
      const { range } = slot;
      if (slot.read || range.state !== "walking" || range.count !== undefined) continue;
      if (guessOf(range) < WINDOWS * this.#reader.sizer.caps.first) continue;
      const idle = this.idle(want.left);
      const left = idle.find((it) => it.range === range)?.left;
      if (!left || range.skip > reachOf(range, this.#reader)) continue;

      const read = readOf(range, { ...want, left }, this.#reader);
      const byGuess = this.#cutByGuess(range, read, left);
      // More would only be guessed from older pages, and a request ends before it reaches the rest.
      if (byGuess && idle.length > this.#reader.sizer.windows + 1) return;
      const parts = byGuess ?? (isLong ? this.#cutByCount(range, totalOf(read), left) : undefined);
      if (!parts) continue;
      const rest = { range: parts[1], rows: [] };
      Object.assign(slot, { range: parts[0], rest: byGuess ? undefined : rest });
      this.#slots.splice(index + 1, 0, rest);
    }
  }

  /** A range that ended before its count leaves no rows for those that were counted on from it. */
  #dropRest({ rest }: Slot): void {
    for (; rest; rest = rest.rest) {
      if (rest.rows.length) this.#inconsistent("sent rows after a list's end");
      const index = this.#slots.indexOf(rest);
      if (index >= 0) this.#slots.splice(index, 1);
    }
  }

  #cutByGuess(range: Walking, read: Read, left: number): [Walking, Walking] | undefined {
    const [size = 0] = read.sizes;
    if (range.until || range.skip || size < SAMPLE || left <= size) return undefined;
    // What one read can fetch is not worth dividing, unless the division has begun.
    const likely = Math.min(rowsAfter(this.#order, range, this.#spread), left);
    if (this.#slots.length === 1 && !(likely > totalOf(read))) return undefined;
    return cutByGuess(this.#order, range, this.#spread, size);
  }

  /** The second part has to find its start by skipping the first. */
  #cutByCount(range: Walking, count: number, left: number): [Walking, Walking] | undefined {
    const isNearEnd = !range.until && rowsAfter(this.#order, range, this.#spread) < count;
    const open = this.#slots.filter((slot) => slot.range.state !== "done");
    if (count >= left || isNearEnd || open.length >= RANGES) return undefined;
    return [
      { ...range, count, guess: undefined },
      { ...range, skip: range.skip + count, guess: undefined },
    ];
  }

  #learnSpread({ range, isHop }: Read, rows: readonly WireObject[], last?: WireObject): void {
    const { source, sizer } = this.#reader;
    if (range.state !== "walking" || !isGuessable(source, this.#order)) return;
    const end = last
      ? endAt(this.#order, last)
      : (this.#spread.end ?? boundOf(source, this.#order));
    const isGuessed = guessOf(range) < sizer.caps.first;
    // A short guessed range, or what is left of one that overflowed, says little about the next ones.
    const isTypical = !isHop && (!range.until || (isGuessed && guessOf(range) > 2 * SAMPLE));
    const { gap, credit = 0 } = this.#spread;
    this.#spread = {
      end,
      gap: isTypical ? gapOf(this.#order, rows) : gap,
      credit: credit + (isGuessed ? rows.length - guessOf(range) / 2 : 0),
    };
  }

  /** The pages of a read, if they are what a sound server could have answered. */
  #checked({ range, sizes, isHop }: Read, windows: readonly unknown[]): WireObject[][] {
    const pages = windows.slice(0, sizes.length) as WireObject[][];
    const isWalking = range.state === "walking";
    const isRepeatable = isHop || (isWalking && stretchOf(range, this.#reader.source).unstable);
    let hasEnded = false;
    sizes.forEach((size, index) => {
      const page = pages[index];
      if (!Array.isArray(page) || page.length > (hasEnded ? 0 : size)) {
        this.#inconsistent("sent other pages than were asked for");
      }
      hasEnded = isWalking && (hasEnded || page.length < size);
      // The second window of a sifting shows the same keyed rows until the first has passed them.
      if (isRepeatable || (range.state === "sifting" && index)) return;
      for (const row of new Set([page[0], page.at(-1)])) {
        if (!row || idOf(row) === undefined) continue;
        const end = `${range.state} ${idOf(row)}`;
        if (this.#seen.size === this.#seen.add(end).size) this.#inconsistent("repeated a page");
      }
    });
    return pages;
  }

  #inconsistent(fault: string): never {
    this.#fail(`the server ${fault}. Try again, or use another endpoint.`);
  }
}

function countOf(range: Range): number {
  return (range.state === "walking" && range.count) || 0;
}

function guessOf(range: Range): number {
  return (range.state === "walking" && range.guess) || Infinity;
}
