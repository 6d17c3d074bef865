import { kindOfTypeName } from "../../resolve/model/value-type";
import { codeOf } from "../drivers/driver";
import { escapeTable } from "../identifiers";
import { keysFrom, lengthIn, rowsOf, type Inspector, type StoredColumn } from "./inspector";

type Shown = Record<string, unknown>;

function columnOf(shown: Shown): StoredColumn {
  const type = String(shown.Type);
  return {
    name: String(shown.Field),
    type,
    typeName: /^\w+/.exec(type)![0],
    isArray: false,
    nullable: shown.Null === "YES",
    hasDefault: shown.Default !== null || /auto_increment|generated/i.test(String(shown.Extra)),
    length: lengthIn(type),
  };
}

export const mysql: Inspector = {
  ignoresCase: true,
  // MariaDB's json is a longtext, and its uuid was a varchar until 10.7.
  kindOf: (typeName) => (typeName === "json" || typeName === "uuid" ? "string" : kindOfTypeName(typeName)),
  variantOf: (typeName) => /^(bigint|enum)$/.exec(typeName)?.[0],

  async table(driver, runner, tablePath) {
    const name = escapeTable(driver, tablePath);
    try {
      const [definition] = await rowsOf<Shown>(runner, `SHOW CREATE TABLE ${name}`).catch((): Shown[] => []);
      const columns = await rowsOf<Shown>(runner, `SHOW COLUMNS FROM ${name}`);
      const parts = await rowsOf<Shown>(runner, `SHOW INDEX FROM ${name} WHERE Non_unique = 0`);
      return {
        // A view's definition takes a right that its columns do not.
        isView: !definition || "View" in definition,
        columns: columns.map(columnOf),
        uniqueKeys: keysFrom(
          parts.map((part) => ({ index: String(part.Key_name), name: part.Column_name as string | null })),
        ),
      };
    } catch (error) {
      if (["ER_NO_SUCH_TABLE", "ER_BAD_DB_ERROR"].includes(codeOf(error))) return undefined;
      throw error;
    }
  },

  async prepare(runner, sql) {
    // In hex, the text passes the driver's formatting and every sql_mode unchanged.
    await runner.query(`SET @toman_check = CONVERT(X'${Buffer.from(sql).toString("hex")}' USING utf8mb4)`);
    await runner.query("PREPARE toman_check FROM @toman_check");
    await runner.query("DEALLOCATE PREPARE toman_check");
  },
};
