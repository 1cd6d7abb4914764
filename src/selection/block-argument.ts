import { argumentValue, responseKey, type Argument, type Selection } from "../query/tree.js";
import type { NamedType } from "../schema/model.js";
import { InvalidArgumentType, located } from "./errors.js";

/** The input type of graph-node's `block` argument. */
export const BLOCK_TYPE = "Block_height";

/** How to name a block. */
export const BLOCK_REMEDY =
  " Write { number }, { hash } or { number_gte }, or leave it out for the latest block.";

/** Refuses a `block` of a bound root field that graph-node would refuse, or read only in part. */
export function checkBlocks(root: NamedType, selections: readonly Selection[]): void {
  for (const node of selections) {
    if (node.kind === "inlineFragment") checkBlocks(root, node.selections);
    if (node.kind !== "field") continue;
    const block = argumentValue(node.arguments, "block");
    if (block?.kind !== "object") continue;
    located(root.name, responseKey(node), () => checkKeys(block.fields));
  }
}

function checkKeys(keys: readonly Argument[]): void {
  const given = (name: string): string | undefined =>
    (argumentValue(keys, name) as { value?: string } | undefined)?.value;
  const [hash, number, least] = ["hash", "number", "number_gte"].map(given);
  const refuse = (name: string, value: unknown, reason: string): never => {
    throw new InvalidArgumentType(`block.${name}`, value, reason, BLOCK_REMEDY);
  };
  for (const { name, value } of keys) {
    if (value.kind === "null") refuse(name, null, "that names no block");
  }
  if (Number(number) < 0) refuse("number", Number(number), "blocks count from 0");
  if (hash && hash.length < 66) refuse("hash", hash, "expected 64 hex digits");
  if (hash && (number ?? least))
    refuse("hash", hash, "the server would ignore the number beside it");
  if (Number(least) > Number(number)) refuse("number", Number(number), "it is below number_gte");
}
