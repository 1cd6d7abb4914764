import { collectFields } from "../query/collect.js";
import {
  argumentValue,
  asksForAll,
  fieldNode,
  responseKey,
  type Argument,
  type Field,
} from "../query/tree.js";
import { fieldOf, type NamedType, type SchemaModel } from "../schema/model.js";
import { ValidationError } from "../selection/errors.js";
import { filtersOf, isPlainList, keysOf, rootMember, type List } from "./source.js";

/** Why each of a root list's other arguments is refused. */
const REFUSED: Readonly<Record<string, string>> = {
  skip: "any change moves the rows that it passes over",
  orderBy: "its rows have no order",
  orderDirection: "its rows have no order",
  block: "it follows the head",
  subgraphError: "a failed subgraph hides its head",
  current: "an open bucket changes unmarked",
};

/** The list that a query's root fields amount to, if the server marks every change to it. */
export function followableList(schema: SchemaModel, roots: readonly Field[]): List {
  const [root, another] = roots;
  const member = root && schema.isSubgraph && rootMember(schema, root.name);
  if (!member || !isPlainList(member) || another) {
    throw new ValidationError(
      "A mirror needs exactly one root list of a subgraph, and no full-text search",
      " Give each list a mirror of its own, or use watch.",
    );
  }
  requireChangeFilter(schema, root.name);
  if (!root.arguments.some(asksForAll)) {
    refuse(`a part of ${root.name}`, "any change can move its end", "Pass first: Infinity.");
  }
  for (const { name, value } of root.arguments) {
    const isDefault = /^(null|0|deny|exclude)$/.test(
      "value" in value ? String(value.value) : value.kind,
    );
    if (REFUSED[name] && !isDefault) refuse(`the argument ${name}`, REFUSED[name], "Leave it out.");
  }
  checkFilter(schema, filtersOf(schema, root.name), keysOf(argumentValue(root.arguments, "where")));

  const fields = schema.type(member.type).possibleTypes.map((name): [string, Field[]] => {
    const selected = [...collectFields(schema, name, root.selections).values()] as Field[];
    for (const field of selected) checkField(schema, schema.type(name), field);
    return [
      name,
      selected.some(({ alias, name }) => !alias && name === "id") ? selected : [ID, ...selected],
    ];
  });
  const kept = root.arguments.filter(({ name }) => name === "where" || name === "interval");
  return { schema, root: fieldNode(root.name, [], kept), fields: new Map(fields) };
}

/** Refuses a list whose changes the server cannot show. */
export function requireChangeFilter(schema: SchemaModel, list: string): void {
  if (filtersOf(schema, list).has("_change_block")) return;
  throw new ValidationError(
    `${list} has no filter _change_block, so its changes cannot be followed`,
    " Use a newer graph-node, or its newer schema.",
  );
}

/** Whether a type's row holds a field itself. One that is `@derivedFrom` cannot be filtered by. */
export function isStored(schema: SchemaModel, type: NamedType, name: string): boolean {
  const target = schema.type(fieldOf(type, name)!.type);
  return !target.possibleTypes.length || schema.type(`${type.name}_filter`).members.has(name);
}

const ID = /* @__PURE__ */ fieldNode("id");

function checkFilter(
  schema: SchemaModel,
  known: NamedType["members"],
  keys: readonly Argument[],
): void {
  for (const { name, value } of keys) {
    if (name === "and" || name === "or") {
      const branches = value.kind === "list" ? value.values : [];
      for (const branch of branches) checkFilter(schema, known, keysOf(branch));
    } else if (name === "_change_block") {
      refuse("the filter _change_block", "it sets that itself", "Leave it out.");
    } else if (schema.type(known.get(name)!.type).kind === "input") {
      refuse(
        `the filter ${name}`,
        UNMARKED,
        "Filter by the row's own fields, such as the child's id.",
      );
    } else if (!known.has("and") && /^id_(gt|lte|in)$/.test(name)) {
      refuse(`the filter ${name}`, "this server cannot join it with another", "Leave it out.");
    }
  }
}

const UNMARKED = "a change to a child does not mark its parent";

function checkField(schema: SchemaModel, type: NamedType, field: Field): void {
  const at = `${type.name}.${field.name}`;
  const remedy = "Select only the child's id, and mirror its own list.";
  if (responseKey(field) === "id" && field.name !== "id") {
    refuse(`${at} under the name id`, "that names the row", "Choose another alias.");
  }
  if (!isStored(schema, type, field.name)) {
    refuse(at, `it is derived, and ${UNMARKED}`, "Mirror the children's own list.");
  }
  const chosen = field.arguments.find(({ name }) => name !== "first" && name !== "skip");
  if (chosen) refuse(`${chosen.name} on ${at}`, UNMARKED, "Leave it out.");
  for (const child of schema.type(fieldOf(type, field.name)!.type).possibleTypes) {
    for (const { name } of collectFields(schema, child, field.selections).values()) {
      if (name !== "id" && name !== "__typename") refuse(`${at}.${name}`, UNMARKED, remedy);
    }
  }
}

function refuse(what: string, reason: string, remedy: string): never {
  throw new ValidationError(`A mirror cannot follow ${what}: ${reason}`, ` ${remedy}`);
}
