import {
  MAX_DEPTH,
  type Argument,
  type Field,
  type Fragment,
  type InputValue,
  type Selection,
} from "../query/tree.js";
import { ValidationError } from "./errors.js";

/** The most fields and fragments in a query, once its spreads are written out. */
const MAX_SELECTIONS = 100_000;

/** The most selections that the spreads inside one fragment may add to it. */
const MAX_SPREAD = 5000;

/** The most values that spreading fragments again may copy. */
const MAX_COPIES = 1_000_000;

/** How often one argument may hold lists and objects that it holds already. */
const MAX_REPEATS = 100_000;

/** The refusal of what nests beyond {@link MAX_DEPTH}. */
export function tooDeep(what: "query" | "value"): ValidationError {
  return new ValidationError(
    `The ${what} is more than ${MAX_DEPTH} levels deep, or contains itself`,
    " Nest it less deeply.",
  );
}

/** Refuses selections that are too deep or too many, before anything copies them. */
export function checkSize(
  selections: readonly Selection[],
  fragments: readonly Fragment[] = [],
): void {
  const named = new Map(fragments.map((it) => [it.name, it]));
  const seen = new Set<Fragment>();
  const count = { selections: 0, spread: 0, copies: 0 };

  function visit(
    nodes: readonly Selection[],
    depth: number,
    inside: readonly Fragment[],
    isCopy: boolean,
  ): void {
    for (const node of nodes) {
      if (depth > MAX_DEPTH) throw tooDeep("query");
      if (++count.selections > MAX_SELECTIONS) {
        refuse(`The query has more than ${MAX_SELECTIONS} selections`);
      }
      if (inside.length > 1 && ++count.spread > MAX_SPREAD) {
        refuse(
          `The spreads in the fragment ${inside[0]!.name} add more than ${MAX_SPREAD} selections`,
        );
      }
      for (const holder of [node as Partial<Field>, ...((node as Field).directives ?? [])]) {
        const values = countValues(holder.arguments ?? []);
        if (isCopy && (count.copies += values) > MAX_COPIES) {
          refuse(`Fragments that are spread again copy more than ${MAX_COPIES} values`);
        }
      }
      if (node.kind !== "fragmentSpread") {
        visit(node.selections, depth + 1, inside, isCopy);
        continue;
      }
      const body = named.get(node.name);
      // Validation has better words for a fragment that is missing or spreads itself.
      if (!body || inside.includes(body)) continue;
      if (!inside.length) count.spread = 0;
      visit(body.selections, depth + 1, [...inside, body], seen.has(body));
      seen.add(body);
    }
  }

  visit(selections, 1, [], false);
}

/** How many values the arguments hold. One that is too deep is refused. */
export function countValues(args: readonly Pick<Argument, "value">[]): number {
  const count = (value: InputValue): number => {
    if (value.kind === "object") return withinValue(value, () => countValues(value.fields) + 1);
    if (value.kind !== "list") return 1;
    return withinValue(value, () => value.values.reduce((sum, item) => sum + count(item), 1));
  };
  return args.reduce((sum, { value }) => sum + count(value), 0);
}

// Selections recurse through users' callbacks, which cannot pass a depth on.
let selectionDepth = 0;

/** Runs a step that goes one level into a selection. */
export function withinSelection<T>(step: () => T): T {
  try {
    if (++selectionDepth > MAX_DEPTH) throw tooDeep("query");
    return step();
  } finally {
    selectionDepth--;
  }
}

let walk: { depth: number; repeats: number; readonly seen: Set<unknown> } | undefined;

/** Runs a step that goes one level into a value: into the list or object `container`. */
export function withinValue<T>(container: unknown, step: () => T): T {
  const current = (walk ??= { depth: 0, repeats: 0, seen: new Set() });
  try {
    if (++current.depth > MAX_DEPTH) throw tooDeep("value");
    if (current.seen.has(container) && ++current.repeats > MAX_REPEATS) {
      refuse(`The value repeats its own parts more than ${MAX_REPEATS} times`);
    }
    current.seen.add(container);
    return step();
  } finally {
    if (!--current.depth) walk = undefined;
  }
}

/** Refuses a program's JSON if it is too deep, contains itself or multiplies. */
export function checkJson(value: unknown): void {
  // What has a `toJSON` is sent as that, whatever it refers to.
  if (typeof value !== "object" || !value || typeof (value as Date).toJSON === "function") return;
  withinValue(value, () => Object.values(value).forEach(checkJson));
}

function refuse(problem: string): never {
  throw new ValidationError(problem, " Remove what is repeated, or split the query.");
}
