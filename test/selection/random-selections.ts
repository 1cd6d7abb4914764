import {
  getNamedType,
  isAbstractType,
  isCompositeType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isRequiredArgument,
  isRequiredInputField,
  isUnionType,
} from "graphql";
import { randomSource } from "../support/random.js";

const TEXTS = ["", "a", 'say "hi"', "back\\slash", "line\nbreak", "🦄\u0008", "$x } #", '"""'];

const SCALARS = {
  Int: [0, 7, -(2 ** 31)],
  Float: [1.5, 1e-9, 3],
  Boolean: [true, false],
  BigInt: [10n ** 30n, -1, "12"],
  Int8: [2n ** 62n, 3],
  Timestamp: [5n, new Date(1e12)],
  BigDecimal: ["0.1", 1e-25, 7n],
  Bytes: ["0x", "0xAbcd"],
};

/**
 * A selector that makes random choices on a type of graphql-js's schema. It uses only what the
 * builders offer, so it drives a generated builder and the untyped one alike.
 */
export function randomSelector(schema, root, seed: number) {
  const { int, chance, pick } = randomSource(seed);
  let aliases = 0;

  function value(type, depth: number) {
    if (isNonNullType(type)) return value(type.ofType, depth);
    if (isListType(type)) return Array.from({ length: int(1, 2) }, () => value(type.ofType, depth));
    if (isEnumType(type)) return pick(type.getValues()).name;
    if (!isInputObjectType(type)) return pick(SCALARS[type.name] ?? TEXTS);
    const keys = Object.values(type.getFields());
    if (type.isOneOf) return values([pick(keys)], () => true, depth + 1);
    return values(keys, isRequiredInputField, depth + 1);
  }

  function values(members, isRequired, depth: number) {
    const isUsable = ({ type }) => getNamedType(type).getValues?.().length !== 0;
    const chosen = members.filter(
      (it) => isRequired(it) || (depth < 3 && isUsable(it) && chance(1.5 / (members.length + 1))),
    );
    return Object.fromEntries(chosen.map(({ name, type }) => [name, value(type, depth)]));
  }

  /** A field gets a key of its own wherever two uses of it could conflict. */
  function field(type, depth: number, isNarrowed: boolean) {
    const all = isUnionType(type) ? [] : Object.values(type.getFields());
    const usable = all.filter((it) => depth < 3 || !isCompositeType(getNamedType(it.type)));
    if (!usable.length) return (s) => s.__typename;
    const { name, args, type: declared } = pick(usable);
    const given = values(args, isRequiredArgument, 0);
    const target = getNamedType(declared);
    const inner = isCompositeType(target) ? selector(target, depth + 1, isNarrowed) : undefined;
    const step = (s) => (inner ? s[name](given, inner) : args.length ? s[name](given) : s[name]);
    if (!isNarrowed && !Object.keys(given).length && !chance(0.1)) return step;
    const alias = `a${aliases++}`;
    return (s) => s.$as(alias, step);
  }

  function selector(type, depth: number, isNarrowed: boolean) {
    const steps = Array.from({ length: int(1, 3) }, () => {
      const possible = isAbstractType(type) ? schema.getPossibleTypes(type) : [];
      if (possible.length && chance(0.5)) {
        const on = pick(possible);
        const inner = selector(on, depth, true);
        return (s) => s.$on(on.name, inner);
      }
      if (!chance(0.15)) return field(type, depth, isNarrowed);
      const [inner, condition] = [field(type, depth, isNarrowed), chance(0.5)];
      return chance(0.5) ? (s) => s.$if(condition, inner) : (s) => s.$use(inner);
    });
    return (start) => steps.reduce((s, step) => step(s), start);
  }

  return selector(root, 0, false);
}
