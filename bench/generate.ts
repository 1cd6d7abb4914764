// The time and memory of generating with formatting, each as a new process: with no earlier output,
// and again when nothing has changed.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isTypeDefinitionNode, parse, print, visit } from "graphql";
import { loadSchema } from "../src/codegen/load/load-schema.js";
import { schemaFileText } from "../src/codegen/load/schema-file-text.js";
import { cli, compare, generators, inTemporaryFolder, round, schemaFile } from "./measure.js";

const REAL = [
  "api-basin.json",
  "api-uniswap-v3.json",
  "api-livepeer.json",
  "api-superfluid-2022.json",
  "api-graph-network.graphql",
  "api-superfluid.graphql",
];

const SMALL = `
  type Account @entity { id: Bytes! balance: BigInt! sent: [Transfer!]! @derivedFrom(field: "from") }
  type Transfer @entity { id: Bytes! from: Account! to: Account! amount: BigInt! }`;

/** Ten renamed copies of a schema under one query type. */
function tenfold(text: string): string {
  const document = parse(text);
  const types = document.definitions.filter(isTypeDefinitionNode);
  const names = new Set(types.map(({ name }) => name.value));
  const copies = Array.from({ length: 9 }, (_, copy) =>
    print(
      visit(
        { ...document, definitions: types },
        {
          Name: (node, _key, parent) =>
            names.has(node.value) &&
            /^NamedType$|TypeDefinition$/.test((parent as { kind: string }).kind)
              ? { ...node, value: `${node.value}_${copy}` }
              : undefined,
        },
      ),
    ),
  );
  const roots = copies.map((_, copy) => `copy${copy}: Query_${copy}`);
  return [text, ...copies, `extend type Query { ${roots.join(" ")} }`].join("\n");
}

/** The peers read only an API's SDL, so all get that. */
async function sdlOf(path: string): Promise<string> {
  if (/api-.*\.graphql$/.test(path)) return readFileSync(path, "utf8");
  return schemaFileText((await loadSchema(path)).schema, "api.graphql");
}

await inTemporaryFolder(async (folder) => {
  // A run is cold when its output is missing, and then uses nothing that it has recorded.
  const remove =
    (...names: string[]) =>
    () => {
      for (const name of names) rmSync(join(folder, name), { force: true });
    };

  writeFileSync(join(folder, "small.graphql"), SMALL);
  const paths = [
    ["two entities", join(folder, "small.graphql")],
    ...REAL.map((it) => [it, schemaFile(it)]),
  ];
  const rows: Record<string, object> = {};
  for (const [name, path] of paths) {
    const sdl = await sdlOf(path!);
    writeFileSync(join(folder, "api.graphql"), sdl);
    const { "typed-subgraph": ours, ...peers } = generators("api.graphql");
    const commands = { cold: ours, unchanged: ours, check: [...ours, "--check"], ...peers };
    const medians = await compare(commands, folder, 5, remove("ours.ts"));
    const withRatio = ({ seconds }: { seconds: number }) =>
      `${seconds} s, ${round(seconds / medians.genql!.seconds)}x`;
    rows[name!] = {
      kB: Math.round(sdl.length / 1000),
      ...Object.fromEntries(Object.entries(medians).map(([key, it]) => [key, withRatio(it)])),
      "peak MB": medians.cold!["peak MB"],
    };
  }
  console.log("Generating, and the ratio to genql");
  console.table(rows);

  const github = schemaFile("other-github-2025.graphql");
  writeFileSync(join(folder, "tenfold.graphql"), tenfold(readFileSync(github, "utf8")));
  const ours = (schema: string, out: string) => [cli, "generate", "--schema", schema, "--out", out];
  const { once, tenfold: large } = await compare(
    { once: ours(github, "once.ts"), tenfold: ours("tenfold.graphql", "tenfold.ts") },
    folder,
    3,
    remove("once.ts", "tenfold.ts"),
  );
  const ratio = {
    seconds: round(large!.seconds / once!.seconds),
    "peak MB": round(large!["peak MB"] / once!["peak MB"]),
  };
  console.log("Generating from other-github-2025.graphql");
  console.table({ once, tenfold: large, ratio });
});
