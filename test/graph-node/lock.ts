import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

/**
 * Runs `task` while no other process holds the lock of that name. The lock is a socket in Linux's
 * abstract namespace, which the kernel frees however its holder ends.
 */
export async function withLock<T>(name: string, task: () => T | Promise<T>): Promise<T> {
  const lock = createServer();
  while (!lock.listening) {
    try {
      await once(lock.listen(`\0${name}`), "listening");
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") throw error;
      await sleep(25);
    }
  }
  try {
    return await task();
  } finally {
    await once(lock.close(), "close");
  }
}
