// Builds dist/ (ES modules) and dist-cjs/ (CommonJS), each with its declarations.
//
// Node and bundlers load dist/ for both `import` and `require`, so a process holds one runtime.
// dist-cjs/ is for loaders that cannot require an ES module, such as Jest's. Its declarations let
// TypeScript before 5.8 compile a CommonJS app.
import { execFileSync } from "node:child_process";
import {
  chmodSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { transform } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
for (const folder of ["dist", "dist-cjs"]) rmSync(folder, { recursive: true, force: true });

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
execFileSync(process.execPath, [tsc, "--project", "tsconfig.build.json"], { stdio: "inherit" });

const { bin } = JSON.parse(readFileSync("package.json", "utf8"));
for (const file of Object.values(bin)) chmodSync(file, 0o755);

const library = readdirSync("dist", { recursive: true }).filter(
  (file) => !file.startsWith(`cli${sep}`),
);
for (const file of library) {
  const [from, to] = [join("dist", file), join("dist-cjs", file)];
  if (file.endsWith(".d.ts")) cpSync(from, to);
  if (file.endsWith(".js")) {
    mkdirSync(dirname(to), { recursive: true });
    writeFileSync(to, await toCommonJs(readFileSync(from, "utf8")));
  }
}
writeFileSync("dist-cjs/package.json", '{ "type": "commonjs", "sideEffects": false }\n');

async function toCommonJs(module) {
  const url = 'require("node:url").pathToFileURL(__filename).href';
  const { code } = await transform(module.replaceAll("import.meta.url", url), {
    format: "cjs",
    platform: "node",
    supported: { "dynamic-import": false },
  });
  return `"use strict";\n${code}`;
}
