import { Project, StructureKind, type StatementStructures } from "ts-morph";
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

/** The text of a client, not yet formatted. */
export function emitClient(outline: Outline, scalars: ReadonlyMap<string, ScalarMapping>): string {
  const context = { ...outline, scalars };
  const statements = [
    ...emitImports(context),
    ...emitEntities(context),
    ...emitEnums(context),
    ...emitInputs(context),
    ...emitSelectionAliases(context),
    ...emitTable(context),
    ...emitValues(context),
    ...emitAbstractValues(context),
  ];
  // ts-morph parses the file again after every edit, so it gets the whole structure at once.
  const project = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true });
  const file = project.createSourceFile("client.ts", { statements });
  return fillTemplate("client-header") + file.getFullText();
}

function emitImports({ scalars }: Context): StatementStructures[] {
  const kind = StructureKind.ImportDeclaration;
  return [
    { kind, namespaceImport: "$", moduleSpecifier: "typed-subgraph" },
    ...[...scalars.values()].flatMap(({ source, codec }): StatementStructures[] =>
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
  const bindings = [
    `classes: { ${classes} }`,
    ...(codecs.length ? [`scalars: { ${codecs} }`] : []),
  ];
  return [
    fillTemplate("client-footer", {
      compact: JSON.stringify(compactSchema(context)),
      bindings: `{ ${bindings} }`,
      root: `"${query}"`,
    }),
    ...(mutation ? [fillTemplate("client-mutation", { root: `"${mutation}"` })] : []),
  ].map((text) => `\n${text}\n`);
}
