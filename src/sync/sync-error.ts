/** Why a store cannot take a pass. `docs/sync.md` explains each. */
export type SyncErrorCode =
  "busy" | "deployment-changed" | "foreign-table" | "mismatch" | "store" | "unreachable";

/** A store cannot take a pass, and holds what it did before. Test `code` to tell why. */
export class SyncError extends Error {
  override name = "SyncError";
  readonly code: SyncErrorCode;

  constructor(code: SyncErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}
