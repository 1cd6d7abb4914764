import type { Query } from "../../selection/query.js";
import type { Heading } from "../../tables/headings.js";
import type { Row } from "../../tables/types.js";

/** Some rows, and the JSON from which their source can go on after them. */
export interface Page {
  readonly rows: Row[];
  readonly checkpoint?: object | undefined;
  /** The block that they were read at, where the whole table has one. */
  readonly block?: number | undefined;
}

/** What an earlier run has written. */
export interface Kept {
  readonly rows: number;
  readonly checkpoint: object;
}

/** The rows of an export. */
export interface Source {
  /** The columns that say where a row is from. They come first, and `--scalar` leaves them alone. */
  readonly labels?: readonly Heading[];
  /** The query's columns. */
  readonly headings: readonly Heading[];
  pages(kept?: Kept): AsyncIterable<Page>;
}

/** A source, and what decides its rows. */
export interface Plan {
  readonly source: Source;
  readonly query: Query<unknown, unknown>;
  /** JSON for the block or blocks that were asked for. */
  readonly when?: object | undefined;
}
