import { isCondition } from "../query/collect.js";
import {
  fieldNode,
  isName,
  responseKey,
  type Argument,
  type Directive,
  type Field,
  type Fragment,
  type InlineFragment,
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
import { checkSize } from "./limits.js";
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
  checkSize(selections, scope.fragments);
  const fragments = new Map(scope.fragments?.map((it) => [it.name, it]));

  const visit = (on: NamedType, nodes: readonly Selection[], above: string): Selection[] =>
    nodes.map((node) => {
      const at = node.kind === "field" ? joinPath(above, responseKey(node)) : above;
      return located(on.name, at, () => check(on, node, at));
    });

  function check(on: NamedType, node: Selection, at: string): Selection {
    if (node.kind === "synthetic") return { ...node, selections: visit(on, node.selections, at) };
    const kept = node.directives?.flatMap((directive) => checkDirective(scope, directive));
    const directives = kept?.length ? { directives: kept } : {};
    if (node.kind === "field") {
      const member = requireField(on, node.name);
      return {
        ...checkField(scope, member, asInput(node.arguments), node.selections),
        ...(node.alias !== undefined && { alias: checkAlias(node) }),
        ...directives,
        selections: visit(scope.schema.type(member.type), node.selections, at),
      };
    }
    if (node.kind === "inlineFragment") return { ...fragment(on, node, at), ...directives };
    const body = fragments.get(node.name);
    if (!body) {
      throw new ValidationError(`The fragment ${node.name} is not defined, or spreads itself`);
    }
    // A fragment is out of scope inside itself, which turns a cycle into an error.
    fragments.delete(body.name);
    const inline = fragment(on, body, at);
    fragments.set(body.name, body);
    return { ...inline, ...directives };
  }

  function fragment(on: NamedType, body: Fragment | InlineFragment, at: string): InlineFragment {
    const inner = body.on === undefined ? on : fragmentType(scope, on, body.on);
    if (!body.selections.length) throw new EmptySelection(inner.name);
    return {
      kind: "inlineFragment",
      ...(body.on && { on: body.on }),
      selections: visit(inner, body.selections, at),
    };
  }

  return visit(type, selections, path);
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

/** graph-node passes over a fragment that can never apply, as a shared one often has. */
function fragmentType(scope: Scope, type: NamedType, name: string): NamedType {
  const { schema } = scope;
  const isKnown = schema.isSubgraph && isName(name) && isComposite(schema.type(name));
  return isKnown ? schema.type(name) : requireOverlap(scope, type, name);
}

/** Servers take an alias that starts with `__`, but a result needs some such keys for itself. */
function checkAlias({ name, alias }: Field): string {
  const isFree = alias === name || !(alias === "__typename" || alias! in Object.prototype);
  return isName(alias) && isFree ? alias : checkName(alias!);
}

function checkDirective(scope: Scope, directive: Directive): Directive | [] {
  if (isCondition(directive)) {
    return checkCondition(scope, directive.name, asInput(directive.arguments));
  }
  // The compact schema has no directives, so the server judges any other one. Nor has it a type by
  // which to encode a variable's value there.
  if (!JSON.stringify(directive).includes('"kind":"variable"')) return directive;
  // graph-node ignores it.
  if (scope.schema.isSubgraph) return [];
  throw new ValidationError(
    `Only @include and @skip can take a variable, not @${directive.name}`,
    " Write the value out, or execute the query as a plain string.",
  );
}
