/** What a request, or a part of one, asks of the server. */
export interface Cost {
  /** The most list rows that it can return, which is how servers reckon complexity. */
  readonly complexity: number;
  /** The most values of any kind, which the size of a result follows. */
  readonly values: number;
  /** Its text, without the long values of its filters. */
  readonly bytes: number;
  /** The pages that the server reads one after another. */
  readonly windows: number;
  /** The list rows that it is likely to bring, at every depth. */
  readonly rows: number;
  /** The longest `skip` in it. */
  readonly skip: number;
}

/** The cost of nothing. */
export const FREE: Cost = { complexity: 0, values: 0, bytes: 0, windows: 0, rows: 0, skip: 0 };

/** The cost of two things in one request. */
export function addCosts(a: Cost, b: Cost): Cost {
  return {
    complexity: a.complexity + b.complexity,
    values: a.values + b.values,
    bytes: a.bytes + b.bytes,
    windows: a.windows + b.windows,
    rows: a.rows + b.rows,
    skip: Math.max(a.skip, b.skip),
  };
}
