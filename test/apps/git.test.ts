import { readdirSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { describeWithServer, stack } from "../support/stack.js";
import { asInstalledHere, createFolder, expectedOutput, PROGRAM, STRICT } from "../package/app.js";
import { withRepository } from "./repository.js";

describeWithServer(
  "the package from a git URL, in a CommonJS app with graphql 17 and TypeScript 5.5",
  () => {
    const app = createFolder();

    beforeAll(async () => {
      app.write({ "package.json": { private: true } });
      const tools = ["graphql@17", "typescript@5.5", ...asInstalledHere("@graphql-codegen/cli")];
      await withRepository((url) => app.install("--legacy-peer-deps", url, ...tools));
    });
    afterAll(app.remove);

    test("brings no server", () => {
      expect(readdirSync(join(app.path, "node_modules")).join(" ")).not.toMatch(
        /graphprotocol|foundry|postgres|assemblyscript/,
      );
    });

    test("generates beside another plugin, type-checks a program and runs it", async () => {
      const generates = {
        "src/dex.ts": { plugins: ["typed-subgraph/codegen"] },
        "types.txt": { plugins: ["./count.js"] },
      };
      app.write({
        "codegen.json": { schema: stack.standard, generates },
        "count.js": "exports.plugin = (schema) => schema.getType('Pool').description;",
      });
      await app.run("npx graphql-codegen --config codegen.json");
      await app.run(
        `npx typed-subgraph generate --schema ${stack.standard} --out src/dex.ts --check`,
      );
      expect(app.read("types.txt")).toBe("A market between two tokens.");

      app.write({
        "src/dex.ts": app.read("src/dex.ts").replace("// @ts-nocheck", ""),
        "src/main.ts": PROGRAM,
        "tsconfig.json": { compilerOptions: { ...STRICT, skipLibCheck: true }, include: ["src"] },
      });
      await app.run("npx tsc");
      expect(await app.run(`node out/main.js ${stack.standard}`)).toBe(expectedOutput);
      // As under Jest, which cannot require an ES module.
      expect(
        await app.run(`node --no-experimental-require-module out/main.js ${stack.standard}`),
      ).toBe(expectedOutput);
    });
  },
);
