import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import {
  buildClientSchema,
  getIntrospectionQuery,
  introspectionFromSchema,
  printSchema,
} from "graphql";
import { afterAll, beforeAll, expect, test } from "vitest";
import { loadSchema } from "../../../src/codegen/load/load-schema.js";
import { exchangeFolder } from "../../graph-node/build.js";
import { describeWithServer, post, stack } from "../../support/stack.js";
import { failure, loadContent } from "../load/folder.js";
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

/** The server's schema as graphql-js reads it, with order and descriptions. */
async function served(url: string): Promise<string> {
  return printSchema(buildClientSchema(await post(url, getIntrospectionQuery())));
}

describeWithServer("the API derived from a source", () => {
  let deployments: Deployments;
  beforeAll(async () => void (deployments = await deploy([...Object.values(sources), clashes])));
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

  test("is the advice for a subgraph that has not synced", async () => {
    const { message } = await failure(loadSchema(deployments.unsynced));
    expect(message).toMatch(/has not synced yet.*subgraph\.yaml[^]*not started syncing/);
  });
});
