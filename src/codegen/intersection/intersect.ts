import {
  type ConstDirectiveNode,
  type ConstValueNode,
  type EnumValueDefinitionNode,
  type FieldDefinitionNode,
  type InputValueDefinitionNode,
  Kind,
  type NameNode,
  type NamedTypeNode,
  type TypeDefinitionNode,
  type TypeNode,
  print,
} from "graphql";
import { BUILT_IN_TYPES, namedType } from "../load/build-schema.js";
import { type Omission, entityOf, fieldsBehind } from "./omissions.js";
import { isNonNull, sharedType } from "./shared-type.js";

/** One schema's types. */
export interface Side {
  /** What messages call it. */
  readonly label: string;
  readonly types: ReadonlyMap<string, TypeDefinitionNode>;
}

/** Types by name. */
export type Types = ReadonlyMap<string, TypeDefinitionNode>;

interface Named {
  readonly name: NameNode;
  readonly directives?: readonly ConstDirectiveNode[];
}

/** Why something cannot be kept. */
type Reason = string;

/** One pass over the schemas. */
interface Pass {
  readonly sides: readonly Side[];
  /** What the pass before has kept. */
  readonly kept: Types;
  /** By path. What a pass has left out stays out. */
  readonly omissions: Map<string, Omission>;
}

/**
 * The types and members that work on every side. Leaving one out can strand others, so it goes
 * over the schemas until nothing more is lost.
 */
export function intersect(sides: readonly Side[]): { types: Types; omissions: Omission[] } {
  const omissions = new Map<string, Omission>();
  const definitions = sides.map(({ types }) => [...types.values()]);
  let kept: Types = new Map(definitions.flat().map((type) => [type.name.value, type]));
  for (let before = -1, passes = 0; before < omissions.size || passes < 2; passes++) {
    before = omissions.size;
    const pass = { sides, kept, omissions };
    const types = keepShared(pass, definitions, {
      pathOf: (name) => name,
      follows: (name) => [entityOf(name) ?? []].flat(),
      merge: (versions) => mergeType(pass, versions),
    });
    kept = new Map(types.map((type) => [type.name.value, type]));
  }
  return { types: kept, omissions: [...omissions.values()] };
}

interface Members<Node> {
  pathOf(name: string): string;
  follows?(name: string): string[];
  merge(versions: Node[]): Node | Reason;
}

/** Merges the nodes that each side lists under one name, and records the others as left out. */
function keepShared<Node extends Named>(
  { sides, omissions }: Pass,
  lists: readonly (readonly Node[] | undefined)[],
  { pathOf, follows, merge }: Members<Node>,
): Node[] {
  const byName = lists.map((list) => new Map(list?.map((node) => [node.name.value, node])));
  return [...new Set(byName.flatMap((nodes) => [...nodes.keys()]))].flatMap((name) => {
    const path = pathOf(name);
    if (omissions.has(path)) return [];
    const versions = byName.flatMap((nodes) => nodes.get(name) ?? []);
    const lacking = sides.filter((_, index) => !byName[index]!.has(name));
    const merged = lacking.length
      ? `not in ${lacking.map(({ label }) => label).join(", ")}`
      : merge(versions);
    if (typeof merged !== "string") return [{ ...merged, directives: directivesOf(versions) }];
    omissions.set(path, { path, reason: merged, follows: follows?.(name) ?? [] });
    return [];
  });
}

/** What is deprecated anywhere is deprecated. No directive but GraphQL's own concerns a client. */
function directivesOf(versions: readonly Named[]): ConstDirectiveNode[] {
  const all = versions.flatMap(({ directives }) => directives ?? []);
  return ["deprecated", "oneOf", "specifiedBy"].flatMap(
    (wanted) => all.find(({ name }) => name.value === wanted) ?? [],
  );
}

