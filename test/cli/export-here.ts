import { vi } from "vitest";
import { run } from "../../src/cli/export.js";

/** Runs an export to a file in this process, and gives what it said. */
export function exportHere(url, text, out, ...more) {
  return runHere(["--url", url, "--query", text, "--out", out, ...more]).then(
    ({ stderr }) => stderr,
  );
}

/** Runs the command in this process, and gives what it printed. With `columns`, it sees a terminal. */
export async function runHere(args, columns?: number) {
  const printed = { stdout: "", stderr: "" };
  const restores = (["stdout", "stderr"] as const).map((name) => {
    const stream = process[name];
    const before = { isTTY: stream.isTTY, columns: stream.columns };
    Object.assign(stream, { isTTY: !!columns, columns });
    const spy = vi.spyOn(stream, "write").mockImplementation((text, ...rest) => {
      printed[name] += text;
      rest.find((it) => typeof it === "function")?.();
      return true;
    });
    return () => {
      spy.mockRestore();
      Object.assign(stream, before);
    };
  });
  try {
    await run(args);
    return printed;
  } finally {
    for (const restore of restores) restore();
  }
}
