import { isPlainObject, literalOf } from "../query/literal.js";
import { printSelections } from "../query/print.js";
import { TYPENAME } from "../query/synthetics.js";
import { ALL, fieldNode, isName, type InputValue, type Selection } from "../query/tree.js";
import { Literal, requireArguments } from "../selection/arguments.js";
import { isAwait, stateOf } from "../selection/builder.js";
import { checkName } from "../selection/check.js";
import { toPlain } from "../selection/entity.js";
import { notCallable, ValidationError } from "../selection/errors.js";
import { checkSize, withinSelection, withinValue } from "../selection/limits.js";
import { INSPECT } from "../selection/probes.js";
import { Raw } from "./raw.js";

/** One link of a chain: a property, and the arguments that it was called with. */
interface Link {
  readonly key: string;
  readonly args?: readonly unknown[];
}

const METHODS = /^\$(as|if|on|scalars|use|with)$/;

/**
 * The untyped selector: `_.pools({ first: 5 }, _.id.fee)`. It is spelt like a generated builder and
 * stands wherever a selection does. It is checked there, against that schema.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- any name can be a field
export const _: any = /* @__PURE__ */ createSelector([]);

function createSelector(chain: readonly Link[], awaited = false): unknown {
  const print = (): string => printSelections(sketch(chain));
  return new Proxy(
    Object.assign(() => {}, { [INSPECT]: print }),
    {
      get(_, key) {
        if (key === Symbol.iterator) return () => sketch(chain).values();
        if (key === Symbol.toPrimitive || key === INSPECT) return print;
        if (key === "$length") return sketch(chain).length;
        if (key === "then" && awaited) return void (awaited = false);
        const isLink = typeof key === "string" && (isName(key) || METHODS.test(key));
        return isLink ? createSelector([...chain, { key }]) : undefined;
      },
      apply(_, __, args: unknown[]) {
        // A typed builder calls a selector with an empty selection set. Following the chain on that
        // makes the very tree that the same chain would in generated code.
        const state = stateOf(args[0]);
        if (state && !state.selections.length && !state.pending) return replay(chain, args[0]);
        const [before, last] = [chain.slice(0, -1), chain.at(-1)];
        if (isAwait(last?.key, args)) return args[0](createSelector(before, true));
        if (last?.key === "toString" && !args.length) return String(createSelector(before));
        if (!last || last.args) throw notCallable();
        return createSelector([...before, { ...last, args }]);
      },
    },
  );
}

function replay(chain: readonly Link[], builder: unknown): unknown {
  return chain.reduce((set, { key, args }) => {
    if (args?.some((it) => it instanceof Raw)) {
      throw new ValidationError(
        "Raw text cannot be checked",
        " Use parse(schema, String(selection)).",
      );
    }
    const next = (set as Record<string, (...args: unknown[]) => unknown>)[key]!;
    return args ? next(...args) : next;
  }, builder);
}

/** The tree of a chain as far as it can be told with no schema, which cannot tell an enum from text. */
function sketch(chain: readonly Link[]): Selection[] {
  return chain.flatMap(({ key, args = [] }): Selection[] => {
    const [first, second] = args;
    switch (key) {
      case "$use":
        return inside(first);
      case "$as":
        return inside(second).map((node) => ({ ...node, alias: checkName(first as string) }));
      case "$on":
        return [
          TYPENAME,
          { kind: "inlineFragment", on: checkName(first as string), selections: inside(second) },
        ];
      case "$if": {
        const directives = [
          { name: "include", arguments: [{ name: "if", value: valueOf(first) }] },
        ];
        return [{ kind: "inlineFragment", directives, selections: inside(second) }];
      }
      case "$scalars":
      case "$with":
        throw new ValidationError(`${key} needs a schema`, " Use validate(Type, selection) first.");
    }
    const [given = {}, selector] = typeof first === "function" ? [{}, first] : args;
    const { fields } = valueOf(requireArguments(key, given)) as Extract<
      InputValue,
      { kind: "object" }
    >;
    return [fieldNode(key, selector === undefined ? [] : inside(selector), fields)];
  });
}

function inside(selector: unknown): Selection[] {
  if (selector instanceof Raw) return [fieldNode(selector.content)];
  const isSet = Boolean((selector as Iterable<never>)[Symbol.iterator]);
  const selections = withinSelection(() => [
    ...((isSet ? selector : (selector as (it: unknown) => unknown)(_)) as Iterable<Selection>),
  ]);
  checkSize(selections);
  return selections;
}

function valueOf(value: unknown): InputValue {
  if (value instanceof Literal) return value.node;
  if (value instanceof Raw) return { kind: "enum", value: value.content };
  if (Array.isArray(value)) {
    return { kind: "list", values: withinValue(value, () => value.map(valueOf)) };
  }
  if (!isPlainObject(value) || typeof value.toJSON === "function") {
    return literalOf(value === Infinity ? ALL : toPlain(value));
  }
  const keys = Object.entries(value).filter(([, inner]) => inner !== undefined);
  return {
    kind: "object",
    fields: withinValue(value, () =>
      keys.map(([name, inner]) => ({ name: checkName(name), value: valueOf(inner) })),
    ),
  };
}
