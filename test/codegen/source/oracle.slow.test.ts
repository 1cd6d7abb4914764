import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import {
  buildClientSchema,
  getIntrospectionQuery,
  introspectionFromSchema,
  printSchema,
} from "graphql";
import { afterAll, beforeAll, expect, test } from "vitest";
import { createClient, Schema } from "typed-subgraph";
import { generate, loadSchema } from "typed-subgraph/codegen";
import { exchangeFolder } from "../../graph-node/build.js";
import { cli } from "../../support/cli.js";
import { describeWithServer, post, postRaw, stack } from "../../support/stack.js";
import { OURS, appWith, runCodeGenerator } from "../code-generator.js";
import { failure, folderWith, loadContent } from "../load/folder.js";
import { importCompiled } from "../run-generated.js";
import { type Deployments, deploy } from "./deploy.js";
import { typeNames } from "./names.js";

const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");
const shared = process.env.TYPED_SUBGRAPH_SCHEMAS;

const sources: Record<string, string> = {
  "every construct": fixture("features.graphql"),
  "irregular and uncountable names": typeNames
    .map((name) => `type ${name} @entity(immutable: true) { id: ID! }`)
    .join("\n"),
};
for (const file of shared ? readdirSync(shared) : []) {
  if (file.startsWith("source-")) sources[file] = readFileSync(join(shared!, file), "utf8");
}
const clashes = fixture("clashes.graphql");
const filterClashes = fixture("filter-clashes.graphql");
const trades = [1, 2, 3].map((n) => ({
  id: `t${n}`,
  amount: n,
  amount_in: String(4 - n),
  amount_gt: 4 - n,
  peer: `t${n}`,
  peer_not: "t1",
}));

/** The server's schema as graphql-js reads it, with order and descriptions. */
async function served(url: string): Promise<string> {
  return printSchema(buildClientSchema(await post(url, getIntrospectionQuery())));
}

describeWithServer("the API derived from a source", () => {
  let deployments: Deployments;
  beforeAll(async () => {
    const all = Object.values(sources).map((schema) => ({ schema }));
    deployments = await deploy([
      ...all,
      { schema: filterClashes, rows: { Early: trades, Late: trades } },
      { schema: clashes },
    ]);
  });
  afterAll(() => deployments?.stop());

  test.each(["subgraph.yaml", "schema.graphql"])("equals the example's, from %s", async (file) => {
    const { schema } = await loadSchema(join(exchangeFolder, file));
    expect(printSchema(schema)).toBe(await served(stack.standard));
  });

  for (const [index, [name, source]] of Object.entries(sources).entries()) {
    test(`equals the server's for ${name}`, async () => {
      expect(printSchema(await loadContent(source))).toBe(await served(deployments.urls[index]));
    });
  }

  if (!shared) test.skip("equals the server's for real sources (TYPED_SUBGRAPH_SCHEMAS is unset)");

  test("settles clashing names as the server does", async () => {
    const url = deployments.urls.at(-1)!;
    const derived = await loadContent(clashes);
    const { schema } = await loadSchema(url);
    expect(introspectionFromSchema(derived)).toEqual(introspectionFromSchema(schema));

    expect(await post(url, "{ stats { count } }")).toEqual({ stats: [] });
    expect(String(derived.getQueryType()!.getFields().stats.type)).toBe("[Stat!]!");
  });

  test("gives one client by every route where a field is named like another's filter", async () => {
    const url = deployments.urls.at(-2)!;
    const schemas = {
      "url.ts": url,
      "json.ts": "saved.json",
      "sdl.ts": "printed.graphql",
      "source.ts": { "schema.graphql": { loader: OURS } },
    };
    const generates = Object.fromEntries(
      Object.entries(schemas).map(([out, schema]) => [out, { schema, plugins: [OURS] }]),
    );
    const app = await appWith({
      "codegen.json": JSON.stringify({ generates }),
      "saved.json": JSON.stringify(await post(url, getIntrospectionQuery())),
      "printed.graphql": await served(url),
      "schema.graphql": filterClashes,
    });
    await runCodeGenerator(app);
    const { stdout, stderr } = await cli(app, [
      "generate",
      "--schema",
      url,
      "--out",
      "url.ts",
      "--check",
    ]);
    expect(stdout + stderr).toBe("url.ts is up to date.\n");
    const read = (name) => readFileSync(join(app, name), "utf8");
    for (const out of Object.keys(schemas)) expect(read(out), out).toBe(read("url.ts"));
    // Some tools print both keys.
    const both = read("printed.graphql").replace("input Late_filter {", "$& amount_in: String");
    expect(await generate(await loadContent(both))).toBe(read("url.ts"));
  });

  const clients = {
    async generated(url) {
      const text = await generate((await loadSchema(url)).schema);
      return importCompiled(join(folderWith({ "client.ts": text }), "client.ts"));
    },
    "loaded at run time": (url) => Schema.fromUrl(url),
  };

  test.each(Object.keys(clients))("takes such a key as the server does: %s", async (name) => {
    const url = deployments.urls.at(-2)!;
    const { query } = await clients[name](url);
    const client = createClient({ url });
    const ids = async (list, where) => {
      const result = await client.execute(query((q) => q[list]({ where }, (row) => row.id)));
      return result[list].map(({ id }) => id);
    };
    await expect.poll(() => ids("lates", {}), { timeout: 60_000 }).toHaveLength(3);

    expect(await ids("earlies", { amount_in: [1, 2] })).toEqual(["t1", "t2"]);
    // The server checks a value against the first of the two keys, and then wants a list.
    for (const value of ["[1]", '"1"']) {
      const { errors } = await postRaw(url, `{ lates(where: { amount_in: ${value} }) { id } }`);
      expect(errors).toHaveLength(1);
    }
    for (const list of ["earlies", "lates"]) {
      expect(await ids(list, { peer_not: "t1" })).toEqual(["t2", "t3"]);
      expect(await ids(list, { amount_gt: 2 })).toEqual(["t3"]);
      expect(await ids(list, { amount_in_gt: "2" })).toEqual(["t1"]);
      // Only t1 has an `amount_gt` above 2, so this answer is wrong and the client has no such key.
      expect(await post(url, `{ rows: ${list}(where: { amount_gt_gt: 2 }) { id } }`)).toEqual({
        rows: [{ id: "t3" }],
      });
      await expect(ids(list, { amount_gt_gt: 2 })).rejects.toThrow(/amount_gt_gt/);
    }
  });

  test("is the advice for a subgraph that has not synced", async () => {
    const { message } = await failure(loadSchema(deployments.unsynced));
    expect(message).toMatch(/has not synced yet.*subgraph\.yaml[^]*not started syncing/);
  });
});
