import type { Argument, Document, Selection, VariableDefinition } from "../query/tree.js";
import { inferVariables, rootType } from "../selection/variables.js";
import { valuesIn } from "./arguments.js";
import { filterSelections, itemsOf, selectionsIn, type Replacement } from "./selections.js";
import { holdersIn, inlineFragments, rewrite, type Rewritten, type Tree } from "./trees.js";

/** The variables that a tree declares. Find, test and fold with the array's own methods. */
export function variableDefinitionsIn(tree: Tree): VariableDefinition[] {
  return holdersIn(tree).flatMap((holder) => ("variables" in holder ? holder.variables : []));
}

/** Replaces each declaration. Giving `undefined` removes it, so this is filter-map too. */
export function mapVariableDefinitions<T extends Tree>(
  tree: T,
  map: (definition: VariableDefinition) => Replacement<VariableDefinition>,
): Rewritten<T> {
  return rewrite(tree, (holder) =>
    "variables" in holder
      ? { ...holder, variables: holder.variables.flatMap((it) => itemsOf(map(it))) }
      : holder,
  );
}

/** Keeps the declarations that pass the test. */
export function filterVariableDefinitions<T extends Tree>(
  tree: T,
  test: (definition: VariableDefinition) => boolean,
): Rewritten<T> {
  return mapVariableDefinitions(tree, (definition) => (test(definition) ? definition : undefined));
}

/** The names of the variables that an argument uses, at any depth of its value. */
export function variablesIn({ value }: Argument): string[] {
  return valuesIn(value).flatMap((it) => (it.kind === "variable" ? [it.name] : []));
}

/** Declares exactly the variables that a document uses. A declaration that it has already stays. */
export function inferVariableDefinitions(document: Document): Document {
  const { schema, operation, fragments } = document;
  const root = rootType(schema, operation.kind);
  const variables = inferVariables({ schema, fragments }, root, operation.selections).map(
    (inferred) => operation.variables.find(({ name }) => name === inferred.name) ?? inferred,
  );
  return { ...document, operation: { ...operation, variables } };
}

/** Removes each selection that uses a variable outside `defined`, and that variable's declaration. */
export function pruneUndefined<T extends Tree>(tree: T, defined: Iterable<string>): Rewritten<T> {
  const names = new Set(defined);
  const pruned = filterSelections(inlineFragments(tree), (node) =>
    ownArguments(node)
      .flatMap(variablesIn)
      .every((name) => names.has(name)),
  );
  return filterVariableDefinitions(pruned as T, ({ name }) => names.has(name));
}

function ownArguments(node: Selection): readonly Argument[] {
  if (node.kind === "synthetic") return selectionsIn(node.selections).flatMap(ownArguments);
  const conditions = (node.directives ?? []).flatMap((directive) => directive.arguments);
  return node.kind === "field" ? [...node.arguments, ...conditions] : conditions;
}
