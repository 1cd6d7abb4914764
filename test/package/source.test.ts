import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { build } from "esbuild";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { root } from "./app.js";

const src = join(root, "src");
const { exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const entryPoints = Object.keys(exports).filter((name) => name !== "./package.json");

describe("the exports", () => {
  const files = entryPoints.map((name) => join(src, name, "index.ts"));
  const program = ts.createProgram(files, {
    module: ts.ModuleKind.NodeNext,
    types: [],
    noLib: true,
  });
  const checker = program.getTypeChecker();
  const exported = files.map((file) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
      .map((symbol) => ({
        name: symbol.name,
        isType: ts.isTypeOnlyImportOrExportDeclaration(symbol.declarations[0]),
        target: checker.getAliasedSymbol(symbol),
      })),
  );

  test("are these, and a name that was released stays", async () => {
    const lines = exported.flatMap((symbols, index) =>
      symbols
        .map(
          ({ name, isType }) =>
            `${join("typed-subgraph", entryPoints[index])} ${isType ? "type " : ""}${name}\n`,
        )
        .sort(),
    );
    await expect(lines.join("")).toMatchFileSnapshot("exports.txt");
  });

  test("have an entry point for each folder with an index", () => {
    const folders = readdirSync(src).filter((name) => existsSync(join(src, name, "index.ts")));
    expect(entryPoints).toEqual([".", ...folders.map((name) => `./${name}`)]);
  });

  test("each have a doc comment", () => {
    const bare = exported
      .flat()
      .filter(({ target }) => !target.getDocumentationComment(checker).length);
    expect(bare.map(({ name }) => name)).toEqual([]);
  });
});

test("imports point one way, in the order that the architecture page gives", () => {
  const page = readFileSync(join(root, "docs/architecture.md"), "utf8");
  const rows = [...page.matchAll(/^\| (`\w+\/`.*?) +\|/gm)].map(([, cell]) => cell.match(/\w+/g));
  const rowOf = (path) => rows.findIndex((row) => row.includes(relative(src, path).split(sep)[0]));
  const wrong = readdirSync(src, { recursive: true })
    .filter((name) => name.endsWith(".ts") && name !== "index.ts")
    .flatMap((name) => {
      const file = join(src, name);
      const imports = ts
        .preProcessFile(readFileSync(file, "utf8"))
        .importedFiles.map((it) => it.fileName);
      return imports
        .filter((it) => it.startsWith("."))
        .map((it) => resolve(dirname(file), it))
        .filter(
          (it) =>
            !it.startsWith(join(src, name.split(sep)[0]) + sep) &&
            !(rowOf(it) >= 0 && rowOf(it) < rowOf(file)),
        )
        .map((it) => `${name} imports ${relative(src, it)}`);
    });
  expect(wrong).toEqual([]);
});

describe("a browser's bundle", () => {
  async function filesIn(contents) {
    const alias = { "typed-subgraph": "./src/index.ts" };
    const options = {
      absWorkingDir: root,
      alias,
      bundle: true,
      format: "esm",
      metafile: true,
      write: false,
    };
    const { metafile } = await build({ ...options, stdin: { contents, resolveDir: root } });
    const [{ inputs }] = Object.values(metafile.outputs);
    return Object.keys(inputs).filter((file) => inputs[file].bytesInOutput > 0);
  }

  test("of the whole root entry point holds no package but big.js", async () => {
    const files = await filesIn('export * from "typed-subgraph"');
    expect(files.filter((file) => file.includes("node_modules"))).toEqual([
      "node_modules/big.js/big.mjs",
    ]);
  });

  test.each(entryPoints.filter((name) => !/node|codegen|databases/.test(name)))(
    "of %s needs none of Node's modules",
    async (name) => {
      const file = `./${join("src", name, "index.ts")}`;
      await expect(filesIn(`export * from ${JSON.stringify(file)}`)).resolves.not.toEqual([]);
    },
  );

  test("of a query and a client holds nothing that they do not use", async () => {
    const files = await filesIn(
      'export { createClient } from "typed-subgraph"; export { query } from "./generated/dex.ts"',
    );
    expect(
      files.filter((file) =>
        /across|history|algebra|paths|live|dynamic|connections|-transform|count/.test(file),
      ),
    ).toEqual([]);
  });
});
