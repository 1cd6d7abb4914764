import { operatorOf } from "../../schema/filter-clashes.js";

/** Something that one of the schemas has, and their common schema has not. */
export interface Omission {
  /** As in `Pool`, `Pool.fee` or `Query.pools(where:)`. */
  readonly path: string;
  readonly reason: string;
  /** The types and fields whose own omission would explain this one. */
  readonly follows: readonly string[];
}

/** An older server lacks an operator in every filter, which would bury the subgraphs' own differences. */
const MOST_OF_A_KIND = 10;

/** The warning that lists omissions, if there are any, without those that follow from others. */
export function describeOmissions(omissions: readonly Omission[]): string | undefined {
  const paths = new Set(omissions.map(({ path }) => path));
  const alike = new Map<string, Omission[]>();
  for (const omission of omissions) {
    if (omission.follows.some((path) => paths.has(path))) continue;
    const key = `${patternOf(omission.path)}: ${omission.reason}`;
    alike.set(key, [...(alike.get(key) ?? []), omission]);
  }
  const lines = [...alike].flatMap(([summary, group]) =>
    group.length > MOST_OF_A_KIND
      ? `  ${summary} (${group.length} of them)`
      : group.map(({ path, reason }) => `  ${path}: ${reason}`),
  );
  if (lines.length === 0) return undefined;
  return [
    "The schemas differ. These are left out, with their filters and orders:",
    ...lines.sort(),
  ].join("\n");
}

/** What filter keys or orders of one kind have in common: `*_filter.*_gt` for `Pool_filter.fee_gt`. */
function patternOf(path: string): string {
  if (/_orderBy\..+__/.test(path)) return "*_orderBy.*__*";
  const key = /_filter\.(.+)/.exec(path)?.[1];
  if (!key) return path;
  const operator = key.endsWith("_") ? "_" : operatorOf(key);
  return `*_filter.${operator ? `*${operator}` : key}`;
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
