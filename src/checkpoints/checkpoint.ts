import type { StoredPins } from "../blocks/pins.js";
import { digest } from "./digest.js";

/** The checkpoint format that this release writes. It also reads format 1, which has no `sum`. */
export const CHECKPOINT_VERSION = 2;

/** Where a stream stands after a page. It is plain JSON: store it, and pass it back as `resume`. */
export interface Checkpoint {
  readonly version: number;
  /** A digest of the query and of its variables' values. */
  readonly query: string;
  readonly deployment?: string;
  /** The blocks that the query is pinned to. */
  readonly blocks: StoredPins;
  /** The pruned blocks that earlier rows were read at. */
  readonly advancedFrom?: readonly number[];
  /** The strategy's own record of its place. */
  readonly position: unknown;
  /** A digest of all the rest. */
  readonly sum?: string;
}

/** Why a checkpoint that cannot be read is refused. */
export const DAMAGED =
  "is damaged, or was edited. Use an earlier one, or start again without resume";

/** No checkpoint that was written nests deeper. */
const DEEPEST = 200;

/** Makes a checkpoint. */
export function seal(contents: Omit<Checkpoint, "version" | "sum">): Checkpoint {
  const checkpoint = { version: CHECKPOINT_VERSION, ...contents };
  return { ...checkpoint, sum: sumOf(checkpoint) };
}

/** Why a checkpoint cannot continue the query with this digest, or `undefined` if it can. */
export function objectionTo(checkpoint: Checkpoint, query: string): string | undefined {
  const { sum, ...rest } = checkpoint;
  const { version } = rest;
  if (typeof version !== "number") {
    return "is not whole. Pass metadataOf(page).checkpoint, parsed if it was stored as text";
  }
  if (version > CHECKPOINT_VERSION)
    return `has version ${version}. Upgrade typed-subgraph to read it`;
  const isSound =
    !isDeeper(checkpoint, DEEPEST) && (version === 1 ? isFormat1(checkpoint) : sum === sumOf(rest));
  if (!isSound) return DAMAGED;
  if (checkpoint.query !== query) {
    return "belongs to another query, or to other variables. Start again without resume";
  }
  return undefined;
}

/** The keys are sorted, since a database may give JSON back in another order. */
function sumOf(contents: object): string {
  const sorted = (_: string, value: unknown): unknown => {
    if (typeof value === "bigint") return `${value}n`;
    if (!value || typeof value !== "object" || Array.isArray(value)) return value;
    return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
  };
  return digest(JSON.stringify(contents, sorted));
}

function isDeeper(value: unknown, levels: number): boolean {
  if (!value || typeof value !== "object") return false;
  return !levels || Object.values(value).some((it) => isDeeper(it, levels - 1));
}

function isFormat1(checkpoint: Checkpoint): boolean {
  const { deployment, blocks, position } = checkpoint;
  const isPin = (pin: StoredPins[number]): boolean => {
    if (!Array.isArray(pin) || typeof pin[0] !== "string" || !pin[1]) return false;
    const { number, hash, timestamp } = pin[1];
    return (
      Number.isInteger(number) &&
      number >= 0 &&
      (hash === null || /^0x[\da-f]+$/.test(hash)) &&
      (timestamp === null || Number.isInteger(timestamp))
    );
  };
  return (
    Object.keys(checkpoint).every((key) =>
      /^(version|query|deployment|blocks|position)$/.test(key),
    ) &&
    position !== undefined &&
    Array.isArray(blocks) &&
    blocks.every(isPin) &&
    // A subgraph's has both, and any other API's has neither.
    typeof deployment === (blocks.length ? "string" : "undefined")
  );
}
