import { existsSync } from "node:fs";
import type { Kind } from "../../resolve/model/value-type";
import { codeOf } from "../drivers/driver";
import { keysFrom, rowsOf, type Inspector } from "./inspector";

interface Database {
  prepare(sql: string): unknown;
  pragma: (...args: unknown[]) => unknown;
  exec: (...args: unknown[]) => unknown;
}

interface Options {
  readonly database: string;
  readonly prepareDatabase?: (database: Database) => unknown;
}

interface Attaching {
  readonly attachedDatabases: Record<string, { attachHandle: string; attachFilepathAbsolute: string }>;
}

interface ColumnInfo {
  readonly name: string;
  readonly type: string;
  readonly notnull: number;
  readonly dflt_value: string | null;
  readonly pk: number;
  readonly hidden: number;
}

const KEYS = `
  SELECT list.name AS "index", part.name FROM pragma_index_list(?, ?) list, pragma_index_info(list.name, ?) part
  WHERE list."unique" AND NOT list.partial`;

/** A type's name only says how a value is stored: as a number, as text or as bytes. */
function kindOf(typeName: string): Kind {
  if (/char|clob|text|date|time|json|uuid/.test(typeName)) return "string";
  if (/int|real|floa|doub|dec|num|bool/.test(typeName)) return "float";
  return typeName.includes("blob") ? "binary" : "unknown";
}

/** The user's hook may define functions that statements need. Its writes, such as a change of journal, come to nothing. */
function withoutWrites(database: Database): Database {
  for (const method of ["pragma", "exec"] as const) {
    const original = database[method].bind(database);
    database[method] = (...args) => {
      try {
        return original(...args);
      } catch (error) {
        if (!codeOf(error).startsWith("SQLITE_READONLY")) throw error;
        return method === "exec" ? database : [];
      }
    };
  }
  return database;
}

export const sqlite: Inspector = {
  ignoresCase: true,
  kindOf,
  variantOf: () => undefined,

  harmlessOptions(options) {
    const { database, prepareDatabase } = options as Options;
    if (database === ":memory:") throw new Error("It is in memory, and so is empty. Name a database file.");
    if (!existsSync(database)) throw new Error(`There is no file ${database}.`);
    return {
      ...{ readonly: true, fileMustExist: true, enableWAL: false, verbose: undefined },
      prepareDatabase: (connection: Database) => prepareDatabase?.(withoutWrites(connection)),
    };
  },

  async afterConnect(driver, runner) {
    for (const one of Object.values((driver as unknown as Attaching).attachedDatabases)) {
      if (!existsSync(one.attachFilepathAbsolute)) throw new Error(`There is no file ${one.attachFilepathAbsolute}.`);
      await runner.query(`ATTACH ? AS ${driver.escape(one.attachHandle)}`, [one.attachFilepathAbsolute]);
    }
  },

  async table(_, runner, tablePath) {
    const [name, schema = "main"] = tablePath.split(".").reverse();
    const kinds = "SELECT type FROM pragma_table_list(?) WHERE schema = ?";
    const [found] = await rowsOf<{ type: string }>(runner, kinds, [name, schema]);
    if (!found) return undefined;
    const columns = await rowsOf<ColumnInfo>(runner, "SELECT * FROM pragma_table_xinfo(?, ?)", [name, schema]);
    const primary = columns.filter(({ pk }) => pk).map((column) => column.name);
    return {
      isView: found.type !== "table",
      columns: columns.map(({ name, type, notnull, dflt_value, pk, hidden }) => {
        const isRowId = !!pk && primary.length === 1 && type.toLowerCase() === "integer";
        const hasDefault = dflt_value !== null || isRowId || !!hidden;
        const stored = { name, type: type.toLowerCase(), typeName: type.toLowerCase(), isArray: false };
        return { ...stored, nullable: !notnull && !pk, hasDefault, length: undefined };
      }),
      uniqueKeys: [primary, ...keysFrom(await rowsOf(runner, KEYS, [name, schema, schema]))].filter(
        (key) => key.length > 0,
      ),
    };
  },

  async prepare(runner, sql) {
    ((await runner.connect()) as Database).prepare(sql);
  },
};
