import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { chmod, chown, cp, mkdir, readFile, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { installed } from "./binaries.js";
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

/**
 * Postgres runs from a copy, because the checkout may be closed to the user that it runs as, and
 * because the package's links are missing where npm skipped install scripts.
 */
async function install(home: string): Promise<void> {
  const native = join(home, "native");
  await cp(installed("postgres", "native"), native, { recursive: true, verbatimSymlinks: true });
  const links = await readFile(join(native, "pg-symlinks.json"), "utf8");
  for (const { source, target } of JSON.parse(links) as { source: string; target: string }[]) {
    if (!existsSync(join(home, target))) await symlink(join(home, source), join(home, target));
  }
  for (const name of ["initdb", "postgres"]) await chmod(join(native, "bin", name), 0o755);
}

/** Starts Postgres with the given empty databases. Resolves to its URL, less a database's name. */
export async function startPostgres(supervisor: Supervisor, databases: string[]): Promise<string> {
  const home = join(supervisor.folder, "postgres");
  const [bin, data] = [join(home, "native/bin"), join(home, "data")];
  await install(home);
  await mkdir(data, { mode: 0o700 });

  const isRoot = process.getuid?.() === 0; // Postgres refuses to run as root.
  const password = randomUUID();
  const passwordFile = join(home, "password");
  await writeFile(passwordFile, password, { mode: 0o600 });
  if (isRoot) for (const path of [data, passwordFile]) await chown(path, nobody.uid, nobody.gid);
  const options = { ...(isRoot && nobody), env: { LC_ALL: "C" }, stopSignal: "SIGQUIT" } as const;

  const locale = ["--encoding=UTF8", "--locale=C"]; // graph-node refuses any other.
  const login = ["--username=postgres", "--auth=password", `--pwfile=${passwordFile}`];
  const initdb = ["-D", data, "--no-sync", ...locale, ...login];
  await supervisor.run("initdb", join(bin, "initdb"), initdb, options);

  const postgres = join(bin, "postgres");
  const input = databases.map((name) => `create database ${name}\n`).join("");
  const single = ["--single", "-F", "-D", data, "postgres"];
  await supervisor.run("createdb", postgres, single, { ...options, input });

  const port = await freePort();
  const flags = Object.entries({ ...settings, port }).map(([name, value]) => `--${name}=${value}`);
  supervisor.start("postgres", postgres, ["-D", data, ...flags], options);
  await supervisor.until("Postgres", async () =>
    /^ready\b/m.test(await readFile(join(data, "postmaster.pid"), "utf8")),
  );
  return `postgresql://postgres:${password}@127.0.0.1:${port}`;
}
