import { readFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { createFolder, expectedOutput, PROGRAM, root, STRICT } from "../package/app.js";
import { describeWithServer, stack } from "../support/stack.js";
import { withRepository } from "./repository.js";
import { tool } from "./toolbox.js";

describeWithServer("the package from a git URL, by the manual's command for pnpm", () => {
  const app = createFolder();

  beforeAll(async () => {
    const [command] = /^pnpm add .*/m.exec(readFileSync(join(root, "docs/runtimes.md"), "utf8"));
    app.write({ "package.json": { private: true, type: "module" } });
    const env = {
      PATH: process.env.PATH + delimiter + dirname(tool("pnpm")),
      pnpm_config_cache_dir: join(app.path, ".cache"),
      pnpm_config_state_dir: join(app.path, ".state"),
      pnpm_config_store_dir: join(app.path, ".store"),
    };
    await withRepository((GIT_URL) => app.run(["sh", "-c", command], { ...env, GIT_URL }));
  });
  afterAll(app.remove);

  test("generates, names every type in declarations, and runs", async () => {
    await app.run(`npx typed-subgraph generate --schema ${stack.standard} --out src/dex.ts`);
    app.write({
      "src/main.ts": PROGRAM,
      // pnpm hides big.js from the app, so a declaration can name `Big` only through the package.
      "src/decimals.ts": `
        import { Big, createClient } from "typed-subgraph";
        import { paths, Pool, query } from "./dex.js";
        export const volume = Pool.select((p) => p.volume);
        export const pools = query((q) => q.pools(volume));
        export const column = paths.Query.pools.volume;
        export const read = (url: string) => createClient({ url }).execute(pools);
        export const double = async (url: string) => (await read(url)).pools[0]!.volume.times(2);
        export const one = new Big(1);
      `,
      "tsconfig.json": { compilerOptions: { ...STRICT, skipLibCheck: true }, include: ["src"] },
    });
    await app.run([tool("tsc")]);
    expect(app.read("out/decimals.d.ts")).toMatch(/double: .* => Promise<.*Big>/);
    expect(await app.run(`node out/main.js ${stack.standard}`)).toBe(expectedOutput);
  });
});
