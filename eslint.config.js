import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

export default defineConfig(
  {
    ignores: [
      "**/dist/",
      "dist-cjs/",
      "**/build/",
      ".scratch/",
      "test/graph-node/exchange/",
      "examples/vite/src/dex.ts",
    ],
  },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    // Generated files turn every rule off, for the sake of configs that are stricter than this one.
    files: ["generated/**", "test/codegen/fixtures/**"],
    linterOptions: { reportUnusedDisableDirectives: false },
  },
  {
    files: ["src/**/*.ts"],
    rules: {
      "@typescript-eslint/consistent-type-imports": "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
);
