import type { Columns, Row } from "../../dialects/drivers/driver";
import type { Expr, Query } from "../../resolve/model/query-tree";
import { asFlag, exact } from "../../resolve/model/tree-nodes";
import { isAggregated } from "../../resolve/model/uniqueness";
import { buildSelect, type Selected } from "./query-builder";
import { Repeatable } from "./repeatable";
import type { Planning, SqlWriter } from "./sql-writer";

/** What a statement will read. Unlike a `Projection` it holds no SQL, so it can be written more than once. */
export class Selection {
  private readonly items: { readonly expr: Expr; readonly isExact: boolean }[] = [];

  get length(): number {
    return this.items.length;
  }

  /** A value for a decoder. */
  value(expr: Expr): number {
    return this.add(expr, false);
  }

  /** A value that will be bound again, or told apart from others. */
  exact(expr: Expr): number {
    return this.add(expr, true);
  }

  /** A condition, for `isSet` to read. */
  flag(condition: Expr): number {
    return this.exact(asFlag(condition));
  }

  write(writer: SqlWriter, ordinal?: string): { selected: Required<Selected>[]; columns: Columns } {
    const { dialect } = writer.planning;
    const sql = this.items.map(({ expr, isExact }) =>
      isExact ? writer.write(exact(expr)) : dialect.output(writer.write(expr), expr.type, false),
    );
    if (ordinal !== undefined || sql.length === 0) sql.push(ordinal ?? "1");
    const labels = sql.map((_, i) => `_${i}`);
    return {
      selected: sql.map((text, i) => ({ sql: text, label: labels[i]! })),
      columns: {
        labels,
        integers: this.items.flatMap(({ expr }, i) => (["integer", "unknown"].includes(expr.type.kind) ? [i] : [])),
        exact: labels.filter((_, i) => this.items[i]?.isExact ?? true),
      },
    };
  }

  /** Its rows from a query, or its one row from none. For many runs at once, each row ends with its run's number, from 1. */
  from(planning: Planning, query: Query | undefined, { limit = "", lock = "" } = {}): Repeatable {
    return new Repeatable(
      planning,
      (writer, rows) => {
        const { selected, columns } = this.write(writer, rows?.ordinal);
        if (!query) {
          const table = rows ? ` FROM (${rows.select}) ${writer.escape(rows.alias)}` : "";
          return writer.statement(`SELECT ${selectList(writer, selected)}${table}`, columns);
        }
        return writer.statement(
          buildSelect(writer, query, selected, rows).getQuery() + (rows ? "" : limit) + lock,
          columns,
        );
      },
      !query || !isAggregated(query),
    );
  }

  private add(expr: Expr, isExact: boolean): number {
    const known = this.items.findIndex((item) => item.isExact === isExact && item.expr.key === expr.key);
    return known >= 0 ? known : this.items.push({ expr, isExact }) - 1;
  }
}

export function isSet(row: Row, position: number): boolean {
  return Number(row[position]) === 1;
}

export function selectList(writer: SqlWriter, selected: readonly Required<Selected>[]): string {
  return selected.map(({ sql, label }) => `${sql} AS ${writer.escape(label)}`).join(", ");
}
