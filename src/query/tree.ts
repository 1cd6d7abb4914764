import type { SchemaModel } from "../schema/model.js";
import type { TypeRef } from "../schema/type-ref.js";

/** The largest GraphQL `Int`. As a list's `first` it means all rows, and stands for `Infinity`. */
export const ALL = 2147483647;

/** Whether an argument of this name counts a list's rows, and so may be {@link ALL}. */
export function isCount(name: string): boolean {
  return /^(first|last|limit)$/.test(name);
}

/** Whether an argument asks for all rows. */
export function asksForAll({ name, value }: Argument): boolean {
  return isCount(name) && value.kind === "int" && +value.value === ALL;
}

/** How deep selections may nest, and values too. graph-node's parser stops at 50. */
export const MAX_DEPTH = 100;

/** Response keys that start with this belong to the runtime, and never show in a result. */
export const HIDDEN = "_ts_";

/** The key under which the runtime asks for an id that the user did not select. */
export const HIDDEN_ID = `${HIDDEN}id`;

/** A value in a query, in its wire form. Numbers are kept as text, so they lose no digit. */
export type InputValue =
  | { readonly kind: "null" }
  | { readonly kind: "int" | "float" | "string" | "enum"; readonly value: string }
  | { readonly kind: "boolean"; readonly value: boolean }
  | { readonly kind: "variable"; readonly name: string }
  | { readonly kind: "list"; readonly values: readonly InputValue[] }
  | { readonly kind: "object"; readonly fields: readonly Argument[] }
  /** JSON that no GraphQL literal can spell, such as `{ "a-b": 1 }`. It travels as a variable. */
  | { readonly kind: "json"; readonly type: TypeRef; readonly value: unknown };

/** An argument of a field or directive, or one key of an input object. */
export interface Argument {
  readonly name: string;
  readonly value: InputValue;
}

/** A directive, such as `@include(if: $detailed)`. */
export interface Directive {
  readonly name: string;
  readonly arguments: readonly Argument[];
}

/** A selected field. A leaf has no selections. */
export interface Field {
  readonly kind: "field";
  readonly name: string;
  readonly alias?: string;
  readonly arguments: readonly Argument[];
  readonly directives?: readonly Directive[];
  readonly selections: readonly Selection[];
}

/** Selections that apply to one type (`on`), or under a condition (`directives`). */
export interface InlineFragment {
  readonly kind: "inlineFragment";
  readonly on?: string;
  readonly directives?: readonly Directive[];
  readonly selections: readonly Selection[];
}

/** A use of one of the document's named fragments. */
export interface FragmentSpread {
  readonly kind: "fragmentSpread";
  readonly name: string;
  readonly directives?: readonly Directive[];
}

/** A value that the client computes from `selections` of the same object. */
export interface SyntheticSelection {
  readonly kind: "synthetic";
  /** Its key in the result. */
  readonly name: string;
  readonly selections: readonly Selection[];
  readonly compute: (source: never) => unknown;
}

/** One item of a selection set. */
export type Selection = Field | InlineFragment | FragmentSpread | SyntheticSelection;

/** The declaration of a variable: `$first: Int = 10`. */
export interface VariableDefinition {
  readonly name: string;
  readonly type: TypeRef;
  readonly default?: InputValue;
}

/** A query, mutation or subscription. */
export interface Operation {
  readonly kind: "query" | "mutation" | "subscription";
  readonly name?: string;
  readonly variables: readonly VariableDefinition[];
  readonly selections: readonly Selection[];
}

/** A named fragment. */
export interface Fragment {
  readonly name: string;
  readonly on: string;
  readonly selections: readonly Selection[];
}

/** An operation with all that it needs to run: its schema, fragments and variables' values. */
export interface Document {
  readonly schema: SchemaModel;
  readonly operation: Operation;
  readonly fragments: readonly Fragment[];
  /** The program's values, not yet encoded. */
  readonly variables: Readonly<Record<string, unknown>>;
}

/** Documents on one schema that run together, at one block. */
export interface DataRequest {
  readonly documents: readonly Document[];
}

/** A document with more values for its variables. */
export function withVariables(document: Document, values: unknown): Document {
  return { ...document, variables: { ...document.variables, ...(values as object) } };
}

/** The key under which a field appears in a result. */
export function responseKey(field: Field | SyntheticSelection): string {
  return (field as Field).alias ?? field.name;
}

/** Makes a field. */
export function fieldNode(
  name: string,
  selections: readonly Selection[] = [],
  args: readonly Argument[] = [],
  alias?: string,
): Field {
  return { kind: "field", name, ...(alias && { alias }), arguments: args, selections };
}

/** Replaces or adds arguments. */
export function withArguments(field: Field, args: readonly Argument[]): Field {
  const kept = field.arguments.filter(({ name }) => !args.some((it) => it.name === name));
  return { ...field, arguments: [...kept, ...args] };
}

/** The value of the argument or input key with this name. */
export function argumentValue(args: readonly Argument[], name: string): InputValue | undefined {
  return args.find((argument) => argument.name === name)?.value;
}

/** Whether the text can stand in GraphQL as a name. */
export function isName(text: unknown): text is string {
  return typeof text === "string" && /^[A-Za-z_]\w*$/.test(text);
}
