import { Worker } from "node:worker_threads";
import type { Statement } from "./emit/statement.js";
import { resolveDependency } from "./package-files.js";

// The thread's program is text, so that it runs alike from ESM, CommonJS and TypeScript source.
// ts-morph parses what it has printed, which takes twice as long as the printing. prettier is about
// to parse it anyway, so a last statement takes the text and leaves ts-morph an empty file.
const PROGRAM = `
  const { parentPort, workerData } = require("node:worker_threads");
  const { Project, StructureKind } = require(workerData);
  const project = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true });

  function send(writer) {
    parentPort.postMessage(writer.toString());
    writer.toString = () => "";
  }

  parentPort.on("message", (given) => {
    const statements = given.map((it) => (it.kind ? { ...it, kind: StructureKind[it.kind] } : it));
    project.createSourceFile("client.ts", { statements: [...statements, send] }).forget();
  });
`;

interface Thread {
  readonly worker: Worker;
  /** Those who wait for a text, in the order in which the thread answers. */
  readonly waiting: { resolve(text: string): void; reject(error: Error): void }[];
}

let running: Thread | undefined;

/**
 * Starts ts-morph on a thread of its own. It takes as long to load as a large schema does, so call
 * this first and let the two overlap. An idle thread does not keep the process alive.
 */
export function startPrinter(): void {
  running ??= startThread();
}

/** Has ts-morph emit the statements as a source file, and gives its text. */
export function printStatements(statements: readonly Statement[]): Promise<string> {
  const { worker, waiting } = (running ??= startThread());
  return new Promise((resolve, reject) => {
    worker.postMessage(statements);
    worker.ref();
    waiting.push({ resolve, reject });
  });
}

function startThread(): Thread {
  const workerData = resolveDependency("ts-morph");
  const worker = new Worker(PROGRAM, { eval: true, execArgv: [], workerData });
  const waiting: Thread["waiting"] = [];
  worker.on("message", (text: string) => {
    waiting.shift()!.resolve(text);
    if (waiting.length === 0) worker.unref();
  });
  worker.on("error", (error) => {
    running = undefined;
    for (const { reject } of waiting) reject(error);
  });
  worker.unref();
  return { worker, waiting };
}
