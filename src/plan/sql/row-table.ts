import { requireFeature } from "../../dialects/features";
import type { Parameter } from "../../resolve/model/query-tree";
import { OWN_BAG } from "../../resolve/model/resolution";
import type { Values } from "../../support/objects";
import type { JoinedRows } from "./query-builder";
import type { SqlWriter } from "./sql-writer";

export type EncodedRow = readonly unknown[];

/** Whether one column of a row table can stand for the parameter. */
export function fitsRowTable({ use, type }: Parameter): boolean {
  return use !== "list" && type.kind !== "other" && !type.column?.isArray;
}

/**
 * Turns parameters into the columns of a table of bound values, so that one statement does the work of
 * one for each row. The rows are bound as `rows` in toman's own bag.
 */
export function replaceByRowTable(
  writer: SqlWriter,
  parameters: readonly Parameter[],
  alias: string,
): JoinedRows & { readonly ordinal: string } {
  const { dialect } = writer.planning;
  requireFeature(dialect, "rowTables");
  const rowTables = dialect.rowTables!;
  const column = (name: string): string => `${writer.escape(alias)}.${name}`;
  parameters.forEach((parameter, i) => writer.cells.set(parameter, rowTables.cell(column(`c${i}`), parameter)));
  const select = writer.slot({
    kind: "text",
    write: (args, binder) => rowTables.select((args[OWN_BAG] as Values).rows as EncodedRow[], parameters, binder),
    specimen: (binder) => rowTables.select([parameters.map(() => null)], parameters, binder),
  });
  return { select, alias, ordinal: column("n") };
}
