/** Waits, unless the signal fires first. */
export function sleep(milliseconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const finish = (): void => {
      clearTimeout(timer);
      signal.removeEventListener("abort", finish);
      if (signal.aborted) reject(signal.reason);
      else resolve();
    };
    const timer = setTimeout(finish, milliseconds);
    signal.addEventListener("abort", finish);
  });
}

/** The most requests to start in any `interval` of milliseconds. */
export interface Rate {
  readonly requests: number;
  readonly interval: number;
}

/** The successes after which a concurrency that was lowered goes up by one. */
const RECOVERY = 20;

/** Admits requests in the order that they came, within a concurrency and a rate. */
export class Limiter {
  /** The most requests in flight at present. It falls when the server asks for less. */
  concurrency: number;
  readonly #most: number;
  readonly #rate: Rate | undefined;
  readonly #waiting = new Set<() => void>();
  readonly #starts: number[] = [];
  #active = 0;
  #successes = 0;
  #pausedUntil = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(concurrency: number, rate?: Rate) {
    this.concurrency = this.#most = concurrency;
    this.#rate = rate;
  }

  /** Runs a request when its turn comes. */
  async run<T>(request: () => Promise<T>, signal: AbortSignal): Promise<T> {
    signal.throwIfAborted();
    await new Promise<void>((resolve, reject) => {
      const admit = (): void => resolve(signal.removeEventListener("abort", leave));
      const leave = (): void => {
        this.#waiting.delete(admit);
        reject(signal.reason);
        this.#admit();
      };
      signal.addEventListener("abort", leave, { once: true });
      this.#waiting.add(admit);
      this.#admit();
    });
    try {
      const result = await request();
      if (++this.#successes % RECOVERY === 0 && this.concurrency < this.#most) this.concurrency++;
      return result;
    } finally {
      this.#active--;
      this.#admit();
    }
  }

  /** Halves the concurrency, and starts no request for a while. */
  slowDown(pause: number): void {
    this.concurrency = Math.ceil(this.concurrency / 2);
    this.#successes = 0;
    this.#pausedUntil = Math.max(this.#pausedUntil, performance.now() + pause);
  }

  #admit(): void {
    clearTimeout(this.#timer);
    for (const admit of this.#waiting) {
      if (this.#active >= this.concurrency) return;
      const { requests = Infinity, interval = 0 } = this.#rate ?? {};
      const now = performance.now();
      const free = this.#starts.length < requests ? 0 : this.#starts[0]! + interval;
      const wait = Math.max(free, this.#pausedUntil) - now;
      if (wait > 0) {
        this.#timer = setTimeout(() => this.#admit(), wait);
        return;
      }
      if (this.#rate && this.#starts.push(now) > requests) this.#starts.shift();
      this.#active++;
      this.#waiting.delete(admit);
      admit();
    }
  }
}
