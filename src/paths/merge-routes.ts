import { argumentsKey, mergeSelections } from "../query/merge.js";
import { fieldNode, type Selection } from "../query/tree.js";
import { isComposite } from "../schema/model.js";
import { singleFields } from "../selection/builder.js";
import { EmptySelection } from "../selection/errors.js";
import { follow, type Route, type Step } from "./path.js";

/** Paths as one tree. */
export interface Merged {
  readonly selections: readonly Selection[];
  /** For each path, the response key of each of its steps. */
  readonly keys: readonly (readonly string[])[];
}

interface Fork {
  readonly step: Step;
  readonly key: string;
  readonly inner: Fork[];
}

/** Merges paths that start at one type. Steps that differ under one name get `name_2` and so on. */
export function mergeRoutes(routes: readonly Route[]): Merged {
  const top: Fork[] = [];
  const keys = routes.map(({ steps }) => {
    let forks = top;
    return steps.map((step) => {
      let fork = forks.find((it) => isSame(it.step, step));
      if (!fork) {
        const name = wantedKey(step);
        const key = unusedName(name, (it) => forks.some((other) => other.key === it));
        forks.push((fork = { step, key, inner: [] }));
      }
      forks = fork.inner;
      return fork.key;
    });
  });
  return { selections: mergeSelections(top.map(selectionOf)), keys };
}

/** The leaves that a path stands for: itself, or an object's non-list fields, a reference by its id. */
export function leavesOf(route: Route): Route[] {
  const { schema, type } = route;
  if (!type || !isComposite(type)) return [route];
  const leaves = singleFields(type).flatMap((member) => {
    const [field, target] = [follow(route, member.name), schema.type(member.type)];
    if (!isComposite(target)) return [field];
    return target.members.has("id") ? [follow(field, "id")] : [];
  });
  if (!leaves.length) throw new EmptySelection(type.name);
  return leaves;
}

/** The name itself, or else the first of `name_2`, `name_3` and so on that is not taken. */
export function unusedName(name: string, isTaken: (name: string) => boolean): string {
  let candidate = name;
  for (let count = 2; isTaken(candidate); count++) candidate = `${name}_${count}`;
  return candidate;
}

function wantedKey({ name, on, synthetic, label = "_synthetic" }: Step): string {
  if (synthetic) return label;
  // Under a fragment, `__typename` needs a key of its own, and an alias cannot start with `__`.
  return on.length ? name.replace(/^__/, "_") : name;
}

function isSame(a: Step, b: Step): boolean {
  return (
    a.name === b.name &&
    a.on.join() === b.on.join() &&
    a.synthetic?.compute === b.synthetic?.compute &&
    argumentsKey(a.arguments ?? []) === argumentsKey(b.arguments ?? [])
  );
}

function selectionOf({ step, key, inner }: Fork): Selection {
  const { name, synthetic } = step;
  const node: Selection = synthetic
    ? { kind: "synthetic", name: key, ...synthetic }
    : fieldNode(name, inner.map(selectionOf), step.arguments, key === name ? undefined : key);
  return step.on.reduceRight<Selection>(
    (selection, on) => ({ kind: "inlineFragment", on, selections: [selection] }),
    node,
  );
}
