import { throwIfAborted, unlessAborted } from "./abort.js";

/** Waits, unless the signal fires first. `onWait` is given a function that ends the wait early. */
export async function sleep(
  milliseconds: number,
  signal: AbortSignal,
  onWait?: (wake: () => void) => void,
): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const elapsed = new Promise<void>((wake) => {
    timer = setTimeout(wake, milliseconds);
    onWait?.(wake);
  });
  try {
    await unlessAborted(elapsed, signal);
  } finally {
    clearTimeout(timer);
  }
}

/** The most requests to start in any `interval` of milliseconds. */
export interface Rate {
  readonly requests: number;
  readonly interval: number;
}

/** What holds a request back: one of the client's two options, or a pause that the server asked for. */
export type Obstacle = "concurrency" | "rateLimit" | "server";

/** A request that waits or runs. */
interface Ticket {
  /** When it last showed that it is alive. */
  seen: number;
  wake?: () => void;
}

/** The successes after which a concurrency that was lowered goes up by one. */
const RECOVERY = 20;

/** A request counts no more than this many before it. */
const FAR_BACK = 500;

/** In milliseconds: how often a request that is next looks for its turn, on Workers and elsewhere. */
const POLL = 10;
const UNTIL_WOKEN = 60_000;
/** How often a request shows that it is alive, and the silence after which it counts as cancelled. */
const HEARTBEAT = 1000;
const SILENCE = 3000;

/**
 * Admits requests in the order that they came, within a concurrency and a rate.
 *
 * Each request waits on a timer of its own, and admits itself. Cloudflare Workers needs that: there
 * one incoming request may not touch the promises or timers of another, and can be cancelled with
 * no `finally` run. So on Workers requests share only numbers, and a silent one loses its place.
 * Elsewhere one wakes the next, since a hidden browser tab can hold a timer back for a minute.
 */
export class Limiter {
  /** The most requests in flight at present. It falls when the server asks for less. */
  concurrency: number;
  readonly #most: number;
  readonly #rate: Rate | undefined;
  readonly #onWorkers = "WebSocketPair" in globalThis;
  readonly #waiting = new Set<Ticket>();
  readonly #running = new Set<Ticket>();
  readonly #starts: number[] = [];
  #successes = 0;
  #pausedUntil = 0;

  constructor(concurrency: number, rate?: Rate) {
    this.concurrency = this.#most = concurrency;
    this.#rate = rate;
  }

  /** Runs a request when its turn comes, and tells it what it last waited for, if anything. */
  async run<T>(request: (waitedFor?: Obstacle) => Promise<T>, signal: AbortSignal): Promise<T> {
    const ticket: Ticket = { seen: performance.now() };
    const heartbeat = this.#onWorkers
      ? setInterval(() => (ticket.seen = performance.now()), HEARTBEAT)
      : undefined;
    try {
      throwIfAborted(signal);
      let waitedFor: Obstacle | undefined;
      for (let wait; (wait = this.#admit(ticket));) {
        waitedFor = wait.obstacle;
        await sleep(wait.delay, signal, (wake) => (ticket.wake = wake));
      }
      return await request(waitedFor);
    } finally {
      clearInterval(heartbeat);
      this.#waiting.delete(ticket);
      this.#running.delete(ticket);
      this.#wakeNext();
    }
  }

  /** Notes a success. Enough of them raise a concurrency that was lowered. */
  speedUp(): void {
    if (++this.#successes % RECOVERY === 0 && this.concurrency < this.#most) this.concurrency++;
  }

  /** Halves the concurrency. */
  slowDown(): void {
    this.concurrency = Math.ceil(this.concurrency / 2);
    this.#successes = 0;
  }

  /** Starts no request for a while. */
  pause(milliseconds: number): void {
    this.#pausedUntil = Math.max(this.#pausedUntil, performance.now() + milliseconds);
  }

  /** Starts a ticket if there is room for it and all those before it, or says when to ask again. */
  #admit(ticket: Ticket): { obstacle: Obstacle; delay: number } | undefined {
    const now = performance.now();
    if (this.#onWorkers) this.#dropCancelled(now);
    this.#waiting.add(ticket);
    if (this.#pausedUntil > now) return { obstacle: "server", delay: this.#pausedUntil - now };
    let ahead = 0;
    for (const other of this.#waiting) if (other === ticket || ++ahead === FAR_BACK) break;

    const { requests = Infinity, interval = 0 } = this.#rate ?? {};
    // The earlier start that must have left the window, to make room for this one.
    const start = this.#starts[this.#starts.length - requests + ahead] ?? -Infinity;
    const delay = ahead < requests ? start + interval - now : this.#nextLook(interval);
    if (delay > 0) return { obstacle: "rateLimit", delay };
    const turns = Math.floor((this.#running.size + ahead) / this.concurrency);
    if (turns || ahead === FAR_BACK)
      return { obstacle: "concurrency", delay: this.#nextLook(POLL * (turns || 1)) };
    if (this.#rate && this.#starts.push(now) > requests) this.#starts.shift();
    this.#waiting.delete(ticket);
    this.#running.add(ticket);
    this.#wakeNext();
    return undefined;
  }

  /** When a request that waits for others looks again, if its turn may come after `soonest`. */
  #nextLook(soonest: number): number {
    return this.#onWorkers ? Math.min(soonest, HEARTBEAT) : UNTIL_WOKEN;
  }

  #wakeNext(): void {
    const [next] = this.#waiting;
    if (!this.#onWorkers) next?.wake?.();
  }

  #dropCancelled(now: number): void {
    for (const tickets of [this.#running, this.#waiting]) {
      for (const ticket of tickets) if (now - ticket.seen > SILENCE) tickets.delete(ticket);
    }
  }
}
