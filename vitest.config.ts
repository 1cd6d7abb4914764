import { fileURLToPath } from "node:url";
import { configDefaults, defineConfig } from "vitest/config";

const src = fileURLToPath(new URL("src", import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      // Node gives other packages the CommonJS build, and graphql-js refuses to meet a second copy.
      { find: /^graphql$/, replacement: "graphql/index.js" },
      { find: /^typed-subgraph$/, replacement: `${src}/index.ts` },
      { find: /^typed-subgraph\/(.+)$/, replacement: `${src}/$1/index.ts` },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    // `npm run test:apps` runs those.
    exclude: [...configDefaults.exclude, "test/apps/**", "**/*.slow.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 180_000,
  },
});
