import {
  Kind,
  print,
  type ArgumentNode,
  type DirectiveNode,
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type ObjectFieldNode,
  type OperationDefinitionNode,
  type SelectionNode,
  type SelectionSetNode,
  type ValueNode,
  type VariableDefinitionNode,
} from "graphql";
import { argumentsKey } from "../query/merge.js";
import {
  ALL,
  fieldNode,
  HIDDEN,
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
import { withinSelection, withinValue } from "../selection/limits.js";
import { didYouMean } from "../selection/near-matches.js";

/** The kind of server, and what the selections that were read so far refer to. */
interface References {
  readonly isSubgraph: boolean;
  readonly fragments: Set<string>;
  readonly variables: Set<string>;
}

/** Turns one operation of a graphql-js document, and the fragments that it uses, into our tree. */
export function readDocument(
  { definitions }: DocumentNode,
  operationName: string | undefined,
  isSubgraph: boolean,
): Pick<Document, "operation" | "fragments"> {
  const operations = definitions.filter((it) => it.kind === Kind.OPERATION_DEFINITION);
  const defined = new Map<string, FragmentDefinitionNode[]>();
  for (const it of definitions) {
    if (it.kind !== Kind.FRAGMENT_DEFINITION) continue;
    if (!defined.get(it.name.value)?.push(it)) defined.set(it.name.value, [it]);
  }
  const node = chooseOperation(operations, operationName);
  checkDirectives(node, isSubgraph);
  const seen: References = { isSubgraph, fragments: new Set(), variables: new Set() };
  const selections = readSelections(node.selectionSet, seen);

  // Iterating a set also visits what is added meanwhile: the fragments that fragments spread.
  const used = new Map<string, Fragment>();
  for (const name of seen.fragments) {
    const copies = (defined.get(name) ?? []).map((it): Fragment => {
      checkDirectives(it, isSubgraph);
      const on = it.typeCondition.name.value;
      return { name, on, selections: readSelections(it.selectionSet, seen) };
    });
    used.set(name, chooseFragment(name, copies, defined.keys()));
  }

  const variables = unique(
    (node.variableDefinitions ?? []).map((it) => readVariable(it, seen)),
    (it) => JSON.stringify(it),
  );
  const declared = new Set(variables.map(({ name }) => name));
  for (const name of seen.variables) {
    if (declared.has(name)) continue;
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
    fragments: [...defined.keys()].flatMap((name) => used.get(name) ?? []),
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
  name: string,
  [chosen, ...others]: readonly Fragment[],
  names: Iterable<string>,
): Fragment {
  if (!chosen) {
    throw new ValidationError(`The fragment ${name} is not defined`, didYouMean(name, names));
  }
  if (others.some((other) => JSON.stringify(other) !== JSON.stringify(chosen))) {
    throw new ValidationError(`Two different fragments are named ${name}`, " Rename one.");
  }
  return chosen;
}

function readVariable(node: VariableDefinitionNode, seen: References): VariableDefinition {
  checkDirectives(node, false);
  const { variable, type, defaultValue } = node;
  return {
    name: variable.name.value,
    type: print(type),
    ...(defaultValue && { default: readValue(defaultValue, seen) }),
  };
}

function readSelections(set: SelectionSetNode | undefined, seen: References): Selection[] {
  const read = (node: SelectionNode): Selection => {
    if (seen.isSubgraph) refuseLive(node);
    const directives = (node.directives ?? []).map((it): Directive => ({
      name: it.name.value,
      arguments: readPairs(it.arguments, seen),
    }));
    return { ...readSelection(node, seen), ...(directives.length > 0 && { directives }) };
  };
  return set ? withinSelection(() => set.selections.map(read)) : [];
}

function readSelection(node: SelectionNode, seen: References): Selection {
  if (node.kind === Kind.FRAGMENT_SPREAD) {
    seen.fragments.add(node.name.value);
    return { kind: "fragmentSpread", name: node.name.value };
  }
  const selections = readSelections(node.selectionSet, seen);
  if (node.kind === Kind.FIELD) {
    checkKeys(node);
    const args = readPairs(node.arguments, seen).map(readInfinity);
    return fieldNode(node.name.value, selections, args, node.alias?.value);
  }
  const on = node.typeCondition?.name.value;
  return { kind: "inlineFragment", ...(on && { on }), selections };
}

function checkKeys({ name, alias }: FieldNode): void {
  if (alias?.value.startsWith(HIDDEN)) {
    throw new ValidationError(
      `Keys that start with ${HIDDEN} are reserved`,
      ` Rename ${alias.value}.`,
    );
  }
  if (name.value === "__schema" || name.value === "__type") {
    throw new ValidationError(
      `${name.value} asks for the schema, which has no rows to page or decode`,
      " Execute the query as a plain string.",
    );
  }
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
    (it) => argumentsKey([it]),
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
      return {
        kind: "list",
        values: withinValue(node, () => node.values.map((item) => readValue(item, seen))),
      };
    case Kind.OBJECT:
      return { kind: "object", fields: withinValue(node, () => readPairs(node.fields, seen)) };
  }
}

/** Drops what is merely repeated. Of two that differ, graph-node would take one in silence. */
function unique<Item extends { readonly name: string }>(
  items: readonly Item[],
  spell: (item: Item) => string,
): Item[] {
  const named = new Map<string, Item>();
  for (const item of items) {
    const earlier = named.get(item.name);
    if (earlier && spell(earlier) !== spell(item)) {
      throw new ValidationError(`"${item.name}" is given twice`, " Remove one.");
    }
    named.set(item.name, item);
  }
  return [...named.values()];
}

interface Directed {
  readonly directives?: readonly DirectiveNode[] | undefined;
}

/** The tree has no place for the directives of a definition, so only ignored ones may be dropped. */
function checkDirectives(node: Directed, areIgnored: boolean): void {
  refuseLive(node);
  const [directive] = node.directives ?? [];
  if (!directive || areIgnored) return;
  throw new ValidationError(
    `@${directive.name.value} is not supported on a definition`,
    " Remove it, or execute the query as a plain string.",
  );
}

function refuseLive({ directives }: Directed): void {
  if (!directives?.some(({ name }) => name.value === "live")) return;
  throw new ValidationError(
    "@live belongs to graph-client, and the server would answer only once",
    " Remove it from the query. A program follows changes with watch(client, query).",
  );
}