function mergeType(pass: Pass, versions: TypeDefinitionNode[]): TypeDefinitionNode | Reason {
  const first = versions[0]!;
  const name = first.name.value;
  const kinds = versions.map(kindOf);
  if (new Set(kinds).size > 1) return differences(pass, kinds);
  const entity = entityOf(name);
  if (entity && pass.omissions.has(entity)) return `needs ${entity}`;
  const others = versions as (typeof first & Record<string, never[] | undefined>)[];
  const listsOf = (key: string): (never[] | undefined)[] => others.map((version) => version[key]);

  switch (first.kind) {
    case Kind.OBJECT_TYPE_DEFINITION:
    case Kind.INTERFACE_TYPE_DEFINITION: {
      const fields = mergeFields(pass, name, listsOf("fields"));
      const id = pass.omissions.get(`${name}.id`);
      // Paging orders and compares by id, so no list of such an entity would be exact.
      if (id && pass.kept.has(`${name}_filter`) && pass.kept.has("_Meta_")) {
        return `its id is ${id.reason}`;
      }
      const interfaces = mergeReferences(pass, `${name} implements `, listsOf("interfaces"));
      return fields.length ? { ...first, fields, interfaces } : "no field is common to all";
    }
    case Kind.UNION_TYPE_DEFINITION: {
      const types = mergeReferences(pass, `${name} = `, listsOf("types"));
      return types.length ? { ...first, types } : "no member is common to all";
    }
    case Kind.INPUT_OBJECT_TYPE_DEFINITION: {
      const fields = mergeInputs(pass, listsOf("fields"), {
        pathOf: (key) => `${name}.${key}`,
        follows: (key) => fieldsBehind(name, key),
      });
      if (typeof fields === "string") return fields;
      return fields.length ? { ...first, fields } : "no field is common to all";
    }
    case Kind.ENUM_TYPE_DEFINITION: {
      const values = keepShared<EnumValueDefinitionNode>(pass, listsOf("values"), {
        pathOf: (value) => `${name}.${value}`,
        follows: (value) => orderKeys(pass, name, value),
        merge([value]) {
          const lost = orderKeys(pass, name, value!.name.value).find((it) =>
            pass.omissions.has(it),
          );
          return lost ? `needs ${lost}` : value!;
        },
      });
      // With no values it still types results.
      return { ...first, values };
    }
    default:
      return first;
  }
}

function kindOf({ kind, directives }: TypeDefinitionNode): string {
  if (directives?.some(({ name }) => name.value === "oneOf")) return "oneOf input";
  return kind.replace(/(Object)?TypeDefinition$/, "").toLowerCase() || "type";
}

/** The fields that a cursor selects under a value of `Swap_orderBy`, such as `pool__fee`. */
function orderKeys({ sides }: Pass, type: string, value: string): string[] {
  const entity = type.endsWith("_orderBy") && entityOf(type);
  if (!entity) return [];
  const [field, childField] = value.split(/__(.*)/);
  const children = sides.flatMap(({ types }) => {
    const holder = fieldsOf(types.get(entity)).find(({ name }) => name.value === field);
    return holder && childField ? [`${namedType(holder.type).name.value}.${childField}`] : [];
  });
  return [`${entity}.${value}`, `${entity}.${field}`, ...children];
}

function mergeFields(
  pass: Pass,
  owner: string,
  lists: readonly (readonly FieldDefinitionNode[] | undefined)[],
): FieldDefinitionNode[] {
  const implementers = [...pass.kept.values()].filter(
    (type) =>
      "interfaces" in type &&
      type.interfaces?.some(({ name }) => name.value === owner) &&
      !pass.omissions.has(`${type.name.value} implements ${owner}`),
  );
  return keepShared(pass, lists, {
    pathOf: (field) => `${owner}.${field}`,
    merge(versions) {
      const first = versions[0]!;
      const type = mergeReference(pass, versions, "output");
      if (typeof type === "string") return type;
      const lost = implementers
        .map(({ name }) => `${name.value}.${first.name.value}`)
        .find((path) => pass.omissions.has(path));
      if (lost) return `needs ${lost}`;
      const merged = mergeInputs(
        pass,
        versions.map((version) => version.arguments),
        { pathOf: (argument) => `${owner}.${first.name.value}(${argument}:)` },
      );
      return typeof merged === "string" ? merged : { ...first, type, arguments: merged };
    },
  });
}

