import type {
  ConstDirectiveNode,
  FieldDefinitionNode,
  InputValueDefinitionNode,
  NameNode,
  TypeDefinitionNode,
} from "graphql";
import type { Omission } from "./omissions.js";

/** One schema's types. */
export interface Side {
  /** What messages call it. */
  readonly label: string;
  readonly types: ReadonlyMap<string, TypeDefinitionNode>;
}

/** Types by name. */
export type Types = ReadonlyMap<string, TypeDefinitionNode>;

interface Named {
  readonly name: NameNode;
  readonly directives?: readonly ConstDirectiveNode[];
}

/** Why something cannot be kept. */
export type Reason = string;

/** One pass over the schemas. */
export interface Pass {
  readonly sides: readonly Side[];
  /** What the pass before has kept. */
  readonly kept: Types;
  /** By path. What a pass has left out stays out. */
  readonly omissions: Map<string, Omission>;
}

/** How to name and merge the nodes of one list. */
export interface Members<Node> {
  pathOf(name: string): string;
  follows?(name: string): string[];
  merge(versions: Node[]): Node | Reason;
}

/** Merges the nodes that each side lists under one name, and records the others as left out. */
export function keepShared<Node extends Named>(
  { sides, omissions }: Pass,
  lists: readonly (readonly Node[] | undefined)[],
  { pathOf, follows, merge }: Members<Node>,
): Node[] {
  const byName = lists.map((list) => new Map(list?.map((node) => [node.name.value, node])));
  return [...new Set(byName.flatMap((nodes) => [...nodes.keys()]))].flatMap((name) => {
    const path = pathOf(name);
    if (omissions.has(path)) return [];
    const versions = byName.flatMap((nodes) => nodes.get(name) ?? []);
    const lacking = sides.filter((_, index) => !byName[index]!.has(name));
    const merged = lacking.length
      ? `not in ${lacking.map(({ label }) => label).join(", ")}`
      : merge(versions);
    if (typeof merged !== "string") return [{ ...merged, directives: directivesOf(versions) }];
    omissions.set(path, { path, reason: merged, follows: follows?.(name) ?? [] });
    return [];
  });
}

/** What is deprecated anywhere is deprecated. No directive but GraphQL's own concerns a client. */
function directivesOf(versions: readonly Named[]): ConstDirectiveNode[] {
  const all = versions.flatMap(({ directives }) => directives ?? []);
  return ["deprecated", "oneOf", "specifiedBy"].flatMap(
    (wanted) => all.find(({ name }) => name.value === wanted) ?? [],
  );
}

/** A type's fields or input fields, if it has any. */
export function fieldsOf(
  type: TypeDefinitionNode | undefined,
): readonly (FieldDefinitionNode | InputValueDefinitionNode)[] {
  return (type && "fields" in type && type.fields) || [];
}

/** Says what each side has, where `texts` are in the order of the sides. */
export function differences({ sides }: Pass, texts: readonly string[]): Reason {
  return texts.map((text, index) => `${text} in ${sides[index]!.label}`).join(", ");
}
