// What one query and a default client add to a web page, minified and gzipped.
//   npx tsx bench/bundle.ts [--files]
// `--files` also lists our bundle's minified bytes by source file.
import { writeFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { parseArgs } from "node:util";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { loadSchema } from "../src/codegen/index.js";
import { schemaFileText } from "../src/codegen/load/schema-file-text.js";
import { generators, inTemporaryFolder, peers, root, schemaFile, timeNode } from "./measure.js";

const ARGUMENTS = `first: 10, orderBy: "volumeUSD", orderDirection: "desc"`;

/** The same app, written for each tool. */
const APPS = {
  "typed-subgraph": `
    import { createClient } from "typed-subgraph";
    import { query } from "./ours.js";
    const top = query((q) => q.pools({ ${ARGUMENTS} }, (p) => p.id.volumeUSD.token0((t) => t.symbol)));
    console.log(await createClient({ url: location.href }).execute(top));`,
  genql: `
    import { createClient } from "./genql/index.js";
    const pools = { __args: { ${ARGUMENTS} }, id: true, volumeUSD: true, token0: { symbol: true } };
    console.log(await createClient({ url: location.href }).query({ pools }));`,
  // It has no client, so this prints its document and posts that.
  "typed-graphql-builder": `
    import { print } from "graphql";
    import { query } from "./builder.js";
    const top = query((q) => [q.pools({ ${ARGUMENTS} }, (p) => [p.id, p.volumeUSD, p.token0((t) => [t.symbol])])]);
    const body = JSON.stringify({ query: print(top) });
    console.log(await (await fetch(location.href, { method: "POST", body })).json());`,
};

async function generateClients(folder: string): Promise<void> {
  const { schema } = await loadSchema(schemaFile("api-uniswap-v3.json"));
  writeFileSync(join(folder, "schema.graphql"), schemaFileText(schema, "schema.graphql"));
  for (const args of Object.values(generators("schema.graphql"))) await timeNode(args, folder);
}

async function bundle(folder: string, app: string) {
  const { outputFiles, metafile } = await build({
    stdin: { contents: app, loader: "ts", resolveDir: folder },
    absWorkingDir: root,
    alias: { "typed-subgraph": "./src/index.ts" },
    nodePaths: [peers],
    define: { "process.env.NODE_ENV": '"production"' },
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    metafile: true,
    write: false,
  });
  const code = outputFiles[0]!.contents;
  const files = Object.entries(Object.values(metafile.outputs)[0]!.inputs)
    .map(([path, { bytesInOutput }]) => ({ path: resolve(root, path), bytes: bytesInOutput }))
    .filter(({ bytes }) => bytes > 0)
    .sort((a, b) => b.bytes - a.bytes);
  return { minified: code.length, gzipped: gzipSync(code, { level: 9 }).length, files };
}

const { values } = parseArgs({ options: { files: { type: "boolean" } } });

await inTemporaryFolder(async (folder) => {
  await generateClients(folder);
  const sizes: Record<string, object> = {};
  for (const [name, app] of Object.entries(APPS)) {
    const { minified, gzipped, files } = await bundle(folder, app);
    sizes[name] = { "minified bytes": minified, "gzipped bytes": gzipped };
    if (!values.files || name !== "typed-subgraph") continue;
    for (const { path, bytes } of files) {
      const label = path.startsWith(folder) ? "(the generated file)" : relative(root, path);
      console.log(String(bytes).padStart(7), label);
    }
  }
  console.table(sizes);
});
