import { createHash } from "node:crypto";
import { mkdir, readdir, readlink, rm, stat, utimes, writeFile } from "node:fs/promises";
import { hostname } from "node:os";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { realPath } from "../../node/replace-file.js";
import { CommandError } from "../command.js";
import { fileRefusal } from "../text-file.js";

/** How often a holder touches its claim, in milliseconds. */
const HEARTBEAT = 1000;

/** The silence after which a claim is void, where its process cannot be seen from here. */
const SILENCE_ELSEWHERE = 10_000;

/** The same where a process has its id, as that may be a later one, or be suspended. */
const SILENCE_HERE = 300_000;

/** The claims of this process. One in its name that is not among them is a dead namesake's. */
const ownClaims = new Set<string>();

/** The right to write one file. */
export interface Lock {
  /** The file as the user named it. */
  readonly name: string;
  /** Its absolute path, behind any links. */
  readonly path: string;
  /** Throws if another run has taken over, as it may while this one is suspended. */
  confirm(): Promise<void>;
}

/**
 * Runs `task` as the only export to a file. Each run makes a claim of its own beside the file and
 * then looks for others, so two that clear a dead run's claim at once cannot both win.
 */
export async function withLock<T>(name: string, task: (lock: Lock) => Promise<T>): Promise<T> {
  const path = await realPath(name);
  const existing = await stat(path).catch(() => undefined);
  if (existing && !existing.isFile()) throw new CommandError(`${name} is not a file. Name one.`);
  const machine = await machineId();
  const claim = join(dirname(path), `.${basename(path)}.${machine}.${process.pid}.lock`);
  if (ownClaims.has(claim)) throw refusal(name, `process ${process.pid}`);

  const confirm = (): Promise<void> =>
    utimes(claim, new Date(), new Date()).catch((error: NodeJS.ErrnoException) => {
      if (error.code === "ENOENT") throw new CommandError(`Another export has taken over ${name}.`);
    });
  ownClaims.add(claim);
  const heartbeat = setInterval(() => confirm().catch(() => {}), HEARTBEAT).unref();
  try {
    const holder = await contend(path, claim, machine).catch((error: unknown) => {
      throw fileRefusal("write", name, error);
    });
    if (holder) throw refusal(name, holder);
    return await task({ name, path, confirm });
  } finally {
    clearInterval(heartbeat);
    await rm(claim, { force: true }).catch(() => {});
    ownClaims.delete(claim);
  }
}

/** Gives who holds the lock, or `undefined` once this run does. A claim is empty until it wins. */
async function contend(path: string, claim: string, machine: string): Promise<string | undefined> {
  await mkdir(dirname(path), { recursive: true });
  for (let attempt = 1; ; attempt++) {
    await writeFile(claim, "");
    const rival = await findRival(path, claim, machine);
    if (!rival) return void (await writeFile(claim, `${hostname()}\n`));
    if (rival.hasWon || attempt === 10) return rival.who;
    await rm(claim);
    await sleep(10 + 50 * Math.random());
  }
}

/** Another live claim. Void ones are removed on the way. */
async function findRival(
  path: string,
  own: string,
  machine: string,
): Promise<{ who: string; hasWon: boolean } | undefined> {
  for (const entry of await readdir(dirname(path))) {
    const [, file, where, pid] = /^\.(.+)\.([\da-f]{12})\.(\d+)\.lock$/s.exec(entry) ?? [];
    const claim = join(dirname(path), entry);
    const stats = file === basename(path) && claim !== own && (await statOf(claim));
    if (!stats) continue;
    const isHere = where === machine;
    const isLive = isHere
      ? isRunning(+pid!) && Date.now() - stats.mtimeMs < SILENCE_HERE
      : await beatsAgain(claim, stats.mtimeMs);
    const who = `process ${pid}${isHere ? "" : " of another machine or container"}`;
    if (isLive) return { who, hasWon: stats.size > 0 };
    await rm(claim, { force: true });
  }
  return undefined;
}

async function beatsAgain(claim: string, lastBeat: number): Promise<boolean> {
  const deadline = Math.min(lastBeat, Date.now()) + SILENCE_ELSEWHERE;
  while (Date.now() < deadline) {
    await sleep(50);
    const stats = await statOf(claim);
    if (stats?.mtimeMs !== lastBeat) return !!stats;
  }
  return false;
}

function statOf(claim: string): Promise<{ mtimeMs: number; size: number } | undefined> {
  return stat(claim).catch(() => undefined);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Equal for processes that see each other's ids. Containers on one host do not. */
async function machineId(): Promise<string> {
  const namespace = await readlink("/proc/self/ns/pid").catch(() => "");
  return createHash("sha256").update(`${hostname()} ${namespace}`).digest("hex").slice(0, 12);
}

function refusal(name: string, holder: string): CommandError {
  return new CommandError(
    `Another export is writing ${name} (${holder}). Wait for it, stop it, or give another --out.`,
  );
}
