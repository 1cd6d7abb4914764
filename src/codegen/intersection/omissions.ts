/** Something that one of the schemas has, and their common schema has not. */
export interface Omission {
  /** As in `Pool`, `Pool.fee` or `Query.pools(where:)`. */
  readonly path: string;
  readonly reason: string;
  /** The types and fields whose own omission would explain this one. */
  readonly follows: readonly string[];
}

/** The warning that lists omissions, if there are any, without those that follow from others. */
export function describeOmissions(omissions: readonly Omission[]): string | undefined {
  const paths = new Set(omissions.map(({ path }) => path));
  const lines = omissions
    .filter(({ follows }) => !follows.some((path) => paths.has(path)))
    .map(({ path, reason }) => `  ${path}: ${reason}`);
  if (lines.length === 0) return undefined;
  return [
    "The schemas differ. These are left out, with their filters and orders:",
    ...lines.sort(),
  ].join("\n");
}

/** The entity that a subgraph's `Pool_filter` or `Pool_orderBy` belongs to. */
export function entityOf(type: string): string | undefined {
  return /^(.+)_(?:filter|orderBy)$/.exec(type)?.[1];
}

/** The fields that a member of such a type may come from: `Pool.fee` for `Pool_filter.fee_gt`. */
export function fieldsBehind(type: string, member: string): string[] {
  const entity = entityOf(type);
  if (!entity) return [];
  return [...member.matchAll(/_|$/g)].map(({ index }) => `${entity}.${member.slice(0, index)}`);
}
