import type { Argument, Field, InputValue, Selection } from "../query/tree.js";
import type { SchemaModel } from "../schema/model.js";
import { encodeArguments } from "../selection/arguments.js";
import { requireField } from "../selection/check.js";
import { withinValue } from "../selection/limits.js";
import { itemsOf, type Replacement } from "./selections.js";
import { rewriteSelections, type Rewritten, type Tree } from "./trees.js";

/** How far a function on arguments reaches. */
export interface Reach {
  /** With `false`, it sees only the outermost selections. Default: `true`. */
  readonly deep?: boolean;
}

/** The arguments of every field, parents first. Find, test and fold with the array's own methods. */
export function argumentsIn(tree: Tree, reach?: Reach): Argument[] {
  const found: Argument[] = [];
  mapArguments(tree, (argument) => (found.push(argument), argument), reach);
  return found;
}

/** Replaces each argument of each field. Giving `undefined` removes it, so this is filter-map too. */
export function mapArguments<T extends Tree>(
  tree: T,
  map: (argument: Argument, field: Field) => Replacement<Argument>,
  { deep = true }: Reach = {},
): Rewritten<T> {
  const visit = (nodes: readonly Selection[]): Selection[] =>
    nodes.map((node) => {
      if (node.kind === "fragmentSpread") return node;
      if (node.kind !== "field") return { ...node, selections: visit(node.selections) };
      const args = node.arguments.flatMap((argument) => itemsOf(map(argument, node)));
      return { ...node, arguments: args, ...(deep && { selections: visit(node.selections) }) };
    });
  return rewriteSelections(tree, visit);
}

/** Keeps the arguments that pass the test. */
export function filterArguments<T extends Tree>(
  tree: T,
  test: (argument: Argument) => boolean,
  reach?: Reach,
): Rewritten<T> {
  return mapArguments(tree, (argument) => (test(argument) ? argument : undefined), reach);
}

/** The first argument with this name. */
export function getArgument(tree: Tree, name: string, reach?: Reach): Argument | undefined {
  return argumentsIn(tree, reach).find((argument) => argument.name === name);
}

/** Replaces every argument with this name. */
export function substituteArgument<T extends Tree>(
  tree: T,
  name: string,
  replacement: Replacement<Argument>,
  reach?: Reach,
): Rewritten<T> {
  return mapArguments(tree, (argument) => (argument.name === name ? replacement : argument), reach);
}

/** A value and every value inside it, outermost first. */
export function valuesIn(value: InputValue): InputValue[] {
  if (value.kind !== "list" && value.kind !== "object") return [value];
  const inner = value.kind === "list" ? value.values : value.fields.map((key) => key.value);
  return [value, ...withinValue(value, () => inner.flatMap(valuesIn))];
}

/** Checks a program's values as the arguments of a field, and gives them as the tree holds them. */
export function toArguments(
  schema: SchemaModel,
  type: string,
  field: string,
  values: Readonly<Record<string, unknown>>,
): Argument[] {
  return encodeArguments({ schema }, requireField(schema.type(type), field).arguments, values);
}
