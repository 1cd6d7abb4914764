/** In milliseconds: the fault that is too short to count, and the longest rest after quick failures. */
const BLIP = 1000;
const LONGEST_REST = 30_000;

/** One of a client's URLs, and how it has fared. */
export class Endpoint {
  readonly url: string;
  /** The URL with its credentials hidden. */
  readonly shown: string;
  /** Whether it has ever sent a GraphQL response. */
  hasAnswered = false;
  #failingSince: number | undefined;
  #restUntil = 0;

  constructor(url: string, shown: string) {
    this.url = url;
    this.shown = shown;
  }

  /** Whether the other URLs are to be tried first. */
  get isResting(): boolean {
    return this.#restUntil > performance.now();
  }

  /** Notes that it is well. */
  succeeded(): void {
    this.#failingSince = undefined;
    this.#restUntil = 0;
  }

  /** Rests it for as long as it has been failing, or longer if finding that out is slow. */
  failed(elapsed: number): void {
    const now = performance.now();
    const outage = now - (this.#failingSince ??= now - elapsed);
    if (outage > BLIP) this.rest(Math.max(Math.min(outage, LONGEST_REST), 5 * elapsed));
  }

  /** Puts it last for a while. */
  rest(milliseconds: number): void {
    this.#restUntil = Math.max(this.#restUntil, performance.now() + milliseconds);
  }
}
