import type { Columns } from "../../dialects/drivers/driver";
import type { Expr, Query } from "../../resolve/model/query-tree";
import { exact } from "../../resolve/model/tree-nodes";
import { isAggregated } from "../../resolve/model/uniqueness";
import { orderTerms } from "./query-builder";
import { writeResult } from "./result-values";
import type { SqlWriter } from "./sql-writer";

const PLAIN_LABEL = /^[A-Za-z][A-Za-z0-9_]{0,29}$/;

/** The select list of a statement. Each distinct value is read once, and is known by its position. */
export class Projection {
  readonly selected: { readonly sql: string; readonly label: string }[] = [];
  private readonly positions = new Map<string, number>();
  private readonly labels = new Set<string>();
  private readonly exactLabels = new Set<string>();
  private readonly integers: number[] = [];

  constructor(
    private readonly writer: SqlWriter,
    private readonly query: Query,
  ) {}

  get columns(): Columns {
    return { labels: this.selected.map(({ label }) => label), integers: this.integers, exact: [...this.exactLabels] };
  }

  /** A value for a decoder. */
  value(expr: Expr, label?: string): number {
    const { writer, query } = this;
    const output = (sql: string): string => writer.planning.dialect.output(sql, expr.type, query.distinct);
    const whole = writeResult(writer, query, expr, "whole");
    return this.add(output(whole) === whole ? whole : output(writeResult(writer, query, expr, "part")), expr, label);
  }

  /** A value that will be bound again, or told apart from others. */
  exact(expr: Expr): number {
    const position = this.add(writeResult(this.writer, this.query, exact(expr), "whole"), expr);
    this.exactLabels.add(this.selected[position]!.label);
    return position;
  }

  /** Adds what no field reads, but the statement's meaning depends on. */
  complete(): void {
    const { query, writer } = this;
    if (query.distinct || (isAggregated(query) && query.groupBy.length === 0))
      for (const expr of query.select) this.value(expr);
    if (query.distinct) for (const { sql } of orderTerms(writer, query)) this.add(sql);
  }

  add(sql: string, expr?: Expr, wanted = ""): number {
    let position = this.positions.get(sql);
    if (position !== undefined) return position;
    position = this.selected.length;
    const label = PLAIN_LABEL.test(wanted) && !this.labels.has(wanted.toLowerCase()) ? wanted : `_${position}`;
    this.selected.push({ sql, label });
    this.labels.add(label.toLowerCase());
    this.positions.set(sql, position);
    if (expr?.type.kind === "integer" || expr?.type.kind === "unknown") this.integers.push(position);
    return position;
  }
}
