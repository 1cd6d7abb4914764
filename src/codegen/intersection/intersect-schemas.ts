import {
  type GraphQLSchema,
  Kind,
  OperationTypeNode,
  type OperationTypeDefinitionNode,
} from "graphql";
import { SchemaLoadError } from "../../node/schema-load-error.js";
import { BUILT_IN_TYPES, buildSchema } from "../load/build-schema.js";
import { intersect } from "./intersect.js";
import { type Omission, describeOmissions } from "./omissions.js";
import type { Side } from "./pass.js";
import { widenResultEnums } from "./result-enums.js";

/** Root fields that graph-node adds, which even unrelated subgraphs share. */
const IN_EVERY_SUBGRAPH = new Set(["_meta", "_logs"]);

/** A schema that `buildSchema` has made, and what messages call it. */
export interface LabelledSchema {
  readonly label: string;
  readonly schema: GraphQLSchema;
}

/**
 * The schema whose every query runs on each of `schemas`, and whose types hold each one's results.
 * `warn` hears of what is left out, and who lacks it.
 */
export function intersectSchemas(
  schemas: readonly LabelledSchema[],
  warn: (message: string) => void,
): GraphQLSchema {
  const sides = schemas.map(sideOf);
  const { types, omissions } = intersect(sides);
  const operationTypes = Object.values(OperationTypeNode).flatMap((operation) => {
    const [root, ...others] = schemas.map(({ schema }) => schema.getRootType(operation)?.name);
    const isShared = root && types.has(root) && others.every((name) => name === root);
    return isShared ? [rootNode(operation, root)] : [];
  });
  const unrelated = (): SchemaLoadError =>
    new SchemaLoadError(
      `${schemas.map(({ label }) => label).join(" and ")} have no query in common. ` +
        "Name deployments of one subgraph, or generate a file for each.",
    );
  if (!operationTypes.some(({ operation }) => operation === OperationTypeNode.QUERY)) {
    throw unrelated();
  }
  const { definitions, resultEnums } = widenResultEnums(types, sides);
  const warning = describeOmissions(omissions.flatMap((it) => forResults(it, resultEnums)));
  const roots = { kind: Kind.SCHEMA_DEFINITION, operationTypes } as const;
  const common = buildSchema(
    { kind: Kind.DOCUMENT, definitions: [roots, ...definitions] },
    "The common schema",
  );
  if (
    Object.keys(common.getQueryType()!.getFields()).every((name) => IN_EVERY_SUBGRAPH.has(name))
  ) {
    throw unrelated();
  }
  if (warning) warn(warning);
  return common;
}

function sideOf({ label, schema }: LabelledSchema): Side {
  const nodes = Object.values(schema.getTypeMap()).flatMap(({ name, astNode }) =>
    astNode && !BUILT_IN_TYPES.has(name) ? [[name, astNode] as const] : [],
  );
  return { label, types: new Map(nodes) };
}

function rootNode(operation: OperationTypeNode, value: string): OperationTypeDefinitionNode {
  const type = { kind: Kind.NAMED_TYPE, name: { kind: Kind.NAME, value } } as const;
  return { kind: Kind.OPERATION_TYPE_DEFINITION, operation, type };
}

/** An enum value that results keep is left out of inputs only, if it is in any. */
function forResults(omission: Omission, resultEnums: ReadonlyMap<string, string>): Omission[] {
  const [type = ""] = omission.path.split(".");
  const wide = resultEnums.get(type);
  if (wide === type) return [];
  return [
    wide ? { ...omission, reason: `${omission.reason} (results keep it, as ${wide})` } : omission,
  ];
}
