import { layoutOf } from "../results/classes.js";
import { isObject, isRecord, mapValues } from "../results/kinds.js";
import { hasMetadata, metadataOf } from "../results/metadata.js";
import { originOf } from "../results/origins.js";
import { isBig } from "../schema/big.js";
import { Entity } from "../selection/entity.js";
import { waitingFieldOf } from "./deserialize.js";
import { storedLayoutOf, storeLayout, storeOrigin, type StoredLayout } from "./makers.js";
import { MARK, STORED_VERSION, type Envelope, type Stored } from "./stored.js";

/**
 * For a `QueryClient`'s `dehydrate` options: turns cached data into JSON from which
 * `deserializeData` restores entities, values and metadata. Data with none of them is left alone.
 */
export function serializeData(data: unknown): unknown {
  if (!contains(data, isOurs)) return data;
  const layouts: StoredLayout[] = [];
  const indexes = new Map<object, number>();

  function store(value: unknown, field?: string): Stored {
    if (value === undefined) return ["undefined"];
    if (typeof value === "bigint") return ["bigint", String(value)];
    if (typeof value === "number" && !Number.isFinite(value)) return ["number", String(value)];
    if (!isObject(value)) return isInstance(value) ? unknown(value, field) : (value as Stored);
    if (!hasMetadata(value)) return storeObject(value, field);
    // A server's URL and headers are not for the page that it renders.
    const metadata = { ...metadataOf(value), request: undefined, response: undefined };
    return ["result", JSON.parse(JSON.stringify(metadata)), storeObject(value, field)];
  }

  function storeObject(value: object, field: string | undefined): Stored {
    const origin = field && originOf(value);
    if (origin && contains(value, isInstance)) return ["made", ...storeOrigin(origin)];
    const each = (items: Iterable<unknown>): Stored[] => [...items].map((it) => store(it, field));
    if (isBig(value)) return ["Big", String(value)];
    if (value instanceof Date) return ["Date", String(+value)];
    if (Array.isArray(value)) return ["list", each(value)];
    if (value instanceof Set) return ["Set", each(value)];
    if (value instanceof Map) return ["Map", each(value)];
    if (!isRecord(value)) return unknown(value, field);

    const layout = layoutOf(value);
    const stored = layout ?? storedLayoutOf(value);
    if (!stored) return mapValues(value, (inner) => store(inner, field)) as Stored;
    if (!indexes.has(stored)) {
      indexes.set(
        stored,
        layouts.push(layout ? storeLayout(layout) : (stored as StoredLayout)) - 1,
      );
    }
    const fields = Object.keys(value).map((key) => [
      key,
      waitingFieldOf(value, key) ?? store(value[key], `${stored.type}.${key}`),
    ]);
    return ["entity", indexes.get(stored)!, Object.fromEntries(fields)];
  }

  const stored = store(data);
  return { [MARK]: STORED_VERSION, layouts, data: stored } satisfies Envelope;
}

/** Outside an entity, an instance is the app's own affair, as it is without `serializeData`. */
function unknown(value: unknown, field: string | undefined): Stored {
  if (!field) return value as Stored;
  throw new TypeError(
    `${field} holds a value that cannot be stored, as no codec or synthetic field made it. ` +
      "Convert it in a codec or in select, not in a transform.",
  );
}

function isOurs(value: unknown): boolean {
  return typeof value === "bigint" || value instanceof Entity || isBig(value) || hasMetadata(value);
}

/** Whether only the app's own code could make the value again. */
function isInstance(value: unknown): boolean {
  if (!isObject(value)) return typeof value === "function" || typeof value === "symbol";
  return !isCollection(value) && !isRecord(value) && !isBig(value) && !(value instanceof Date);
}

function isCollection(value: unknown): value is Iterable<unknown> {
  return Array.isArray(value) || value instanceof Set || value instanceof Map;
}

function contains(root: unknown, test: (value: unknown) => boolean): boolean {
  const seen = new Set<unknown>();
  const visit = (value: unknown): boolean => {
    if (test(value)) return true;
    if (!isObject(value) || seen.has(value)) return false;
    seen.add(value);
    return (isCollection(value) ? [...value] : isRecord(value) ? Object.values(value) : []).some(
      visit,
    );
  };
  return visit(root);
}
