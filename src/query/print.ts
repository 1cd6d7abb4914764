import { expandSynthetics } from "./synthetics.js";
import type { Argument, Directive, Fragment, InputValue, Operation, Selection } from "./tree.js";

/** The body of a GraphQL request over HTTP. */
export interface GraphQLRequest {
  readonly query: string;
  readonly variables?: Readonly<Record<string, unknown>>;
}

type Json = Extract<InputValue, { kind: "json" }>;

/** Prints an operation and its fragments. `variables` holds the values that have no literal. */
export function printRequest(
  operation: Operation,
  fragments: readonly Fragment[] = [],
): GraphQLRequest {
  const hoisted: Json[] = [];
  const body = [
    printSelections(operation.selections, "", hoisted),
    ...fragments.map(
      ({ name, on, selections }) =>
        `fragment ${name} on ${on} ${printSelections(selections, "", hoisted)}`,
    ),
  ];
  const definitions = [
    ...operation.variables.map(
      (it) => `$${it.name}: ${it.type}${it.default ? ` = ${printValue(it.default, hoisted)}` : ""}`,
    ),
    ...hoisted.map(({ type }, index) => `$_json${index}: ${type}`),
  ];
  const signature = (operation.name ?? "") + parenthesize(definitions);
  const query = `${operation.kind} ${signature && `${signature} `}${body.join("\n\n")}`;
  if (hoisted.length === 0) return { query };
  return {
    query,
    variables: Object.fromEntries(hoisted.map(({ value }, index) => [`_json${index}`, value])),
  };
}

/** Prints a selection set with its braces. A synthetic field prints as what it depends on. */
export function printSelections(
  selections: readonly Selection[],
  indent = "",
  hoisted: Json[] = [],
): string {
  const inner = `${indent}  `;
  const lines = expandSynthetics(selections).map((node) => {
    const directives = (node.directives ?? []).map(
      (directive: Directive) =>
        ` @${directive.name}${printArguments(directive.arguments, hoisted)}`,
    );
    if (node.kind === "fragmentSpread") return `${inner}...${node.name}${directives.join("")}\n`;
    const head =
      node.kind === "field"
        ? (node.alias ? `${node.alias}: ` : "") +
          node.name +
          printArguments(node.arguments, hoisted)
        : `...${node.on ? ` on ${node.on}` : ""}`;
    const body = node.selections.length
      ? ` ${printSelections(node.selections, inner, hoisted)}`
      : "";
    return `${inner}${head}${directives.join("")}${body}\n`;
  });
  return `{\n${lines.join("")}${indent}}`;
}

/** Prints a value. */
export function printValue(value: InputValue, hoisted: Json[] = []): string {
  switch (value.kind) {
    case "null":
      return "null";
    case "string":
      return `"${escape(value.value)}"`;
    case "variable":
      return `$${value.name}`;
    case "list":
      return `[${value.values.map((item) => printValue(item, hoisted)).join(", ")}]`;
    case "object":
      return `{${printPairs(value.fields, hoisted).join(", ")}}`;
    case "json": {
      // Equal values share a variable, or two uses of one field would no longer merge.
      const index = hoisted.findIndex(
        (other) => other.type === value.type && isSame(other.value, value.value),
      );
      return `$_json${index < 0 ? hoisted.push(value) - 1 : index}`;
    }
    default:
      return String(value.value);
  }
}

/** Escapes text for use between the quotes of a GraphQL string. */
export function escape(text: string): string {
  // graph-node's parser reads `\b` as U+0010, so a backspace is spelt by its number.
  return JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\./g, (pair) => (pair === "\\b" ? "\\u0008" : pair));
}

/** Stops at the first difference, since a value may be megabytes long. */
function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (!Array.isArray(a) || !Array.isArray(b)) return JSON.stringify(a) === JSON.stringify(b);
  return a.length === b.length && a.every((item, index) => isSame(item, b[index]));
}

function printPairs(pairs: readonly Argument[], hoisted: Json[]): string[] {
  return pairs.map(({ name, value }) => `${name}: ${printValue(value, hoisted)}`);
}

function printArguments(args: readonly Argument[], hoisted: Json[]): string {
  return parenthesize(printPairs(args, hoisted));
}

function parenthesize(items: readonly string[]): string {
  return items.length ? `(${items.join(", ")})` : "";
}
