import {
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { afterAll } from "vitest";

const root = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** The strictest settings that an app is likely to have. */
const STRICT: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2022,
  lib: ["lib.es2023.d.ts", "lib.dom.d.ts"],
  module: ts.ModuleKind.NodeNext,
  types: [],
  strict: true,
  declaration: true,
  erasableSyntaxOnly: true,
  exactOptionalPropertyTypes: true,
  isolatedModules: true,
  noErrorTruncation: true,
  noImplicitOverride: true,
  noPropertyAccessFromIndexSignature: true,
  noUncheckedIndexedAccess: true,
  verbatimModuleSyntax: true,
  paths: { "typed-subgraph": [root("src/index.ts")], "typed-subgraph/*": [root("src/*/index.ts")] },
};

/** `same<A, B>()` compiles only when the two types are identical, optional keys included. */
const SAME = `
  type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
  declare function same<Actual, Expected>(
    ...mismatch: Same<Actual, Expected> extends true ? [] : [never]
  ): void;
  declare function is<Expected>(): <Actual>(
    value: Actual & NoInfer<Same<Actual, Expected> extends true ? unknown : { actual: Actual }>,
  ) => void;
`;

/** The example subgraph's committed client. */
export const dex = readFileSync(root("generated/dex.ts"), "utf8");

/** A generated file as the checker sees it when it is allowed to look inside. */
export function checked(generated: string): string {
  const [first, ...rest] = generated.split("\n");
  if (first !== "// @ts-nocheck") throw new Error(`The file starts with ${first}`);
  return rest.join("\n");
}

/**
 * A TypeScript app in a temporary folder. Files that are added before the first question share one
 * program, so add them while tests are collected.
 */
export function createApp(options: ts.CompilerOptions = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "typed-subgraph-")));
  const files: string[] = [];
  let added = 0;
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
    getCompilationSettings: () => ({ ...STRICT, ...options }),
    getCurrentDirectory: () => folder,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getProjectVersion: () => files.join(),
    getScriptFileNames: () => files,
    getScriptSnapshot: (path) => ts.ScriptSnapshot.fromString(ts.sys.readFile(path) ?? ""),
    getScriptVersion: () => "1",
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  function add(text: string, name = `case${added++}.ts`) {
    const path = join(folder, name);
    writeFileSync(path, text);
    files.push(path);
    const describe = ({ start = 0, messageText }: ts.Diagnostic) =>
      `${text.slice(start).split("\n")[0]}\n${ts.flattenDiagnosticMessageText(messageText, "\n")}`;
    /** Where the text has `marker`. */
    const at = (marker: string) => text.indexOf(marker) + marker.length;
    return {
      path,
      remove: () => files.splice(files.indexOf(path), 1),
      errors: () =>
        [...service.getSyntacticDiagnostics(path), ...service.getSemanticDiagnostics(path)].map(
          describe,
        ),
      deprecations: () =>
        service
          .getSuggestionDiagnostics(path)
          .filter(({ reportsDeprecated }) => reportsDeprecated)
          .map(({ start, length }) => text.slice(start, start + length)),
      hover(marker: string) {
        const info = service.getQuickInfoAtPosition(path, at(marker), 10_000)!;
        return {
          type: ts.displayPartsToString(info.displayParts).replace(/\s+/g, " "),
          docs: ts.displayPartsToString(info.documentation),
          tags: (info.tags ?? []).map(({ name }) => name),
        };
      },
      completions: (marker: string) =>
        service.getCompletionsAtPosition(path, at(marker), {})!.entries.map(({ name }) => name),
      /** The line that go-to-definition reaches, after the line above it. */
      definition: (marker: string) =>
        service.getDefinitionAtPosition(path, at(marker))!.map(({ fileName, textSpan }) => {
          const source = readFileSync(fileName, "utf8");
          const line = source.slice(0, textSpan.start).split("\n").length;
          return source
            .split("\n")
            .slice(line - 2, line)
            .map((it) => it.trim())
            .join(" ");
        }),
      declarations: () => service.getEmitOutput(path, true).outputFiles[0]!.text,
    };
  }

  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  symlinkSync(root("node_modules"), join(folder, "node_modules"), "junction");
  add(SAME, "same.d.ts");
  const instantiations = () =>
    (
      service.getProgram() as unknown as { getInstantiationCount(): number }
    ).getInstantiationCount();
  return { add, instantiations };
}
