import { randomUUID } from "node:crypto";
import { chownSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { postgresFolder, whyNoServer } from "./binaries.js";
import { freePort } from "./ports.js";
import type { Supervisor } from "./supervisor.js";

const nobody = { uid: 65534, gid: 65534 };

const settings = {
  listen_addresses: "127.0.0.1",
  unix_socket_directories: "",
  max_connections: 200,
  shared_buffers: "512MB",
  shared_preload_libraries: "pg_stat_statements",
  dynamic_shared_memory_type: "mmap", // A container's /dev/shm is small.
  fsync: "off",
  synchronous_commit: "off",
  full_page_writes: "off",
};

/** Runs one statement in the database at `url`. */
export async function runSql(url: string, statement: string): Promise<void> {
  const client = new pg.Client({ connectionString: url, ssl: false });
  client.on("error", () => {}); // A lost connection also rejects the statement.
  await client.connect();
  try {
    await client.query(statement);
  } finally {
    await client.end();
  }
}

/** Starts Postgres, and resolves to the URLs of `count` empty databases. */
export async function startPostgres(supervisor: Supervisor, count: number): Promise<string[]> {
  const bin = postgresFolder();
  if (!bin) throw new Error(whyNoServer());
  const home = join(supervisor.folder, "postgres");
  const data = join(home, "data");
  mkdirSync(home);
  mkdirSync(data, { mode: 0o700 });

  const isRoot = process.getuid?.() === 0; // Postgres refuses to run as root.
  const password = randomUUID();
  const passwordFile = join(home, "password");
  writeFileSync(passwordFile, password, { mode: 0o600 });
  if (isRoot) for (const path of [data, passwordFile]) chownSync(path, nobody.uid, nobody.gid);
  const options = { ...(isRoot && nobody), env: { LC_ALL: "C" }, stopSignal: "SIGQUIT" } as const;

  const locale = ["--encoding=UTF8", "--locale=C"]; // graph-node refuses any other.
  const login = ["--username=postgres", "--auth=password", `--pwfile=${passwordFile}`];
  const initdb = ["-D", data, "--no-sync", ...locale, ...login];
  await supervisor.run("initdb", join(bin, "initdb"), initdb, options);

  const port = await freePort();
  const flags = Object.entries({ ...settings, port }).map(([name, value]) => `--${name}=${value}`);
  supervisor.start("postgres", join(bin, "postgres"), ["-D", data, ...flags], options);
  await supervisor.until("Postgres", async () =>
    /^ready\b/m.test(readFileSync(join(data, "postmaster.pid"), "utf8")),
  );

  const server = `postgresql://postgres:${password}@127.0.0.1:${port}`;
  const names = Array.from({ length: count }, (_, index) => `graph${index}`);
  for (const name of names) await runSql(`${server}/postgres`, `create database ${name}`);
  return names.map((name) => `${server}/${name}`);
}
