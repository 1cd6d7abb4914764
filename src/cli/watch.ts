import { stat } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { SchemaLoadError } from "../node/schema-load-error.js";
import { reportFailure } from "./failure.js";

const FILE_POLL_MS = 200;

/**
 * Runs `build` now, whenever one of `files` or a file that it read changes, and otherwise after
 * `interval` milliseconds, for ever. It polls, since an event watcher loses a file that an editor
 * replaces, and misses changes on a container's mount.
 */
export async function watch(
  build: () => Promise<readonly string[]>,
  files: readonly string[],
  interval: number,
): Promise<never> {
  const versions = new Map(files.map((file) => [file, ""]));
  let due = 0;
  let lastFailure: string | undefined;
  for (;;) {
    // Read before the build, so that a change during it is not missed.
    let changed = false;
    for (const [file, before] of versions) {
      const now = await versionOf(file);
      changed ||= now !== before;
      versions.set(file, now);
    }
    if (changed || performance.now() >= due) {
      let read: readonly string[];
      try {
        read = await build();
        lastFailure = undefined;
      } catch (error) {
        // An endpoint that stays down is reported once.
        if (changed || String(error) !== lastFailure) reportFailure(error);
        lastFailure = String(error);
        read = error instanceof SchemaLoadError ? error.files : [];
      }
      for (const file of read) if (!versions.has(file)) versions.set(file, "");
      due = performance.now() + interval;
    }
    await sleep(Math.min(FILE_POLL_MS, interval));
  }
}

function versionOf(file: string): Promise<string> {
  return stat(file).then(
    ({ ino, size, mtimeMs, ctimeMs }) => `${ino} ${size} ${mtimeMs} ${ctimeMs}`,
    () => "missing",
  );
}
