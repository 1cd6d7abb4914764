// The time and memory of generating, as a cold process with formatting.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isTypeDefinitionNode, parse, print, visit } from "graphql";
import { compare, generators, inTemporaryFolder, round, schemaFile } from "./measure.js";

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

await inTemporaryFolder(async (folder) => {
  console.log("Generating from api-superfluid.graphql");
  console.table(await compare(generators(schemaFile("api-superfluid.graphql")), folder));

  const github = schemaFile("other-github-2025.graphql");
  writeFileSync(join(folder, "tenfold.graphql"), tenfold(readFileSync(github, "utf8")));
  const ours = (schema: string) => generators(schema)["typed-subgraph"];
  const { once, tenfold: large } = await compare(
    { once: ours(github), tenfold: ours("tenfold.graphql") },
    folder,
    3,
  );
  const ratio = {
    seconds: round(large!.seconds / once!.seconds),
    "peak MB": round(large!["peak MB"] / once!["peak MB"]),
  };
  console.log("Generating from other-github-2025.graphql");
  console.table({ once, tenfold: large, ratio });
});
