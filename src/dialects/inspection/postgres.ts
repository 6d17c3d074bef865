import { kindOfTypeName } from "../../resolve/model/value-type";
import { codeOf } from "../drivers/driver";
import { escapeTable } from "../identifiers";
import { keysFrom, lengthIn, rowsOf, type Inspector, type StoredColumn } from "./inspector";

// A domain stands for its base type.
const COLUMNS = `
  SELECT a.attname::text AS name, FORMAT_TYPE(a.atttypid, a.atttypmod) AS type, base.typcategory = 'A' AS "isArray",
    CASE WHEN element.typtype = 'e' THEN 'enum' ELSE FORMAT_TYPE(element.oid, NULL) END AS "typeName",
    NOT (a.attnotnull OR own.typnotnull) AS nullable,
    a.atthasdef OR a.attidentity <> '' OR own.typdefault IS NOT NULL AS "hasDefault"
  FROM pg_attribute a
  JOIN pg_type own ON own.oid = a.atttypid
  JOIN pg_type base ON base.oid = CASE WHEN own.typtype = 'd' THEN own.typbasetype ELSE own.oid END
  JOIN pg_type element ON element.oid = CASE WHEN base.typcategory = 'A' THEN base.typelem ELSE base.oid END
  WHERE a.attrelid = TO_REGCLASS($1) AND a.attnum > 0 AND NOT a.attisdropped`;

const KEYS = `
  SELECT i.indexrelid::text AS index, a.attname::text AS name
  FROM pg_index i
  CROSS JOIN UNNEST(i.indkey::int2[]) WITH ORDINALITY AS part(attnum, n)
  LEFT JOIN pg_attribute a ON a.attrelid = i.indrelid AND a.attnum = part.attnum
  WHERE i.indrelid = TO_REGCLASS($1) AND i.indisunique AND i.indisvalid AND i.indpred IS NULL AND part.n <= i.indnkeyatts`;

/** A parameter with nothing to compare it to gets its type from its value, which only a call has. */
const UNTYPED_PARAMETER = ["42P18", "42725"];

export const postgres: Inspector = {
  ignoresCase: false,
  kindOf: (typeName) => kindOfTypeName(typeName.replace(/^.*\./, "")),
  variantOf: (typeName) => /^(bigint|uuid|enum|jsonb)$|with time zone$/.exec(typeName)?.[0],

  async table(driver, runner, tablePath) {
    const name = [escapeTable(driver, tablePath)];
    const kinds = "SELECT relkind::text AS kind FROM pg_class WHERE oid = TO_REGCLASS($1)";
    const [found] = await rowsOf<{ kind: string }>(runner, kinds, name);
    if (!found) return undefined;
    const columns = await rowsOf<Omit<StoredColumn, "length">>(runner, COLUMNS, name);
    return {
      isView: !["r", "p"].includes(found.kind),
      columns: columns.map((column) => ({ ...column, length: lengthIn(column.type) })),
      uniqueKeys: keysFrom(await rowsOf(runner, KEYS, name)),
    };
  },

  async prepare(runner, sql) {
    try {
      // As one message, so that behind a pooler both reach one server.
      await runner.query(`PREPARE toman_check AS ${sql}\n; DEALLOCATE toman_check`);
    } catch (error) {
      if (!UNTYPED_PARAMETER.includes(codeOf(error)) || !sql.includes("$1")) throw error;
    }
  },
};
