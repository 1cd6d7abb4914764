import { mergeSelections } from "./merge.js";
import {
  HIDDEN,
  responseKey,
  type Field,
  type Selection,
  type SyntheticSelection,
} from "./tree.js";

/** A selection that a server understands. */
export type WireSelection = Exclude<Selection, SyntheticSelection>;

/** The prefix of the response keys under which a synthetic field's inputs travel. */
export function inputPrefix({ name }: SyntheticSelection, outer: string): string {
  return `${outer}${HIDDEN}${name}__`;
}

/**
 * The response key of a field that is selected under `prefix`. A bare leaf is shared with the rest
 * of the query. Anything else gets a key of its own, as the query may select it in another way.
 */
export function wireKey(field: Field, prefix: string): string {
  const bare = !field.alias && field.arguments.length + field.selections.length === 0;
  return bare ? field.name : prefix + responseKey(field);
}

/** Replaces the synthetic fields of one object, inside its fragments too, with their inputs. */
export function expandSynthetics(selections: readonly Selection[], prefix = ""): WireSelection[] {
  const expanded = selections.flatMap((node): WireSelection[] => {
    if (node.kind === "synthetic")
      return expandSynthetics(node.selections, inputPrefix(node, prefix));
    if (node.kind === "inlineFragment") {
      const inner = expandSynthetics(node.selections, prefix);
      return inner.length ? [{ ...node, selections: inner }] : [];
    }
    if (node.kind === "fragmentSpread" || !prefix) return [node];
    const alias = wireKey(node, prefix);
    return [alias === node.name ? node : { ...node, alias }];
  });
  if (!selections.some(({ kind }) => kind === "synthetic" || kind === "inlineFragment")) {
    return expanded;
  }
  // A constant depends on nothing, but a selection set cannot be empty.
  return expanded.length || prefix ? (mergeSelections(expanded) as WireSelection[]) : [TYPENAME];
}

/** The one field that every composite type has. */
export const TYPENAME: Field = { kind: "field", name: "__typename", arguments: [], selections: [] };
