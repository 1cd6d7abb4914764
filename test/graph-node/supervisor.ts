import { spawn, type ChildProcess, type SpawnOptions } from "node:child_process";
import { chmodSync, closeSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const patience = 20 * 60_000;

interface ProcessOptions extends SpawnOptions {
  /** The signal that ends the process and all of its own children. */
  readonly stopSignal?: NodeJS.Signals;
}

interface Running {
  readonly ended: Promise<void>;
  kill(): void;
}

function kill(child: ChildProcess, signal: NodeJS.Signals, wholeGroup = false): void {
  if (wholeGroup && child.pid) process.kill(-child.pid, signal);
  else child.kill(signal);
}

/** Owns a temporary folder and child processes, and leaves none of them behind. */
export class Supervisor {
  readonly folder = mkdtempSync(join(tmpdir(), "typed-subgraph-stack-"));
  readonly #running = new Map<ChildProcess, Running>();
  #failure: Error | undefined;
  #stopped: Promise<void> | undefined;

  constructor() {
    chmodSync(this.folder, 0o755); // Under root, Postgres runs as another user.
    process.on("exit", this.#abandon);
    for (const signal of signals) process.on(signal, this.#interrupt);
  }

  /** Starts a server. If it ends, whoever is waiting in `until` gets the end of its log. */
  start(name: string, command: string, args: string[], options: ProcessOptions = {}): void {
    void this.#spawn(name, command, args, options).then((status) => {
      this.#failure ??= this.#describe(name, status);
    });
  }

  /** Runs a command to its end. */
  async run(name: string, command: string, args: string[], options: ProcessOptions): Promise<void> {
    const status = await this.#spawn(name, command, args, options);
    if (status !== 0) throw this.#failure ?? this.#describe(name, status);
  }

  /** Polls until `check` holds. A check that throws has not held yet. */
  async until(what: string, check: () => Promise<boolean>): Promise<void> {
    let cause: unknown;
    for (const deadline = Date.now() + patience; Date.now() < deadline; await sleep(100)) {
      if (this.#failure) throw this.#failure;
      try {
        if (await check()) return;
      } catch (error) {
        cause = error;
      }
    }
    throw new Error(`Gave up waiting for ${what}.`, { cause });
  }

  /** Ends every process and removes the folder. */
  stop(): Promise<void> {
    this.#failure ??= new Error("The stack was stopped.");
    return (this.#stopped ??= (async () => {
      const running = [...this.#running.values()];
      for (const child of running) child.kill();
      await Promise.all(running.map((child) => child.ended));
      this.#abandon();
      process.off("exit", this.#abandon);
      for (const signal of signals) process.off(signal, this.#interrupt);
    })());
  }

  readonly #abandon = (): void => {
    for (const child of this.#running.values()) child.kill();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  };

  // Listening takes away a signal's default of ending the process, so it is raised again.
  readonly #interrupt = (signal: NodeJS.Signals): void => {
    void this.stop().then(() => {
      if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
    });
  };

  /** Resolves to the exit code, or to what else ended the process. */
  #spawn(name: string, command: string, args: string[], options: ProcessOptions): Promise<unknown> {
    if (this.#failure) throw this.#failure;
    const { stopSignal = "SIGKILL", ...rest } = options;
    const log = openSync(this.#log(name), "a");
    const child = spawn(command, args, { cwd: this.folder, ...rest, stdio: ["ignore", log, log] });
    closeSync(log);
    const status = new Promise((resolve) => {
      child.once("error", resolve).once("exit", (code, signal) => resolve(code ?? signal));
    });
    const ended = status.then(() => void this.#running.delete(child));
    this.#running.set(child, { ended, kill: () => kill(child, stopSignal, options.detached) });
    return status;
  }

  #log(name: string): string {
    return join(this.folder, `${name}.log`);
  }

  #describe(name: string, status: unknown): Error {
    const tail = readFileSync(this.#log(name), "utf8").slice(-3000);
    return new Error(`${name} ended with ${String(status)}. Its log ends:\n${tail}`);
  }
}
