import { mergeSelections } from "../query/merge.js";
import { printSelections } from "../query/print.js";
import { TYPENAME } from "../query/synthetics.js";
import { fieldNode, HIDDEN, type Selection, type SyntheticSelection } from "../query/tree.js";
import {
  fieldOf,
  isComposite,
  isRequired,
  type Member,
  type NamedType,
  type SchemaModel,
} from "../schema/model.js";
import { itemType } from "../schema/type-ref.js";
import { requireArguments } from "./arguments.js";
import { checkCondition, checkField, checkName, requireField, requireOverlap } from "./check.js";
import {
  EmptySelection,
  joinPath,
  located,
  notCallable,
  SelectionsNotSupported,
  ValidationError,
} from "./errors.js";
import { checkSize, withinSelection } from "./limits.js";
import { INSPECT, isProbe } from "./probes.js";

/** Where in a query a builder stands. */
export interface Place {
  readonly schema: SchemaModel;
  readonly type: NamedType;
  readonly path: string;
}

/** What a selection set holds. */
export interface SelectionState extends Place {
  readonly selections: readonly Selection[];
  /** The field that was read last, while it may still be called. */
  readonly pending?: Member;
}

/** What a synthetic field holds. */
export interface SyntheticState extends SelectionState {
  readonly compute: SyntheticSelection["compute"];
}

/** The key under which a selection set or a synthetic field keeps its state. */
export const STATE = Symbol.for("typed-subgraph.state");

/** The state of a selection set or a synthetic field, or `undefined` for any other value. */
export function stateOf(value: unknown): SelectionState | undefined {
  return (value as { [STATE]?: SelectionState } | undefined)?.[STATE];
}

/** Makes a selection set. Its types come from the generated file; the schema checks each step. */
export function createBuilder(state: SelectionState, awaited = false): unknown {
  const print = (): string => printSelections(finish(state));
  return new Proxy(
    Object.assign(() => {}, { [INSPECT]: print }),
    {
      get(_, key) {
        if (key === STATE) return state;
        if (key === Symbol.iterator) return () => finish(state).values();
        if (typeof key === "symbol") {
          return key === Symbol.toPrimitive || key === INSPECT ? print : undefined;
        }
        if (key === "then" && awaited) return void (awaited = false);
        if (isProbe(key) && !fieldOf(state.type, key))
          return key === "toString" ? print : undefined;
        return step({ ...state, selections: finish(state), pending: undefined }, key);
      },
      apply(_, __, args: unknown[]) {
        const { pending, ...before } = state;
        if (isAwait(pending?.name, args)) return args[0](createBuilder(before, true));
        return located(state.type.name, joinPath(state.path, pending?.name ?? ""), () => {
          if (!pending) throw notCallable();
          return extend(before, [callField(state, pending, args)]);
        });
      },
    },
  );
}

/** The selections that a callback makes on an empty builder, or that a selection set holds. */
export function select(place: Place, selector: unknown): readonly Selection[] {
  const { schema, type, path } = place;
  const call = (it: unknown): unknown =>
    isCallback(it) ? it(createBuilder({ schema, type, path, selections: [] })) : it;
  // A callback may give the untyped selector, which is a callback itself.
  const state = stateOf(withinSelection(() => call(call(selector))));
  const selections = state && !("compute" in state) ? finish(state) : [];
  return located(type.name, path, () => {
    if (!selections.length) throw new EmptySelection(type.name);
    checkSize(selections);
    return adapt(place, state!, mergeSelections(selections));
  });
}

/** The fields of a type that are no lists and need no argument. */
export function singleFields(type: NamedType): Member[] {
  return [...type.members.values()].filter(
    (field) => !itemType(field.type) && ![...field.arguments.values()].some(isRequired),
  );
}

/** Selects a synthetic field under a key. One that fits every type is narrowed to `only`, if given. */
export function placeSynthetic(
  place: Place,
  name: string,
  field: unknown,
  only?: NamedType,
): readonly Selection[] {
  const source = stateOf(field) as Partial<SyntheticState> | undefined;
  if (!source?.compute) throw new ValidationError(`"${name}" is not a synthetic field`);
  const { schema = place.schema, type = only, selections = [], compute } = source;
  const node = { kind: "synthetic", name: checkKey(name), selections, compute } as const;
  return adapt(place, { schema, type }, [node]);
}

