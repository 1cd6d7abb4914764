import { SyncError } from "../sync/sync-error.js";

/** Waits for the import of an optional peer, and says what to install if it is missing. */
export async function loadPeer<Module>(name: string, loading: Promise<Module>): Promise<Module> {
  try {
    return await loading;
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    if (!code.endsWith("MODULE_NOT_FOUND") || !message.includes(`'${name}'`)) throw error;
    throw new SyncError(
      "store",
      `This database needs the package ${name}. Run: npm install ${name}`,
    );
  }
}
