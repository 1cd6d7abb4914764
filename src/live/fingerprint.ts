import { isRecord } from "../results/kinds.js";

/**
 * Text that is equal for two results with the same data. It is `undefined` if a codec or a synthetic
 * field gave an instance that has no `toJSON`, since that may hide its state.
 */
export function fingerprint(result: object): string | undefined {
  let isOpaque = false;
  const spell = (value: unknown): unknown => {
    if (typeof value !== "object" || value === null) return `${typeof value} ${String(value)}`;
    if (Array.isArray(value) || value instanceof Map || value instanceof Set) {
      return [...value].map(spell);
    }
    if (isRecord(value)) return Object.entries(value).map(spell);
    const { toJSON } = value as { toJSON?: () => unknown };
    isOpaque ||= !toJSON;
    return spell(toJSON?.call(value));
  };
  const text = JSON.stringify(spell(result));
  return isOpaque ? undefined : text;
}
