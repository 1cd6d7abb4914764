import { argumentsKey } from "../query/merge.js";
import { expandSynthetics } from "../query/synthetics.js";
import { responseKey, type Field, type Selection, type SyntheticSelection } from "../query/tree.js";
import { fieldOf, isComposite, type NamedType, type SchemaModel } from "../schema/model.js";
import { ConflictingFields, joinPath, SelectionError } from "./errors.js";

/** A field, and the type that it is selected on. */
interface Use {
  readonly node: Field | SyntheticSelection;
  readonly on: NamedType;
}

/**
 * Refuses two uses of one response key that cannot merge: the specification's FieldsInSetCanMerge.
 * The selections must have passed `checkSelections`.
 */
export function checkConflicts(
  schema: SchemaModel,
  type: NamedType,
  selections: readonly Selection[],
  path = "",
): void {
  const typeOf = ({ node, on }: Use): string => fieldOf(on, node.name)!.type;

  function uses(on: NamedType, nodes: readonly Selection[]): Use[] {
    return nodes.flatMap((node) => {
      if (node.kind === "fragmentSpread") return [];
      if (node.kind === "field") return [{ node, on }];
      if (node.kind === "synthetic") {
        // A synthetic field may take the name of a field that it reads, but only of that one.
        const inputs = uses(on, expandSynthetics([node]));
        return [{ node, on }, ...inputs.filter((it) => responseKey(it.node) !== node.name)];
      }
      return uses(node.on ? schema.type(node.on) : on, node.selections);
    });
  }

  const inside = (use: Use): Use[] =>
    use.node.kind === "field" ? uses(schema.type(typeOf(use)), use.node.selections) : [];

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
    return shape(a) !== shape(b) && "types";
  }

  function compare(a: Use, b: Use, parent: string, apart: boolean): void {
    const key = responseKey(a.node);
    if (key !== responseKey(b.node)) return;
    const at = joinPath(parent, key);
    const exclusive = apart || (a.on !== b.on && a.on.kind === "type" && b.on.kind === "type");
    const found = difference(a, b, exclusive);
    if (found) throw new SelectionError(b.on.name, at, new ConflictingFields(key, found));
    const others = inside(b);
    for (const one of inside(a)) for (const other of others) compare(one, other, at, exclusive);
  }

  function visit(siblings: readonly Use[], parent: string): void {
    siblings.forEach((use, index) => {
      for (const earlier of siblings.slice(0, index)) compare(earlier, use, parent, false);
      visit(inside(use), joinPath(parent, responseKey(use.node)));
    });
  }

  visit(uses(type, selections), path);
}
