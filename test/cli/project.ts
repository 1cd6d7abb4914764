import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { run } from "../../src/cli/generate.js";
import { folderWith } from "../codegen/load/folder.js";

/** Enters a new project for one test, in which `generate` runs without a process of its own. */
export function project(files: Record<string, string | Uint8Array>) {
  const folder = folderWith(files);
  const at = (name: string) => join(folder, name);
  mkdirSync(at("node_modules"), { recursive: true });
  const before = process.cwd();
  process.chdir(folder);
  vi.stubEnv("GRAPH_API_KEY", undefined).stubEnv("SUBGRAPH_URL", undefined);
  const [log, error] = (["log", "error"] as const).map((name) =>
    vi.spyOn(console, name).mockImplementation(() => {}),
  );
  onTestFinished(() => {
    process.chdir(before);
    vi.unstubAllEnvs();
    for (const spy of [log, error]) spy.mockRestore();
  });
  return {
    at,
    read: (name: string) => readFileSync(at(name), "utf8"),
    write: (name: string, text: string) => writeFileSync(at(name), text),
    /** Resolves to what the command printed. */
    async generate(...args: string[]) {
      for (const spy of [log, error]) spy.mockClear();
      await run(args);
      return { stdout: log.mock.calls.join("\n"), stderr: error.mock.calls.join("\n") };
    },
  };
}
