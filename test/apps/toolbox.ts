import { cpSync } from "node:fs";
import { join } from "node:path";
import { build, type BuildOptions } from "esbuild";
import { inject } from "vitest";
import { createFolder, root } from "../package/app.js";

/** The path of a command that this folder's `package.json` brings. */
export const tool = (name: string) => join(inject("toolbox"), "node_modules/.bin", name);

/** An app with these files of `programs/`. It finds the package and the frameworks above it. */
export function createApp(...programs: string[]) {
  const app = createFolder(inject("toolbox"));
  app.write({ "package.json": { private: true, type: "module" } });
  cpSync(join(root, "generated/dex.ts"), join(app.path, "dex.ts"));
  for (const name of programs) cpSync(join(root, "test/apps/programs", name), join(app.path, name));
  return {
    ...app,
    build: (options: BuildOptions) => build({ absWorkingDir: app.path, ...options }),
  };
}
