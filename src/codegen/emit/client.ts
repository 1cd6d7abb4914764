import { dialectOf } from "../../pagination/connections/dialects.js";
import { createModel } from "../../schema/model.js";
import type { Outline } from "../outline.js";
import type { ScalarMapping } from "../scalars.js";
import { fillTemplate } from "../templates.js";
import { compactSchema } from "./compact-schema.js";
import { emitAbstractValues, emitEntities, emitSelectionAliases } from "./entities.js";
import { emitEnums } from "./enums.js";
import { emitInputs } from "./inputs.js";
import { exportedName } from "./names.js";
import type { Context } from "./spelling.js";
import { emitTable } from "./table.js";
import type { Statement } from "./statement.js";

/** The statements of a client, in order. */
export function emitClient(
  outline: Outline,
  scalars: ReadonlyMap<string, ScalarMapping>,
): Statement[] {
  const context = { ...outline, scalars };
  return [
    ...emitImports(context),
    ...emitEntities(context),
    ...emitEnums(context),
    ...emitInputs(context),
    ...emitSelectionAliases(context),
    ...emitTable(context),
    ...emitValues(context),
    ...emitAbstractValues(context),
  ];
}

function emitImports({ scalars }: Context): Statement[] {
  const kind = "ImportDeclaration";
  return [
    { kind, namespaceImport: "$", moduleSpecifier: "typed-subgraph" },
    ...[...scalars.values()].flatMap(({ source, codec }): Statement[] =>
      source
        ? [
            {
              kind,
              namedImports: [{ name: source.name, alias: codec }],
              moduleSpecifier: source.module.replaceAll("\\", "/"),
            },
          ]
        : [],
    ),
  ];
}

function emitValues(context: Context): string[] {
  const { query, mutation, types, scalars } = context;
  const classes = [...types.values()]
    .filter(({ kind }) => kind === "OBJECT")
    .map(({ name }) => (exportedName(name) === name ? name : `${name}: ${exportedName(name)}`));
  const codecs = [...scalars].flatMap(([name, { codec }]) => (codec ? [`${name}: ${codec}`] : []));
  const compact = compactSchema(context);
  const dialect = dialectOf(createModel(compact));
  const bindings = [
    `classes: { ${classes} }`,
    ...(codecs.length ? [`scalars: { ${codecs} }`] : []),
    ...(dialect ? [`pagination: $.${dialect.name}Strategy`] : []),
  ];
  return [
    fillTemplate("client-footer", {
      compact: JSON.stringify(compact),
      bindings: `{ ${bindings} }`,
      root: `"${query}"`,
    }),
    ...(mutation ? [fillTemplate("client-mutation", { root: `"${mutation}"` })] : []),
  ].map((text) => `\n${text}\n`);
}
