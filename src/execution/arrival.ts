import type { Block } from "../blocks/block.js";

/** The newest block of a deployment, as one response showed it. */
export interface Head {
  readonly block: Block;
  readonly deployment: string;
}

/** What the sender of a request adds to its response. */
export interface Arrival {
  /** The milliseconds that the server took, without waits and earlier attempts. */
  readonly elapsed?: number;
  /** Runs if the response was read at the head, before any of it is used. It may throw to reject it. */
  checkHead?(head: Head): void;
}
