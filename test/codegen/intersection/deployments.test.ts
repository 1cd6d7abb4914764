import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createClient } from "typed-subgraph";
import { project } from "../../cli/project.js";
import { exchangeFolder } from "../../graph-node/build.js";
import { cli } from "../../support/cli.js";
import { failureOf } from "../../support/failure.js";
import { withProxy } from "../../support/proxy.js";
import { describeWithServer, post, stack } from "../../support/stack.js";
import { OURS, appWith, runCodeGenerator } from "../code-generator.js";
import { importCompiled } from "../run-generated.js";

const KEY = "0a1b".repeat(8);

/** The example as another chain may have it: with a field more, some less, and no sales or burns. */
const other = readFileSync(join(exchangeFolder, "schema.graphql"), "utf8")
  .replace("memo: String", "gas: Int")
  .replace("tick: Int!", "tick: Int")
  .replace(/^ +Sell$/m, "Hold")
  .replace(/burns: .*/, "")
  .replace("type Burn ", "type Collect ");

describeWithServer("generate with several schemas", () => {
  test("lists what it left out, and its client reads the deployment exactly", () =>
    withProxy(stack.standard, {}, async (proxy) => {
      const app = project({ "other.graphql": other });
      const url = `${proxy.url}/api/${KEY}/subgraphs/name/dex`;
      const { stderr } = await app.generate(
        "--schema",
        url,
        "--schema",
        "other.graphql",
        "--out",
        "dex.ts",
      );
      const label = url.replace(KEY, "[redacted]");
      expect(stderr.split("\n")).toEqual([
        "warning: The schemas differ. These are left out, with their filters and orders:",
        "  Burn: not in other.graphql",
        `  Collect: not in ${label}`,
        "  Pool.burns: not in other.graphql",
        "  Query.burn: not in other.graphql",
        "  Query.burns: not in other.graphql",
        `  Query.collect: not in ${label}`,
        `  Query.collects: not in ${label}`,
        `  Side.Hold: not in ${label} (results keep it, as AnySide)`,
        "  Side.Sell: not in other.graphql (results keep it, as AnySide)",
        `  Swap.gas: not in ${label}`,
        "  Swap.memo: not in other.graphql",
      ]);
      expect(app.read("dex.ts")).toContain("declare tick: number | null;");

      const { query } = await importCompiled(app.at("dex.ts"));
      expect(() => query((q) => q.swaps((s) => s.memo))).toThrow(/no field "memo"/);
      const result = await createClient({ url: stack.capped }).execute(
        query((q) =>
          q
            .swaps({ first: 500, orderBy: "tick" }, (s) => s.id.tick.side)
            .events({ first: 500 }, (e) => e.__typename.id.$on("Mint", (m) => m.recipient)),
        ),
      );
      const expected = await post(
        stack.standard,
        `{ swaps(first: 500, orderBy: tick) { id tick side }
           events(first: 500) { __typename id ... on Mint { recipient } } }`,
      );
      expect(JSON.stringify(expected)).toMatch(/"Sell".*"Burn"/);
      expect(JSON.parse(JSON.stringify(result))).toEqual(expected);
    }));

  test("says which endpoint failed", () =>
    withProxy(stack.standard, { hook: () => ({ status: 503 }) }, async (down) => {
      const args = ["--schema", stack.standard, "--schema", down.url, "--out", "dex.ts"];
      const { message } = await failureOf(project({}).generate(...args));
      expect(message).toMatch(`Schema 2 of 2: ${down.url} cannot answer now`);
    }));

  test("writes the same bytes as the loader, whose key stays with its own URL", () =>
    withProxy(stack.standard, {}, (first) =>
      withProxy(stack.standard, {}, async (second) => {
        const options = { loader: OURS, apiKey: KEY, commonWith: ["other.graphql", second.url] };
        const config = {
          schema: { [first.url]: options },
          generates: { "dex.ts": { plugins: [OURS] } },
        };
        const app = await appWith({
          "codegen.json": JSON.stringify(config),
          "other.graphql": other,
        });
        expect(await runCodeGenerator(app)).toContain("Swap.memo: not in other.graphql");
        expect([first, second].map(({ requests }) => requests[0].headers.authorization)).toEqual([
          `Bearer ${KEY}`,
          undefined,
        ]);
        const schemas = ["--schema", "other.graphql", "--schema", stack.standard];
        const { stdout } = await cli(app, ["generate", ...schemas, "--out", "dex.ts", "--check"]);
        expect(stdout).toBe("dex.ts is up to date.\n");
      }),
    ));
});
