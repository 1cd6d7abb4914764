import { printValue } from "../query/print.js";
import { MAX_DEPTH, type Argument } from "../query/tree.js";
import {
  fieldOf,
  isComposite,
  overlap,
  type Member,
  type NamedType,
  type SchemaModel,
} from "../schema/model.js";
import { AS_ENUM, encodeArguments, requireArguments } from "../selection/arguments.js";
import { isAwait, stateOf, type SyntheticState } from "../selection/builder.js";
import { requireField, requireOverlap } from "../selection/check.js";
import {
  InvalidArgumentType,
  located,
  notCallable,
  SelectionsNotSupported,
  syntheticArgument,
  ValidationError,
} from "../selection/errors.js";
import { tooDeep } from "../selection/limits.js";
import { didYouMean } from "../selection/near-matches.js";
import { INSPECT, isProbe } from "../selection/probes.js";

/** One field of a path, or the synthetic field at its end. */
export interface Step {
  readonly name: string;
  /** The types that the object must have, where the path was narrowed. */
  readonly on: readonly string[];
  readonly member?: Member;
  /** Absent until the field is called. */
  readonly arguments?: readonly Argument[];
  readonly synthetic?: Pick<SyntheticState, "selections" | "compute">;
  /** The key of a synthetic field. It is never a field's name, under which inputs are read. */
  readonly label?: string;
}

/** What a path holds. */
export interface Route {
  readonly schema: SchemaModel;
  readonly root: NamedType;
  readonly steps: readonly Step[];
  /** The type at its end. A synthetic field has none. */
  readonly type: NamedType | undefined;
  /** The types that it has been narrowed to since its last step. */
  readonly on: readonly string[];
}

const ROUTE = Symbol.for("typed-subgraph.route");

/** For generated files: `paths`, which has a start for each object, interface and union. */
export function definePaths<Paths>(schema: SchemaModel): Paths {
  const get = (_: unknown, name: string | symbol): unknown => {
    if (typeof name === "symbol") return undefined;
    const root = schema.type(name);
    if (isComposite(root)) return createPath({ schema, root, steps: [], type: root, on: [] });
    if (isProbe(name)) return undefined;
    const remedy = didYouMean(name, Object.keys(schema.compact.types));
    throw new ValidationError(`The schema has no type "${name}" with fields`, remedy);
  };
  return new Proxy({}, { get }) as Paths;
}

/** What a path holds, or `undefined` for any other value. */
export function routeOf(value: unknown): Route | undefined {
  return (value as { [ROUTE]?: Route } | undefined)?.[ROUTE];
}

/** A path, or a synthetic field as a path of one step. A constant starts at `start`. */
export function toRoute(value: unknown, start?: Pick<Route, "schema" | "root">): Route {
  const route = routeOf(value);
  if (route) return route;
  const state: Partial<SyntheticState> = stateOf(value) ?? {};
  const { schema = start?.schema, type: root = start?.root, selections = [], compute } = state;
  if (!schema || !root || !compute) {
    throw new ValidationError("Expected a field path or a synthetic field of a type");
  }
  const steps = [{ name: "value", on: [], synthetic: { selections, compute } }];
  return { schema, root, steps, type: undefined, on: [] };
}

/** Goes on by one field. */
export function follow(route: Route, name: string): Route {
  if (route.steps.length >= MAX_DEPTH) throw tooDeep("query");
  const member = requireField(objectAt(route), name);
  const steps = [...route.steps, { name, on: route.on, member }];
  return { ...route, steps, type: route.schema.type(member.type), on: [] };
}

/** A path as text: `Query.swaps(first: 5).id`. */
export function printRoute({ root, steps }: Route): string {
  const parts = steps.map(({ name, arguments: args = [] }) => {
    const pairs = args.map((it) => `${it.name}: ${printValue(it.value)}`);
    return pairs.length ? `${name}(${pairs.join(", ")})` : name;
  });
  return [root.name, ...parts].join(".");
}

function createPath(route: Route, awaited = false): unknown {
  const print = (): string => printRoute(route);
  const next = (make: () => Route): unknown =>
    createPath(located(route.type?.name ?? route.root.name, print, make));
  return new Proxy(
    Object.assign(() => {}, { [INSPECT]: print }),
    {
      get(_, key) {
        if (key === ROUTE) return route;
        if (key === AS_ENUM) return (type: string, at: string) => asOrder(route, type, at);
        if (key === Symbol.toPrimitive || key === INSPECT) return print;
        if (typeof key === "symbol") return undefined;
        if (key === "then" && awaited) return void (awaited = false);
        if (key === "$on") return (name: string) => next(() => narrow(route, name));
        if (key === "$get") return (other: unknown) => next(() => extend(route, other));
        if (isProbe(key) && !(route.type && fieldOf(route.type, key))) {
          return key === "toString" ? print : undefined;
        }
        const onward = located(route.type?.name ?? "", print, () => follow(route, key));
        return key === "then" ? thenPath(route, onward) : createPath(onward);
      },
      apply: (_, __, [args = {}]: unknown[]) => next(() => call(route, args)),
    },
  );
}

/** The path to a field called `then`, which gives its parent back to an `await`. */
function thenPath(parent: Route, route: Route): unknown {
  return new Proxy(createPath(route) as (...args: unknown[]) => unknown, {
    apply: (path, _, args: unknown[]) =>
      isAwait("then", args) ? args[0](createPath(parent, true)) : path(...args),
  });
}

function objectAt({ type }: Route): NamedType {
  if (type && isComposite(type)) return type;
  throw new SelectionsNotSupported(type?.name ?? "A synthetic field");
}

function call(route: Route, given: unknown): Route {
  const last = route.steps.at(-1);
  if (!last?.member || last.arguments || route.on.length) throw notCallable();
  const args = requireArguments(last.name, given);
  const encoded = encodeArguments({ schema: route.schema }, last.member.arguments, args);
  return { ...route, steps: [...route.steps.slice(0, -1), { ...last, arguments: encoded }] };
}

function narrow(route: Route, name: string): Route {
  const type = requireOverlap(route, objectAt(route), name);
  return type === route.type ? route : { ...route, type, on: [...route.on, name] };
}

function extend(route: Route, other: unknown): Route {
  const rest = toRoute(other, { schema: route.schema, root: objectAt(route) });
  if (rest.schema !== route.schema) {
    throw new ValidationError(`${printRoute(rest)} belongs to another schema`);
  }
  const { on } = narrow(route, rest.root.name);
  const [first, ...others] = rest.steps;
  if (!first) return { ...route, type: rest.type, on: [...on, ...rest.on] };
  const steps = [...route.steps, { ...first, on: [...on, ...first.on] }, ...others];
  if (steps.length > MAX_DEPTH) throw tooDeep("query");
  return { ...route, steps, type: rest.type, on: rest.on };
}

function asOrder(route: Route, enumName: string, argument: string): string {
  const { schema, root, steps } = route;
  if (steps.some(({ synthetic }) => synthetic)) throw syntheticArgument();
  const [, ordered] = /^(.+)_orderBy$/.exec(enumName) ?? [];
  if (ordered && !overlap(root, schema.type(ordered))) {
    const reason = `expected a path that starts at paths.${ordered}`;
    throw new InvalidArgumentType(argument, printRoute(route), reason);
  }
  return steps.map(({ name }) => name).join("__");
}
