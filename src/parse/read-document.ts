import {
  Kind,
  print,
  type ArgumentNode,
  type DirectiveNode,
  type DocumentNode,
  type FragmentDefinitionNode,
  type ObjectFieldNode,
  type OperationDefinitionNode,
  type SelectionNode,
  type SelectionSetNode,
  type ValueNode,
  type VariableDefinitionNode,
} from "graphql";
import {
  ALL,
  fieldNode,
  isCount,
  type Argument,
  type Directive,
  type Document,
  type Fragment,
  type InputValue,
  type Selection,
  type VariableDefinition,
} from "../query/tree.js";
import { ValidationError } from "../selection/errors.js";
import { didYouMean } from "../selection/near-matches.js";

/** What the selections that were read so far refer to. */
interface References {
  readonly fragments: Set<string>;
  readonly variables: Set<string>;
}

/** Turns one operation of a graphql-js document, and the fragments that it uses, into our tree. */
export function readDocument(
  { definitions }: DocumentNode,
  operationName?: string,
): Pick<Document, "operation" | "fragments"> {
  const operations = definitions.filter((it) => it.kind === Kind.OPERATION_DEFINITION);
  const defined = definitions.filter((it) => it.kind === Kind.FRAGMENT_DEFINITION);
  const node = refuseDirectives(chooseOperation(operations, operationName));
  const seen: References = { fragments: new Set(), variables: new Set() };
  const selections = readSelections(node.selectionSet, seen);

  // Iterating a set also visits what is added meanwhile: the fragments that fragments spread.
  const used = new Map<FragmentDefinitionNode, Fragment>();
  for (const name of seen.fragments) {
    const fragment = refuseDirectives(chooseFragment(defined, name));
    const on = fragment.typeCondition.name.value;
    used.set(fragment, { name, on, selections: readSelections(fragment.selectionSet, seen) });
  }

  const variables = unique((node.variableDefinitions ?? []).map((it) => readVariable(it, seen)));
  const declared = variables.map(({ name }) => name);
  for (const name of seen.variables) {
    if (declared.includes(name)) continue;
    const remedy = didYouMean(name, declared) || ` Declare it, as in query ($${name}: Type).`;
    throw new ValidationError(`The variable $${name} is not declared`, remedy);
  }
  return {
    operation: {
      kind: node.operation,
      ...(node.name && { name: node.name.value }),
      variables,
      selections,
    },
    fragments: defined.flatMap((fragment) => used.get(fragment) ?? []),
  };
}

function chooseOperation(
  operations: readonly OperationDefinitionNode[],
  name: string | undefined,
): OperationDefinitionNode {
  const [chosen, another] = operations.filter((it) => !name || it.name?.value === name);
  if (chosen && !another) return chosen;
  const names = operations.flatMap((it) => it.name?.value ?? []);
  const problem = `The document has ${chosen ? "several operations" : "no operation"}`;
  throw new ValidationError(
    name ? `${problem} named "${name}"` : problem,
    names.length ? ` Set operationName to one of: ${names.join(", ")}.` : "",
  );
}

/** Documents that are put together from parts often repeat a fragment, which does no harm. */
function chooseFragment(
  fragments: readonly FragmentDefinitionNode[],
  name: string,
): FragmentDefinitionNode {
  const [chosen, ...others] = fragments.filter((it) => it.name.value === name);
  if (!chosen) {
    const names = fragments.map((it) => it.name.value);
    throw new ValidationError(`The fragment ${name} is not defined`, didYouMean(name, names));
  }
  if (others.some((other) => print(other) !== print(chosen))) {
    throw new ValidationError(`Two different fragments are named ${name}`, " Rename one.");
  }
  return chosen;
}

function readVariable(node: VariableDefinitionNode, seen: References): VariableDefinition {
  const { variable, type, defaultValue } = refuseDirectives(node);
  return {
    name: variable.name.value,
    type: print(type),
    ...(defaultValue && { default: readValue(defaultValue, seen) }),
  };
}

function readSelections(set: SelectionSetNode | undefined, seen: References): Selection[] {
  return (set?.selections ?? []).map((node) => {
    const directives = (node.directives ?? []).map((it): Directive => ({
      name: it.name.value,
      arguments: readPairs(it.arguments, seen),
    }));
    return { ...readSelection(node, seen), ...(directives.length > 0 && { directives }) };
  });
}

function readSelection(node: SelectionNode, seen: References): Selection {
  if (node.kind === Kind.FRAGMENT_SPREAD) {
    seen.fragments.add(node.name.value);
    return { kind: "fragmentSpread", name: node.name.value };
  }
  const selections = readSelections(node.selectionSet, seen);
  if (node.kind === Kind.FIELD) {
    const args = readPairs(node.arguments, seen).map(readInfinity);
    return fieldNode(node.name.value, selections, args, node.alias?.value);
  }
  const on = node.typeCondition?.name.value;
  return { kind: "inlineFragment", ...(on && { on }), selections };
}

/** GraphQL reads `first: Infinity` as an enum's value, but it can only mean all rows. */
function readInfinity({ name, value }: Argument): Argument {
  const isAll = isCount(name) && value.kind === "enum" && value.value === "Infinity";
  return { name, value: isAll ? { kind: "int", value: String(ALL) } : value };
}

function readPairs(
  nodes: readonly (ArgumentNode | ObjectFieldNode)[] | undefined,
  seen: References,
): Argument[] {
  return unique(
    (nodes ?? []).map(({ name, value }) => ({ name: name.value, value: readValue(value, seen) })),
  );
}

function readValue(node: ValueNode, seen: References): InputValue {
  switch (node.kind) {
    case Kind.NULL:
      return { kind: "null" };
    case Kind.INT:
      return { kind: "int", value: node.value };
    case Kind.FLOAT:
      return { kind: "float", value: node.value };
    case Kind.STRING:
      return { kind: "string", value: node.value };
    case Kind.ENUM:
      return { kind: "enum", value: node.value };
    case Kind.BOOLEAN:
      return { kind: "boolean", value: node.value };
    case Kind.VARIABLE:
      seen.variables.add(node.name.value);
      return { kind: "variable", name: node.name.value };
    case Kind.LIST:
      return { kind: "list", values: node.values.map((item) => readValue(item, seen)) };
    case Kind.OBJECT:
      return { kind: "object", fields: readPairs(node.fields, seen) };
  }
}

function unique<Item extends { readonly name: string }>(items: Item[]): Item[] {
  const names = new Set<string>();
  for (const { name } of items) {
    if (names.has(name)) throw new ValidationError(`"${name}" is given twice`, " Remove one.");
    names.add(name);
  }
  return items;
}

function refuseDirectives<
  Node extends { readonly directives?: readonly DirectiveNode[] | undefined },
>(node: Node): Node {
  const [directive] = node.directives ?? [];
  if (!directive) return node;
  throw new ValidationError(
    `@${directive.name.value} is not supported on a definition`,
    " Remove it, or execute the query as a plain string.",
  );
}