/** Merges arguments or input fields. Their owner is of no use without one that a side requires. */
function mergeInputs(
  pass: Pass,
  lists: readonly (readonly InputValueDefinitionNode[] | undefined)[],
  naming: Omit<Members<InputValueDefinitionNode>, "merge">,
): InputValueDefinitionNode[] | Reason {
  const merged = keepShared(pass, lists, { ...naming, merge: (it) => mergeInput(pass, it) });
  for (const [index, list = []] of lists.entries()) {
    const lost = list.find(
      (it) => isRequired(it) && pass.omissions.has(naming.pathOf(it.name.value)),
    );
    if (lost) return `${pass.sides[index]!.label} requires ${lost.name.value}`;
  }
  return merged;
}

function mergeInput(
  pass: Pass,
  versions: InputValueDefinitionNode[],
): InputValueDefinitionNode | Reason {
  const type = mergeReference(pass, versions, "input");
  if (typeof type === "string") return type;
  const target = pass.kept.get(namedType(type).name.value);
  if (target?.kind === Kind.ENUM_TYPE_DEFINITION && !target.values?.length) {
    return `no value of ${target.name.value} is common to all`;
  }
  const defaults = versions.map(({ defaultValue }) => defaultValue);
  const isShared = new Set(defaults.map((value) => value && print(value))).size === 1;
  // Only a default makes a non-null input optional. A client never sends it, so any side's will do.
  const keepsDefault = isShared || (isNonNull(type) && !versions.some(isRequired));
  const defaultValue = defaults.find((value) => keepsDefault && value && isKept(pass, value, type));
  return { ...versions[0]!, type, defaultValue };
}

function isRequired({ type, defaultValue }: InputValueDefinitionNode): boolean {
  return isNonNull(type) && !defaultValue;
}

/** Whether a value names no enum value or input field that is left out. */
function isKept(pass: Pass, value: ConstValueNode, type: TypeNode): boolean {
  const owner = namedType(type).name.value;
  switch (value.kind) {
    case Kind.ENUM:
      return !pass.omissions.has(`${owner}.${value.value}`);
    case Kind.LIST:
      return value.values.every((item) => isKept(pass, item, type));
    case Kind.OBJECT:
      return value.fields.every((entry) => {
        const field = fieldsOf(pass.kept.get(owner)).find(
          (it) => it.name.value === entry.name.value,
        );
        return !field
          ? !fieldsOf(pass.kept.get(owner)).length
          : isKept(pass, entry.value, field.type);
      });
    default:
      return true;
  }
}

function mergeReference(
  pass: Pass,
  versions: readonly { readonly type: TypeNode }[],
  position: "input" | "output",
): TypeNode | Reason {
  const types = versions.map(({ type }) => type);
  const type = sharedType(types, position);
  if (!type) return differences(pass, types.map(print));
  const { value: name } = namedType(type).name;
  return BUILT_IN_TYPES.has(name) || !pass.omissions.has(name) ? type : `needs ${name}`;
}

/** Merges the interfaces of a type, or the members of a union. */
function mergeReferences(
  pass: Pass,
  prefix: string,
  lists: readonly (readonly NamedTypeNode[] | undefined)[],
): NamedTypeNode[] {
  return keepShared(pass, lists, {
    pathOf: (name) => prefix + name,
    follows: (name) => [name],
    merge: ([it]) => (pass.omissions.has(it!.name.value) ? `needs ${it!.name.value}` : it!),
  });
}

function fieldsOf(
  type: TypeDefinitionNode | undefined,
): readonly (FieldDefinitionNode | InputValueDefinitionNode)[] {
  return (type && "fields" in type && type.fields) || [];
}

function differences({ sides }: Pass, texts: readonly string[]): Reason {
  return texts.map((text, index) => `${text} in ${sides[index]!.label}`).join(", ");
}
