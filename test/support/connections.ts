import { once } from "node:events";
import { DataSource } from "typeorm";
import type { TestDatabase } from "./test-database";

export async function connectionId({ kind }: TestDatabase, on: { query(sql: string): Promise<any> }): Promise<number> {
  return (await on.query(`select ${kind === "postgres" ? "pg_backend_pid" : "connection_id"}() as id`))[0].id;
}

/** Ends a connection of the pool behind its user's back. */
export async function cut({ ds, kind }: TestDatabase, id: number): Promise<void> {
  const admin = await new DataSource({ ...ds.options, entities: [] }).initialize();
  try {
    if (kind === "postgres") await admin.query(`select pg_terminate_backend(${id}, 5000)`);
    else if (await killCanHang(admin, id)) await hangUp(ds, id);
    else await admin.query(`kill ${id}`);
  } finally {
    await admin.destroy();
  }
}

/** On MySQL 5.7.20, about one idle thread in 200 stays "Killed" for ever, and keeps its locks. */
async function killCanHang(admin: DataSource, id: number): Promise<boolean> {
  const [thread] = await admin.query(
    `select version() as version, info as statement from information_schema.processlist where id = ${id}`,
  );
  return thread?.version.startsWith("5.7.") && thread.statement === null;
}

async function hangUp(ds: DataSource, id: number): Promise<void> {
  const connections: any[] = (ds.driver as any).pool._allConnections.toArray();
  const { stream } = connections.find(({ threadId }) => threadId === Number(id));
  await once(stream.end(), "close");
}
