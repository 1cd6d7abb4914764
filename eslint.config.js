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
      "**/.next/",
      "examples/next/{lib/dex,next-env.d}.ts",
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
  { files: ["**/*.cjs"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  {
    files: ["src/**/*.ts"],
    rules: {
      "@typescript-eslint/consistent-type-imports": "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
);