/** A state's selections, with the field that was read but never called. */
export function finish(state: SelectionState): readonly Selection[] {
  const { pending, selections, type, path } = state;
  if (!pending) return selections;
  const field = located(type.name, joinPath(path, pending.name), () =>
    checkField(state, pending, {}, []),
  );
  return [...selections, field];
}

/** Whether a selector is a function to call. A selection set is a function too, but is not one. */
function isCallback(value: unknown): value is (builder: unknown) => unknown {
  return typeof value === "function" && !stateOf(value);
}

/** Whether `await` took a field called `then` for a promise's. It reads `then` once more on the value. */
export function isAwait(
  field: string | undefined,
  args: unknown[],
): args is [resolve: (value: unknown) => void] {
  return field === "then" && args.length === 2 && args.every(isCallback);
}

function extend(state: SelectionState, added: readonly Selection[]): unknown {
  return createBuilder({ ...state, selections: [...state.selections, ...added] });
}

function step(state: SelectionState, key: string): unknown {
  const { schema, type, path } = state;
  const method =
    <Args extends unknown[]>(make: (...args: Args) => readonly Selection[]) =>
    (...args: Args): unknown =>
      extend(
        state,
        located(type.name, path, () => make(...args)),
      );

  switch (key) {
    case "$length":
      return state.selections.length;
    case "$scalars":
      return extend(
        state,
        singleFields(type).flatMap((it) =>
          isComposite(schema.type(it.type)) ? [] : fieldNode(it.name),
        ),
      );
    case "$use":
      return method((selector: unknown) => select(state, selector));
    case "$on":
      return method((name: string, selector: unknown) => {
        const selections = select({ ...state, type: requireOverlap(state, type, name) }, selector);
        return [TYPENAME, { kind: "inlineFragment", on: name, selections }];
      });
    case "$if":
      return method((condition: unknown, selector: unknown) => {
        const directives = [checkCondition(state, "include", { if: condition })];
        return [{ kind: "inlineFragment", directives, selections: select(state, selector) }];
      });
    case "$as":
      return method((alias: string, selector: unknown) => {
        const [field, another] = select(state, selector);
        if (field?.kind !== "field" || another) {
          throw new ValidationError("$as renames exactly one field");
        }
        return [{ ...field, alias: checkKey(alias) }];
      });
    case "$with":
      return method((fields: Record<string, unknown>) => {
        if (stateOf(fields))
          throw new ValidationError("$with needs a key", " Write $with({ name }).");
        return Object.entries(fields).flatMap(([name, field]) =>
          placeSynthetic(state, name, field),
        );
      });
  }
  const pending = located(type.name, joinPath(path, key), () => requireField(type, key));
  return createBuilder({ ...state, pending });
}

function callField(place: Place, member: Member, call: readonly unknown[]): Selection {
  const bare = typeof call[0] === "function" && call.length === 1;
  const [given = {}, selector] = bare ? [{}, ...call] : call;
  const args = requireArguments(member.name, given);
  const type = place.schema.type(member.type);
  if (selector !== undefined && !isComposite(type)) throw new SelectionsNotSupported(type.name);
  const inner = { schema: place.schema, type, path: joinPath(place.path, member.name) };
  return checkField(place, member, args, selector === undefined ? [] : select(inner, selector));
}

/** Fits selections that were made on `source` into `place`. A constant has no source. */
function adapt(
  place: Place,
  source: Partial<Place>,
  selections: readonly Selection[],
): readonly Selection[] {
  if (!source.type || source.type === place.type) return selections;
  if (source.schema !== place.schema) {
    throw new ValidationError(
      `This selection on ${source.type.name} belongs to another schema`,
      " Make it with the same generated file as the query.",
    );
  }
  const { name: on, possibleTypes } = requireOverlap(place, place.type, source.type.name);
  const narrows = place.type.possibleTypes.some((name) => !possibleTypes.includes(name));
  return [...(narrows ? [TYPENAME] : []), { kind: "inlineFragment", on, selections }];
}

function checkKey(key: string): string {
  if (checkName(key).startsWith(HIDDEN)) {
    throw new ValidationError(`Keys that start with ${HIDDEN} are reserved`);
  }
  return key;
}
