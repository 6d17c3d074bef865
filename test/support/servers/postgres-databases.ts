import { Client } from "pg";

// PostgreSQL copies a template to create a database and takes a checkpoint to drop one, so a run reuses a few.

/** An empty database that nobody else has until it is given back, or until this process ends. */
export async function borrowDatabase(serverUrl: string, prefix: string) {
  const server = await connect(serverUrl);
  try {
    const name = await lockFreeName(server, prefix);
    const { rowCount: exists } = await server.query("select from pg_database where datname = $1", [name]);
    if (exists) await wipe(Object.assign(new URL(serverUrl), { pathname: name }).href);
    else await server.query(`create database ${name}`);
    await server.query(`alter database ${name} reset all; alter database ${name} set synchronous_commit = off`);
    return { name, giveBack: () => server.end() };
  } catch (error) {
    await server.end();
    throw error;
  }
}

export async function dropDatabases(serverUrl: string, prefix: string): Promise<void> {
  const server = await connect(serverUrl);
  try {
    const { rows } = await server.query("select datname from pg_database where starts_with(datname, $1)", [prefix]);
    for (const { datname } of rows) await server.query(`drop database ${datname} with (force)`);
  } finally {
    await server.end();
  }
}

async function lockFreeName(server: Client, prefix: string): Promise<string> {
  for (let n = 1; ; n++) {
    const { rows } = await server.query("select pg_try_advisory_lock(hashtext($1)) as locked", [prefix + n]);
    if (rows[0].locked) return prefix + n;
  }
}

/** Ends the sessions that the last borrower left, and drops every schema with all that is in it. */
async function wipe(url: string): Promise<void> {
  const database = await connect(url);
  try {
    await database.query(`select pg_terminate_backend(pid) from pg_stat_activity
      where datname = current_database() and backend_type = 'client backend' and pid <> pg_backend_pid()`);
    const { rows } = await database.query(`select quote_ident(nspname) as name from pg_namespace
      where nspname !~ '^pg_' and nspname <> 'information_schema'`);
    const drops = rows.map(({ name }) => `drop schema ${name} cascade;`);
    await database.query(`${drops.join("")} create schema public; grant usage on schema public to public`);
  } finally {
    await database.end();
  }
}

async function connect(connectionString: string): Promise<Client> {
  const client = new Client({ connectionString });
  await client.connect();
  return client;
}
