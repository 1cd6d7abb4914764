/** What a function throws, or its promise rejects with. */
export async function failureOf(task: (() => unknown) | Promise<unknown>) {
  try {
    await (typeof task === "function" ? task() : task);
  } catch (error) {
    return error;
  }
  throw new Error("Expected a failure, and there was none.");
}
