import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { expect, test } from "vitest";
import { root } from "../package/app.js";
import { describeWithServer, stack } from "../support/stack.js";
import { expectedTour } from "./expected-tour.js";
import { createApp, tool } from "./toolbox.js";

const jest = { testEnvironment: "./jsdom-with-fetch.cjs", transform: {}, cacheDirectory: ".cache" };
const vitest = join(root, "node_modules/.bin/vitest");

const amounts = ['- "amount": 3n,', '+ "amount": 2n,', '- "amount": "2",', '+ "amount": 2n,'];
const decimals = ['- "amount0": "0.25",', '+ "amount0": "0.5",'];

describeWithServer("an app's tests pass, and a failed one shows a true diff,", () => {
  test.each([
    ["Jest's jsdom", "cjs", () => [tool("jest"), "--no-watchman"], decimals],
    ["Vitest", "esm", () => [vitest, "run"], decimals],
    // Bun shows any big.js number as a list of digits.
    ["Bun", "esm", () => [tool("bun"), "--no-install", "test"], ["- 2,"]],
  ])("under %s", async (_, format, command, digits) => {
    const app = createApp("cases.ts", "tour.ts", "jsdom-with-fetch.cjs");
    const entryPoints = { "cases.test": "cases.ts", tour: "tour.ts", dex: "dex.ts" };
    await app.build({ entryPoints, outdir: ".", format });
    app.write({
      "package.json": { type: format === "esm" ? "module" : "commonjs", jest },
      "vitest.config.mjs": "export default { test: { globals: true } };",
    });
    const env = { SUBGRAPH_URL: stack.standard, EXPECTED: JSON.stringify(expectedTour) };
    const { stdout, stderr } = await app.start(command(), env).ended;

    const output = stripVTControlCharacters(stdout + stderr);
    const changes = output.match(/^ *[-+] {2,}.*,$/gm)?.map((it) => it.trim().replace(/ +/, " "));
    expect(changes, output).toEqual([...amounts, ...digits]);
    expect(output).toMatch(/\b2 pass/);
    expect(output).toMatch(/\b3 fail/);
  });
});
