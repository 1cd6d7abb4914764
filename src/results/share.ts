import type { Data } from "../transform/transform.js";
import { layoutOf } from "./classes.js";
import { isObject, isRecord } from "./kinds.js";
import { hasMetadata } from "./metadata.js";
import { originOf } from "./origins.js";

/**
 * Gives data that equals `value`, made of older objects wherever they are equal: `old` itself if
 * nothing changed. It alters neither, and leaves any result inside `value` as it is.
 */
export type Share = (old: unknown, value: unknown) => unknown;

/** Prepares the reuse of the objects in `sources`, also of those that have moved. */
export function sharingWith(sources: readonly unknown[]): Share {
  const numberOf = createNumbering();
  const visiting = new Set<object>();
  let known: Map<number, object> | undefined;

  /** An older object with this content, from anywhere. */
  function find(number: number): object | undefined {
    if (!known) {
      known = new Map();
      const collect = (parent: unknown): void => {
        for (const child of isContainer(parent) ? Object.values(parent) : []) {
          if (!isObject(child) || known!.has(numberOf(child))) continue;
          known!.set(numberOf(child), child);
          collect(child);
        }
      };
      sources.forEach(collect);
    }
    return known.get(number);
  }

  function shareInner(old: unknown, value: unknown): unknown {
    if (old === value || !isObject(value) || hasMetadata(value)) return value;
    const number = numberOf(value);
    return isObject(old) && numberOf(old) === number ? old : (find(number) ?? share(old, value));
  }

  function share(old: unknown, value: unknown): unknown {
    if (old === value || !isContainer(value) || visiting.has(value)) return value;
    const counterpartOf = counterpartsIn(old);
    visiting.add(value);
    const entries = Object.entries(value).map(
      ([key, inner]) => [key, shareInner(counterpartOf(key, inner), inner)] as const,
    );
    visiting.delete(value);
    const holds = (it: unknown): boolean =>
      isContainer(it) &&
      kindOf(it) === kindOf(value) &&
      Object.keys(it).length === entries.length &&
      entries.every(([key, inner]) => Object.hasOwn(it, key) && Object.is(it[key], inner));
    if (holds(old)) return old;
    if (holds(value)) return value;
    if (Array.isArray(value)) return entries.map(([, inner]) => inner);
    return Object.setPrototypeOf(Object.fromEntries(entries), Object.getPrototypeOf(value));
  }

  return share;
}

/** What a codec or a synthetic field made is kept whole, or not at all. */
function isContainer(value: unknown): value is Data {
  return (Array.isArray(value) || isRecord(value)) && !originOf(value);
}

/** Finds what stood for a value before: the row with its id, or else whatever was in its place. */
function counterpartsIn(old: unknown): (key: string, value: unknown) => unknown {
  const idOf = (row: unknown): unknown =>
    isRecord(row) && Object.hasOwn(row, "id") ? row.id : undefined;
  const rows = new Map(Array.isArray(old) ? old.map((row) => [idOf(row), row]) : []);
  return (key, value) => {
    const inPlace = isContainer(old) && Object.hasOwn(old, key) ? old[key] : undefined;
    return idOf(inPlace) === idOf(value) ? inPlace : (rows.get(idOf(value)) ?? inPlace);
  };
}

/** What two objects must have in common, besides their content, to stand in for each other. */
function kindOf(value: object): unknown {
  if (Array.isArray(value)) return Array;
  return (isRecord(value) && layoutOf(value)) || Object.getPrototypeOf(value);
}

/** Numbers objects, so that two have one number exactly when they are equal. */
function createNumbering(): (value: object) => number {
  const numbers = new Map<unknown, number>();
  const identities = new Map<unknown, number>();
  const contents = new Map<string, number>();
  const identityOf = (it: unknown): number =>
    identities.get(it) ?? identities.set(it, -1 - identities.size).get(it)!;

  function spell(value: unknown): unknown {
    if (isObject(value)) return [numberOf(value)];
    if (typeof value === "function" || typeof value === "symbol") return [identityOf(value)];
    return typeof value === "string" ? value : { [typeof value]: String(value) };
  }

  /** An instance with no `toJSON` may hide its state, and a result has its metadata too. */
  function partsOf(value: object): unknown[] | undefined {
    if (hasMetadata(value)) return undefined;
    if (Array.isArray(value) || value instanceof Set) return [...value];
    if (value instanceof Map) return [...value].flat();
    if (isRecord(value)) return Object.entries(value).flat();
    const { toJSON } = value as { toJSON?: unknown };
    return typeof toJSON === "function" ? [toJSON.call(value, "")] : undefined;
  }

  function numberOf(value: object): number {
    let number = numbers.get(value);
    if (number !== undefined) return number;
    numbers.set(value, (number = identityOf(value))); // which ends a cycle
    const parts = partsOf(value);
    if (!parts) return number;
    const content = JSON.stringify([identityOf(kindOf(value)), parts.map(spell)]);
    number = contents.get(content) ?? contents.size;
    contents.set(content, number);
    numbers.set(value, number);
    return number;
  }

  return numberOf;
}
