/** Throws the reason of a signal that has fired. React Native's signals have no such method. */
export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw reasonOf(signal);
}

/** Settles as `work` does, or rejects once the signal fires, even if `work` pays it no heed. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const leave = (): void => reject(reasonOf(signal));
    if (signal.aborted) leave();
    signal.addEventListener("abort", leave);
    work.finally(() => signal.removeEventListener("abort", leave)).then(resolve, reject);
  });
}

/** React Native's signals have no `reason` either. */
function reasonOf({ reason }: AbortSignal): unknown {
  return reason ?? Object.assign(new Error("The call was aborted."), { name: "AbortError" });
}
