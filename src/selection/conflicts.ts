import { argumentsKey } from "../query/merge.js";
import { expandSynthetics } from "../query/synthetics.js";
import { responseKey, type Field, type Selection, type SyntheticSelection } from "../query/tree.js";
import { fieldOf, isComposite, type NamedType, type SchemaModel } from "../schema/model.js";
import { ConflictingFields, joinPath, SelectionError } from "./errors.js";

/** A field, and the type that it is selected on. */
interface Use {
  readonly node: Field | SyntheticSelection;
  readonly on: NamedType;
  /** The object types that all of the fragments around it apply to. */
  readonly possible: readonly string[];
  /** What it selects, with all of its repetitions. */
  readonly selections: Selection[];
}

/**
 * Refuses two uses of one response key that cannot merge: the specification's FieldsInSetCanMerge.
 * graph-node asks less, and answers rightly whenever no one object gets both uses. The selections
 * must have passed `checkSelections`.
 */
export function checkConflicts(
  schema: SchemaModel,
  type: NamedType,
  selections: readonly Selection[],
  path = "",
): void {
  const typeOf = ({ node, on }: Use): string => fieldOf(on, node.name)!.type;

  /** By response key. Repetitions are joined, or comparing each pair would take too long. */
  function usesIn(parent: NamedType, all: readonly Selection[], above: string): Map<string, Use[]> {
    const uses = new Map<string, Use[]>();

    function add(node: Use["node"], on: NamedType, possible: readonly string[]): void {
      const use: Use = { node, on, possible, selections: [] };
      const others = uses.get(responseKey(node)) ?? [];
      const same = others.find((it) => it.on === on && `${it.possible}` === `${possible}`);
      if (same) check(same, use, above, false);
      else uses.set(responseKey(node), [...others, use]);
      if (node.kind === "field")
        for (const it of node.selections) (same ?? use).selections.push(it);
    }

    function collect(
      on: NamedType,
      possible: readonly string[],
      nodes: readonly Selection[],
    ): void {
      for (const node of nodes) {
        if (node.kind === "inlineFragment") {
          const inner = node.on ? schema.type(node.on) : on;
          const left = possible.filter((name) => inner.possibleTypes.includes(name));
          if (left.length || !schema.isSubgraph) collect(inner, left, node.selections);
        } else if (node.kind !== "fragmentSpread") add(node, on, possible);
        if (node.kind !== "synthetic") continue;
        // A synthetic field may take the name of a field that it reads, but only of that one.
        collect(on, possible, without(node.name, expandSynthetics([node])));
      }
    }

    collect(parent, parent.possibleTypes, all);
    return uses;
  }

  const inside = (use: Use, at: string): Map<string, Use[]> =>
    use.selections.length ? usesIn(schema.type(typeOf(use)), use.selections, at) : new Map();

  /** A type without the name of a composite, whose fields are compared one by one. */
  const shape = (use: Use): string =>
    isComposite(schema.type(typeOf(use))) ? typeOf(use).replace(/\w+/, "") : typeOf(use);

  function difference(a: Use, b: Use, exclusive: boolean): string | false {
    if (a.node.kind !== "field" || b.node.kind !== "field") {
      const { compute } = a.node as SyntheticSelection;
      return !exclusive && compute !== (b.node as SyntheticSelection).compute && "fields";
    }
    if (!exclusive && a.node.name !== b.node.name) return "fields";
    if (!exclusive && argumentsKey(a.node.arguments) !== argumentsKey(b.node.arguments)) {
      return "arguments";
    }
    return !schema.isSubgraph && shape(a) !== shape(b) && "types";
  }

  function check(a: Use, b: Use, above: string, exclusive: boolean): void {
    const key = responseKey(a.node);
    const found = difference(a, b, exclusive);
    if (!found) return;
    throw new SelectionError(b.on.name, joinPath(above, key), new ConflictingFields(key, found));
  }

  function compare(a: Use, b: Use, above: string, apart: boolean): void {
    if (schema.isSubgraph && !a.possible.some((name) => b.possible.includes(name))) return;
    const exclusive = apart || (a.on !== b.on && a.on.kind === "type" && b.on.kind === "type");
    check(a, b, above, exclusive);
    const at = joinPath(above, responseKey(a.node));
    const others = inside(b, at);
    for (const [key, uses] of inside(a, at)) {
      for (const one of uses)
        for (const it of others.get(key) ?? []) compare(one, it, at, exclusive);
    }
  }

  function visit(siblings: ReadonlyMap<string, readonly Use[]>, above: string): void {
    for (const [key, uses] of siblings) {
      const at = joinPath(above, key);
      uses.forEach((use, index) => {
        for (const earlier of uses.slice(0, index)) compare(earlier, use, above, false);
        visit(inside(use, at), at);
      });
    }
  }

  visit(usesIn(type, selections, path), path);
}

/** Selections without the field under a key, in their fragments too. */
function without(key: string, nodes: readonly Selection[]): Selection[] {
  return nodes.flatMap((node) => {
    if (node.kind === "inlineFragment")
      return { ...node, selections: without(key, node.selections) };
    return node.kind === "field" && responseKey(node) === key ? [] : node;
  });
}
