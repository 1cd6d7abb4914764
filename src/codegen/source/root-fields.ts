import { BLOCK_ARGUMENT, BUILT_IN_ROOT_FIELDS, ERROR_POLICY_ARGUMENT } from "./built-ins.js";
import { rootNames } from "./root-names.js";
import {
  type RowType,
  type SourceSchema,
  argument,
  isAggregation,
  searchedEntity,
} from "./source-schema.js";

const ROOT_ARGUMENTS = `${BLOCK_ARGUMENT} ${ERROR_POLICY_ARGUMENT}`;

/** The SDL of the `Query` type. */
export function queryType({ rowTypes, searches }: SourceSchema): string {
  const searchFields = searches.map((search) => {
    const entity = searchedEntity(search);
    return `${argument(search, "name")}(
      text: String! first: Int = 100 skip: Int = 0
      ${BLOCK_ARGUMENT} where: ${entity}_filter ${ERROR_POLICY_ARGUMENT}
    ): [${entity}!]!`;
  });
  const fields = [...rowTypes.flatMap(rootFields), ...searchFields, BUILT_IN_ROOT_FIELDS];
  return `type Query { ${fields.join("\n")} }`;
}

/** The SDL of the arguments of any list of a type's rows, at the root or nested. */
export function listArguments(type: RowType): string {
  const name = type.name.value;
  const order = `orderBy: ${name}_orderBy orderDirection: OrderDirection`;
  const middle = isAggregation(type)
    ? `interval: Aggregation_interval! ${order} current: Aggregation_current`
    : order;
  return `skip: Int = 0 first: Int = 100 ${middle} where: ${name}_filter`;
}

function rootFields(type: RowType): string[] {
  const name = type.name.value;
  const { singular, plural } = rootNames(name);
  const list = `${plural}(${listArguments(type)} ${ROOT_ARGUMENTS}): [${name}!]!`;
  return isAggregation(type)
    ? [`"Collection of aggregated \`${name}\` values" ${list}`]
    : [`${singular}(id: ID! ${ROOT_ARGUMENTS}): ${name}`, list];
}
