import {
  type ASTNode,
  type ConstDirectiveNode,
  type DocumentNode,
  type FieldDefinitionNode,
  Kind,
  isTypeDefinitionNode,
  print,
} from "graphql";
import { didYouMean } from "../../selection/near-matches.js";
import { errorAt } from "../load/parse-sdl.js";
import { rootNames } from "./root-names.js";
import {
  type RowType,
  type SourceSchema,
  argument,
  directive,
  fieldsOf,
  idTypeOf,
  isAggregation,
  isEntity,
  isInterface,
  searchedEntity,
  targetOf,
  typeNameOf,
} from "./source-schema.js";

type Problems = Generator<readonly [place: ASTNode, message: string]>;

const ID_TYPES = ["Bytes", "ID", "Int8", "String"];
const SCALARS = [...ID_TYPES, "BigDecimal", "BigInt", "Boolean", "Int", "Timestamp"];
const RESERVED = /^(BigDecimal|BigInt|Boolean|Bytes|ID|Int|String|Query|Subscription)$/;

/**
 * Refuses a source that graph-node would refuse for a reason that bears on its API. Rules about
 * indexing alone, such as what an `@aggregate` may compute, are left to `graph build`.
 */
export function checkSource(document: DocumentNode, source: SourceSchema, origin: string): void {
  for (const [place, message] of problemsOf(document, source)) {
    throw errorAt(place, origin, message);
  }
}

function* problemsOf(document: DocumentNode, source: SourceSchema): Problems {
  const rowNames = new Set(source.rowTypes.map(({ name }) => name.value));
  for (const type of document.definitions.filter(isTypeDefinitionNode)) {
    const name = type.name.value;
    const served = source.types.get(name);
    if (!served) continue;
    if (served !== type) yield [served.name, `${name} is defined twice. Remove one definition.`];
    if (RESERVED.test(name) || rowNames.has(/^(.*)_(filter|orderBy)$/.exec(name)?.[1] ?? "")) {
      yield [type.name, `graph-node reserves the name ${name}. Rename the type.`];
    }
  }
  for (const type of source.rowTypes) {
    yield* typeProblems(type, source);
    for (const field of fieldsOf(type)) yield* fieldProblems(field, type, source);
  }
  for (const search of source.searches) yield* searchProblems(search, source);
  if (rowNames.size === 0) yield [document, "the subgraph has no entity. Add an @entity type."];
}

function* typeProblems(type: RowType, source: SourceSchema): Problems {
  const name = type.name.value;
  if (!/^[a-z]/.test(rootNames(name).singular)) {
    yield [type.name, `${name} gives no valid name for a root field. Start it with a letter.`];
  }
  if (fieldsOf(type).length === 0) yield [type.name, `${name} has no fields. Give it an id.`];
  if (isInterface(type)) return;
  if (!isEntity(type) && !isAggregation(type)) {
    yield [type.name, `${name} is neither an entity nor an aggregation. Mark it @entity.`];
  }
  if (!ID_TYPES.includes(idTypeOf(type, source) ?? "")) {
    yield [type.name, `${name} needs an id field of type Bytes, String, ID or Int8.`];
  }
  for (const reference of type.interfaces ?? []) {
    const parent = source.types.get(reference.name.value);
    if (parent?.kind !== Kind.INTERFACE_TYPE_DEFINITION) {
      yield [reference, `${name} implements ${reference.name.value}, which is no interface here.`];
      continue;
    }
    const own = new Set(fieldsOf(type).map(signature));
    for (const wanted of fieldsOf(parent).map(signature)) {
      if (own.has(wanted)) continue;
      yield [reference, `${name} implements ${parent.name.value}, so it needs "${wanted}".`];
    }
  }
}

function* fieldProblems(
  field: FieldDefinitionNode,
  owner: RowType,
  source: SourceSchema,
): Problems {
  const path = `${owner.name.value}.${field.name.value}`;
  const typeName = typeNameOf(field);
  const target = targetOf(field, source);
  const isEnum = source.types.get(typeName)?.kind === Kind.ENUM_TYPE_DEFINITION;
  if (!target && !isEnum && !SCALARS.includes(typeName)) {
    const hint =
      didYouMean(
        typeName,
        [...source.types.keys(), ...SCALARS].filter((it) => it !== typeName),
      ) || ` Use an entity, an enum or one of ${SCALARS.toSorted().join(", ")}.`;
    yield [field.type, `${path} has the type ${typeName}, which graph-node does not know.${hint}`];
  }
  const derivation = directive(field, "derivedFrom");
  if (!derivation || !isEntity(owner)) return;
  const from = argument(derivation, "field");
  const candidates = target ? fieldsOf(target).map(({ name }) => name.value) : [];
  if (typeof from !== "string") {
    yield [derivation, `${path} must name its source, as in @derivedFrom(field: "owner").`];
  } else if (!candidates.includes(from)) {
    const hint = didYouMean(from, candidates);
    yield [derivation, `${path} is derived from ${typeName}.${from}, which does not exist.${hint}`];
  }
}

function* searchProblems(search: ConstDirectiveNode, source: SourceSchema): Problems {
  const name = argument(search, "name");
  if (typeof name !== "string" || !/^[A-Za-z_]\w*$/.test(name)) {
    yield [search, '@fulltext needs a name that a field can have, such as name: "tokenSearch".'];
  }
  const entity = searchedEntity(search);
  if (!source.rowTypes.some((type) => isEntity(type) && type.name.value === entity)) {
    yield [search, '@fulltext must include an entity of this schema: include: [{ entity: "…" }].'];
  }
}

function signature(field: FieldDefinitionNode): string {
  return `${field.name.value}: ${print(field.type)}`;
}
