import {
  type EnumValueDefinitionNode,
  Kind,
  type NamedTypeNode,
  type TypeDefinitionNode,
} from "graphql";
import { namedType } from "../load/build-schema.js";
import { mergeFields, mergeInputs } from "./merge-members.js";
import { entityOf, fieldsBehind } from "./omissions.js";
import { type Pass, type Reason, differences, fieldsOf, keepShared } from "./pass.js";

/** Merges the definitions that the sides have under one name. */
export function mergeType(pass: Pass, versions: TypeDefinitionNode[]): TypeDefinitionNode | Reason {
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
