import type { DataSource } from "typeorm";

/** How many statements the server holds for a pool of one connection. */
export async function preparedCount(ds: DataSource): Promise<number> {
  if (ds.options.type === "postgres") return (await ds.query("select name from pg_prepared_statements")).length;
  const counter = async (name: string) => Number((await ds.query(`show session status like '${name}'`))[0].Value);
  return (await counter("Com_stmt_prepare")) - (await counter("Com_stmt_close"));
}
