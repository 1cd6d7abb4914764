import { cpSync } from "node:fs";
import { join } from "node:path";
import type { TestProject } from "vitest/node";
import { whyNoServer } from "../graph-node/binaries.js";
import { createFolder, pack, root } from "../package/app.js";

declare module "vitest" {
  interface ProvidedContext {
    tarball: string;
    /** A folder in which the tarball is installed, beside the frameworks and runtimes. */
    toolbox: string;
  }
}

/** Packs the package once, and installs it with this folder's dependencies. */
export default async function setup(project: TestProject) {
  if (whyNoServer()) return undefined;
  const toolbox = createFolder();
  try {
    for (const name of ["package.json", "package-lock.json"])
      cpSync(join(root, "test/apps", name), join(toolbox.path, name));
    const tarball = await pack(toolbox.path);
    await toolbox.install(tarball);
    project.provide("tarball", tarball);
    project.provide("toolbox", toolbox.path);
  } catch (error) {
    toolbox.remove();
    throw error;
  }
  return toolbox.remove;
}
