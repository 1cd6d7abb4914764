import { isCondition } from "../query/collect.js";
import {
  fieldNode,
  isName,
  responseKey,
  type Argument,
  type Directive,
  type Field,
  type Fragment,
  type Selection,
} from "../query/tree.js";
import { fieldOf, isComposite, overlap, type Member, type NamedType } from "../schema/model.js";
import { asInput, encodeArguments, type Scope } from "./arguments.js";
import {
  EmptySelection,
  joinPath,
  located,
  NoSuchField,
  SelectionsNotSupported,
  syntheticArgument,
  ValidationError,
  type InvalidArgumentType,
} from "./errors.js";
import { didYouMean } from "./near-matches.js";

/** What selections are checked against. */
export interface SelectionScope extends Scope {
  /** The fragments that may be spread. Each spread is replaced by an inline fragment. */
  readonly fragments?: readonly Fragment[];
}

/** Checks selections against a type, at every depth, and gives them with their values encoded. */
export function checkSelections(
  scope: SelectionScope,
  type: NamedType,
  selections: readonly Selection[],
  path = "",
): Selection[] {
  return selections.map((node) => {
    const at = node.kind === "field" ? joinPath(path, responseKey(node)) : path;
    return located(type.name, at, (): Selection => {
      if (node.kind === "synthetic") {
        return { ...node, selections: checkSelections(scope, type, node.selections, at) };
      }
      const directives = node.directives?.length && {
        directives: node.directives.map((directive) => checkDirective(scope, directive)),
      };
      if (node.kind === "field") {
        const member = requireField(type, node.name);
        const inner = scope.schema.type(member.type);
        const field = checkField(scope, member, asInput(node.arguments), node.selections);
        return {
          ...field,
          ...(node.alias !== undefined && { alias: checkName(node.alias) }),
          ...(directives || {}),
          selections: checkSelections(scope, inner, node.selections, at),
        };
      }
      const body = node.kind === "inlineFragment" ? node : requireFragment(scope, node.name);
      const on = body.on === undefined ? type : requireOverlap(scope, type, body.on);
      if (!body.selections.length) throw new EmptySelection(on.name);
      // A fragment is out of scope inside itself, which turns a cycle into an error.
      const inside = { ...scope, fragments: scope.fragments?.filter((other) => other !== body) };
      return {
        kind: "inlineFragment",
        ...(body.on && { on: body.on }),
        ...(directives || {}),
        selections: checkSelections(inside, on, body.selections, at),
      };
    });
  });
}

/** Makes a field, after checking its arguments and that it has selections if and only if it must. */
export function checkField(
  scope: Scope,
  member: Member,
  args: Readonly<Record<string, unknown>>,
  selections: readonly Selection[],
): Field {
  const type = scope.schema.type(member.type);
  let encoded: Argument[];
  try {
    encoded = encodeArguments(scope, member.arguments, args);
  } catch (error) {
    const { argument = "", value } = error as Partial<InvalidArgumentType>;
    const used = argument === "orderBy" ? value : argument.split(".").pop();
    const names = selections.flatMap((node) => (node.kind === "synthetic" ? [node.name] : []));
    const synthetic = names.some(
      (name) => typeof used === "string" && `${used}_`.startsWith(`${name}_`),
    );
    throw synthetic ? syntheticArgument() : error;
  }
  if (isComposite(type) !== selections.length > 0) {
    throw new (selections.length ? SelectionsNotSupported : EmptySelection)(type.name);
  }
  return fieldNode(member.name, selections, encoded);
}

/** The field of this name. */
export function requireField(type: NamedType, name: string): Member {
  const member = fieldOf(type, name);
  if (!member) throw new NoSuchField(type.name, name, type.members.keys());
  return member;
}

/** The type of a fragment that is used on `type`. */
export function requireOverlap({ schema }: Scope, type: NamedType, name: string): NamedType {
  if (isName(name) && overlap(type, schema.type(name))) return schema.type(name);
  const remedy = didYouMean(String(name), type.possibleTypes);
  throw new ValidationError(`${type.name} can never be ${name}`, remedy);
}

/** Refuses what cannot stand in GraphQL as the name of an alias, operation or variable. */
export function checkName(name: string): string {
  if (isName(name) && !name.startsWith("__")) return name;
  throw new ValidationError(
    `"${name}" is not a valid name`,
    " Use letters, digits and _, with no digit or __ at the start.",
  );
}

/** Makes the `@include` or `@skip` directive for a condition. */
export function checkCondition(
  scope: Scope,
  name: string,
  args: Record<string, unknown>,
): Directive {
  const condition: Member = {
    name: "if",
    type: "Boolean!",
    default: undefined,
    arguments: new Map(),
  };
  return { name, arguments: encodeArguments(scope, new Map([["if", condition]]), args) };
}

function checkDirective(scope: Scope, directive: Directive): Directive {
  if (isCondition(directive)) {
    return checkCondition(scope, directive.name, asInput(directive.arguments));
  }
  // The compact schema has no directives, so the server judges any other one. Nor has it a type by
  // which to encode a variable's value there.
  if (!JSON.stringify(directive).includes('"kind":"variable"')) return directive;
  throw new ValidationError(
    `Only @include and @skip can take a variable, not @${directive.name}`,
    " Write the value out, or execute the query as a plain string.",
  );
}

function requireFragment({ fragments = [] }: SelectionScope, name: string): Fragment {
  const fragment = fragments.find((other) => other.name === name);
  if (fragment) return fragment;
  throw new ValidationError(`The fragment ${name} is not defined, or spreads itself`);
}
