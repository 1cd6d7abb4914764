import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { describe, expect, test } from "vitest";
import { model } from "../graph-node/model.js";
import { describeWithServer, stack } from "../support/stack.js";
import { expectedTour } from "./expected-tour.js";
import { createApp, tool } from "./toolbox.js";

const flags = {
  deno: ["run", "--allow-all", "--sloppy-imports", "--no-lock", "--node-modules-dir=manual"],
  bun: ["--no-install"],
};

describeWithServer("the packed package", () => {
  describe.each(["deno", "bun"])("on %s", (name) => {
    const run = (app, ...args) =>
      app.run([tool(name), ...flags[name], ...args], { DENO_DIR: join(app.path, ".deno") });

    test("generates the file that Node does", async () => {
      const app = createApp();
      const generate = [tool("typed-subgraph"), "generate", "--schema", stack.standard, "--out"];
      await run(app, ...generate, "other/dex.ts");
      await app.run([...generate, "node/dex.ts"]);
      expect(app.read("other/dex.ts")).toBe(app.read("node/dex.ts"));
    });

    test("runs, and its console shows only what was selected", async () => {
      const app = createApp("main.ts", "tour.ts");
      const output = stripVTControlCharacters(await run(app, "main.ts", stack.standard));
      const [json, ...row] = output.split("\n");
      expect(JSON.parse(json)).toEqual(expectedTour);
      expect(row.join(" ").match(/\w+: [^\s,]+/g)).toEqual([
        "index: 0",
        `amount: ${model().swaps[0].amount}n`,
      ]);
    });
  });
});
