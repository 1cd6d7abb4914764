import { commitState, emptyCopy, storeJson, type Copy, type State } from "./state.js";
import type { Connection, Table } from "./store.js";
import { SyncError } from "./sync-error.js";

/** What a copy must be of, for a pass to go on with it. */
export type Identity = Pick<Copy, "deployment" | "request">;

/** Why a pass cannot go on with a copy, if it cannot. */
export async function objectionTo(
  connection: Connection,
  copy: Copy,
  { deployment, request }: Identity,
): Promise<SyncError | undefined> {
  const remedy = "To download a fresh copy in its place, set replace (--replace).";
  if (copy.deployment !== deployment) {
    const change = `The copy is of deployment ${copy.deployment}, but the endpoint serves ${deployment}.`;
    return new SyncError("deployment-changed", `${change} ${remedy}`);
  }
  if (copy.request !== request) {
    const change = `The copy was made for ${copy.request}, but this run asks for ${request}.`;
    return new SyncError("mismatch", `${change} Ask for the same. ${remedy}`);
  }
  for (const { name } of copy.tables) {
    if (await isOurs(connection, name)) continue;
    return new SyncError("mismatch", `The copy's table "${name}" is gone. ${remedy}`);
  }
  return undefined;
}

/** Makes the empty tables of a first download, under names that no entity can have. */
export async function startDraft(
  connection: Connection,
  state: State,
  identity: Identity,
  plan: unknown,
  wanted: readonly Table[],
): Promise<Copy> {
  if (state.draft) await discard(connection, state.draft);
  const tables = wanted.map((table, index) => ({ ...table, name: `_sync_draft_${index}` }));
  for (const table of tables) {
    // A download should not run for hours before it finds that its name is taken.
    await isOurs(connection, table.title);
    if (await isOurs(connection, table.name)) await connection.drop(table.name);
    await connection.create(table);
  }
  return (state.draft = emptyCopy({
    ...identity,
    plan: await storeJson(connection, state, "plan", plan),
    tables: tables.map(({ name, title }) => ({ name, title })),
  }));
}

/** Puts a finished draft in the place of the copy. */
export async function publish(connection: Connection, state: State, draft: Copy): Promise<void> {
  // DuckDB cannot recover from a log in which one transaction wrote to a table and renamed it.
  await commitState(connection, state);
  if (state.copy) await discard(connection, state.copy);
  for (const { name, title } of draft.tables) {
    if (await isOurs(connection, title)) await connection.drop(title);
    await connection.rename(name, title);
  }
  draft.tables = draft.tables.map(({ title }) => ({ name: title, title }));
  [state.copy, state.draft] = [draft, undefined];
}

/** The error for a name that a sync needs, and that something else has. */
export function foreignTable(name: string): SyncError {
  return new SyncError(
    "foreign-table",
    `The database has a "${name}" that sync did not make, or whose comment was changed. ` +
      "Rename it, or sync to another database or schema.",
  );
}

async function discard(connection: Connection, { tables, plan, recent }: Copy): Promise<void> {
  for (const { name } of tables) {
    if ((await connection.inspect(name)) === "ours") await connection.drop(name);
  }
  for (const key of [plan, ...recent.map(({ key }) => key)]) await connection.set(key, undefined);
}

/** Whether a name is one of our tables, or else free. */
async function isOurs(connection: Connection, name: string): Promise<boolean> {
  const owner = await connection.inspect(name);
  if (owner === "foreign") throw foreignTable(name);
  return owner === "ours";
}
