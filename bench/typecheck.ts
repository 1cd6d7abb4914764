// The time of `tsc` on the same 50 three-level queries, written for each tool.
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  buildSchema,
  getNamedType,
  isLeafType,
  isObjectType,
  isRequiredArgument,
  type GraphQLObjectType,
} from "graphql";
import {
  compare,
  generators,
  inTemporaryFolder,
  peers,
  root,
  schemaFile,
  timeNode,
} from "./measure.js";

/** A field, three of its leaves, and the next level. */
interface Level {
  readonly name: string;
  readonly leaves: readonly string[];
  readonly inner?: Level;
}

function levelsOf(type: GraphQLObjectType, depth: number): Level[] {
  return Object.values(type.getFields()).flatMap(({ name, args, type: declared }) => {
    const target = getNamedType(declared);
    if (!isObjectType(target) || args.some(isRequiredArgument) || name.startsWith("_")) return [];
    const leaves = Object.values(target.getFields()).filter((it) =>
      isLeafType(getNamedType(it.type)),
    );
    const own = { name, leaves: leaves.slice(0, 3).map((it) => it.name) };
    return depth === 1
      ? [own]
      : levelsOf(target, depth - 1)
          .slice(0, 2)
          .map((inner) => ({ ...own, inner }));
  });
}

const ARGUMENTS = `{ first: 10, where: { id_not: "0x" } }`;

const chained = ({ name, leaves, inner }: Level, args = ""): string =>
  `${name}(${args}(x) => x.${[...leaves, ...(inner ? [chained(inner)] : [])].join(".")})`;
const object = ({ name, leaves, inner }: Level, args = ""): string =>
  `${name}: { ${args}${[...leaves.map((it) => `${it}: true`), ...(inner ? [object(inner)] : [])]} }`;
const listed = ({ name, leaves, inner }: Level, args = ""): string =>
  `x.${name}(${args}(x) => [${[...leaves.map((it) => `x.${it}`), ...(inner ? [listed(inner)] : [])]}])`;

const APPS = {
  "typed-subgraph": {
    head: `import { createClient } from "typed-subgraph"; import { query } from "./ours.js";
      const client = createClient({ url: "/" });`,
    call: (level: Level) => `client.execute(query((x) => x.${chained(level, `${ARGUMENTS}, `)}))`,
  },
  genql: {
    head: `import { createClient } from "./genql/index.js"; const client = createClient({ url: "/" });`,
    call: (level: Level) => `client.query({ ${object(level, `__args: ${ARGUMENTS}, `)} })`,
  },
  "typed-graphql-builder": {
    head: `import type { TypedDocumentNode } from "@graphql-typed-document-node/core";
      import { query } from "./builder.js";
      declare function run<Result, Variables>(it: TypedDocumentNode<Result, Variables>): Promise<Result>;`,
    call: (level: Level) => `run(query((x) => [${listed(level, `${ARGUMENTS}, `)}]))`,
  },
};

await inTemporaryFolder(async (folder) => {
  const schema = schemaFile("api-superfluid.graphql");
  for (const args of Object.values(generators(schema))) await timeNode(args, folder);
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/typed-subgraph"));
  for (const name of ["graphql", "graphql-tag", "@graphql-typed-document-node"]) {
    symlinkSync(join(peers, name), join(folder, "node_modules", name));
  }

  const queries = levelsOf(buildSchema(readFileSync(schema, "utf8")).getQueryType()!, 3).slice(
    0,
    50,
  );
  if (queries.length < 50) throw new Error(`The schema gave only ${queries.length} queries.`);
  const flags = "--strict --noEmit --skipLibCheck --target es2022 --module preserve".split(" ");
  const commands = Object.entries(APPS).map(([name, { head, call }]) => {
    // Each result is read at its deepest level, so that its type has to be worked out.
    const lines = queries.map((level) => {
      const read = (from: string, { name, leaves, inner }: Level): string =>
        `[${from}.${name}].flat().map((x) => ${inner ? read("x!", inner) : `x!.${leaves[0]}`})`;
      return `console.log(${read(`(await ${call(level)})`, level)});`;
    });
    writeFileSync(join(folder, `${name}.ts`), [head, ...lines].join("\n"));
    return [name, [join(root, "node_modules/typescript/bin/tsc"), ...flags, `${name}.ts`]];
  });
  console.log("tsc on 50 three-level queries of api-superfluid.graphql");
  console.table(await compare(Object.fromEntries(commands), folder));
});
