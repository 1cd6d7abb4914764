import type { RowClass } from "../results/classes.js";
import { isRecord, mapValues } from "../results/kinds.js";
import { withMetadata } from "../results/metadata.js";
import { Big } from "../schema/big.js";
import type { Data } from "../transform/transform.js";
import { makerOf, restoreClass, type StoredLayout } from "./makers.js";
import { MARK, STORED_VERSION, type Envelope, type Stored, type Tagged } from "./stored.js";

/** The stored value behind the getter of a field whose maker has not come yet. */
const waiting = /* @__PURE__ */ new WeakMap<object, Stored>();

class UnknownMaker extends Error {}

/** For a `QueryClient`'s `hydrate` options: undoes `serializeData`, and leaves other data alone. */
export function deserializeData(data: unknown): unknown {
  if (!isRecord(data) || !Object.hasOwn(data, MARK) || !Object.hasOwn(data, "layouts")) return data;
  const { [MARK]: version, layouts, data: root } = data as unknown as Envelope;
  if (version > STORED_VERSION) {
    throw new TypeError(`The cache has version ${version}. Upgrade typed-subgraph to read it.`);
  }
  if (version !== STORED_VERSION || !Array.isArray(layouts)) throw damaged();
  let classes: RowClass[];

  function restore(stored: Stored, owner?: StoredLayout): unknown {
    if (isRecord(stored)) return mapValues(stored, (it) => restore(it as Stored, owner));
    if (!Array.isArray(stored)) return stored;
    const tagged = stored as unknown as Tagged;
    const each = (items: readonly Stored[]): unknown[] => items.map((it) => restore(it, owner));
    switch (tagged[0]) {
      case "undefined":
        return undefined;
      case "bigint":
        return BigInt(tagged[1]);
      case "Big":
        return new Big(tagged[1]);
      case "Date":
        return new Date(Number(tagged[1]));
      case "number":
        return Number(tagged[1]);
      case "list":
        return each(tagged[1]);
      case "Set":
        return new Set(each(tagged[1]));
      case "Map":
        return new Map(each(tagged[1]) as [unknown, unknown][]);
      case "entity":
        return restoreEntity(tagged[1], tagged[2]);
      case "result":
        return withMetadata(restore(tagged[2], owner) as object, tagged[1]);
      case "made": {
        const make = owner && makerOf(owner, tagged[1]);
        if (make) return make(tagged[2]);
        throw new UnknownMaker(
          `The cache holds a value from ${tagged[1]}, which is not known yet. ` +
            "Call queryOptions with its query before you read it.",
        );
      }
    }
    throw damaged();
  }

  function restoreEntity(index: number, fields: Readonly<Record<string, Stored>>): Data {
    const entity = new classes[index]!();
    for (const [key, stored] of Object.entries(fields)) {
      const read = (): unknown => restore(stored, layouts[index]);
      try {
        entity[key] = read();
      } catch (error) {
        if (!(error instanceof UnknownMaker)) throw error;
        defer(entity, key, stored, read);
      }
    }
    return entity;
  }

  try {
    classes = layouts.map(restoreClass);
    return restore(root);
  } catch (cause) {
    throw damaged(cause);
  }
}

/** The stored value of a field that has not been restored yet. */
export function waitingFieldOf(entity: object, key: string): Stored | undefined {
  const { get } = Object.getOwnPropertyDescriptor(entity, key)!;
  return get && waiting.get(get);
}

/** Restores a field when it is first read. */
function defer(entity: Data, key: string, stored: Stored, read: () => unknown): void {
  const set = (value: unknown): unknown =>
    Object.defineProperty(entity, key, { value, writable: true })[key];
  const get = (): unknown => set(read());
  waiting.set(get, stored);
  Object.defineProperty(entity, key, { get, set, enumerable: true, configurable: true });
}

function damaged(cause?: unknown): TypeError {
  return new TypeError("The cache is not what serializeData wrote. Clear it.", { cause });
}
