import type { StatementStructures, StructureKind } from "ts-morph";

type Kind = "Class" | "ImportDeclaration" | "Interface" | "TypeAlias" | "VariableStatement";

/**
 * Fixed text, or a structure of ts-morph with its enums spelt as strings. Reading the enums would
 * load ts-morph on this thread too.
 */
export type Statement =
  | string
  | {
      [Name in Kind]: { kind: Name; declarationKind?: "const" } & Omit<
        Extract<StatementStructures, { kind: (typeof StructureKind)[Name] }>,
        "kind" | "declarationKind"
      >;
    }[Kind];
