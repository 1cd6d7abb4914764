import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

const project = (name: string, test: object) => ({
  resolve: base.resolve,
  test: { name, testTimeout: 300_000, hookTimeout: 900_000, ...test },
});

export default defineConfig({
  test: {
    globalSetup: "test/support/global-setup.ts",
    maxWorkers: 2,
    teardownTimeout: 60_000,
    // A project's setup runs only for its own tests, so a slow test alone packs nothing.
    projects: [
      project("apps", {
        include: ["test/apps/*.test.ts"],
        globalSetup: "test/apps/global-setup.ts",
      }),
      project("slow", { include: ["test/**/*.slow.test.ts"] }),
    ],
  },
});
