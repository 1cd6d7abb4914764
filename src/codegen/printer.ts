import { MessageChannel, Worker } from "node:worker_threads";
import type { Statement } from "./emit/statement.js";
import { resolveDependency } from "./package-files.js";

// The thread's program is text, so that it runs alike from ESM, CommonJS and TypeScript source.
// ts-morph parses a file again after every edit, so it gets all of a part's statements at once.
const PROGRAM = `
  const { parentPort, workerData } = require("node:worker_threads");
  const { Project, StructureKind } = require(workerData);

  parentPort.on("message", ({ statements, reply }) => {
    const project = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true });
    const file = project.createSourceFile("client.ts", {
      statements: statements.map((it) => (it.kind ? { ...it, kind: StructureKind[it.kind] } : it)),
    });
    reply.postMessage(file.getFullText());
  });
`;

let thread: { readonly worker: Worker; failure?: Error } | undefined;

/**
 * Starts ts-morph on a thread of its own. It takes as long to load as a large schema does, so call
 * this first and let the two overlap. An idle thread does not keep the process alive.
 */
export function startPrinter(): void {
  if (thread && !thread.failure) return;
  const workerData = resolveDependency("ts-morph");
  const started: typeof thread = {
    worker: new Worker(PROGRAM, { eval: true, execArgv: [], workerData }),
  };
  started.worker
    .on("error", (error) => (started.failure = error))
    .setMaxListeners(0)
    .unref();
  thread = started;
}

/** Has ts-morph emit the statements as a source file, and gives its text. */
export async function printStatements(statements: readonly Statement[]): Promise<string> {
  startPrinter();
  const { worker } = thread!;
  const { port1: answer, port2: reply } = new MessageChannel();
  let fail: (error: Error) => void;
  try {
    return await new Promise((resolve, reject) => {
      worker.once("error", (fail = reject));
      // The open port keeps the process alive. If the thread dies, its error is yet to be heard.
      answer.once("message", resolve).once("close", () => worker.ref());
      worker.postMessage({ statements, reply }, [reply]);
    });
  } finally {
    worker.off("error", fail!);
    answer.removeAllListeners().close();
  }
}
