import type { DataSource } from "typeorm";
import type { DatabaseKind } from "./scratch-database";

/** Deletes every row and restarts generated keys, which is much quicker than rebuilding the schema. */
export async function emptyTables(ds: DataSource, kind: DatabaseKind): Promise<void> {
  const paths = new Set(ds.entityMetadatas.filter((it) => it.tableType !== "view").map((it) => it.tablePath));
  const tables = [...paths].map((path) =>
    path
      .split(".")
      .map((part) => ds.driver.escape(part))
      .join("."),
  );
  const statements = {
    postgres: [`truncate ${tables.join(", ")} restart identity`],
    mysql: ["set foreign_key_checks = 0", ...tables.map((table) => `truncate ${table}`), "set foreign_key_checks = 1"],
    sqlite: ["pragma foreign_keys = off", ...tables.map((table) => `delete from ${table}`), "pragma foreign_keys = on"],
  }[kind];

  // The foreign key switches last for one connection.
  const runner = ds.createQueryRunner();
  try {
    for (const sql of statements) await runner.query(sql);
    if (kind === "sqlite" && (await runner.hasTable("sqlite_sequence")))
      await runner.query("delete from sqlite_sequence");
  } finally {
    await runner.release();
  }
}
