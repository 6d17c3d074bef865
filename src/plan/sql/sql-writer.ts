import type { DataSource } from "typeorm";
import type { Binder } from "../../dialects/dialect";
import type { Columns } from "../../dialects/drivers/driver";
import { quoteText } from "../../dialects/literals";
import { TOQueryError } from "../../errors/errors";
import { nearest } from "../../errors/suggest";
import type { Catalog } from "../../resolve/model/catalog";
import type { Column } from "../../resolve/model/entity-model";
import type { ColumnExpr, Expr, LiteralExpr, Parameter, Query, Source } from "../../resolve/model/query-tree";
import { SCOPE_BAG } from "../../resolve/model/resolution";
import { emptyQuery } from "../../resolve/model/tree-nodes";
import { descendantsOf } from "../../resolve/model/tree-search";
import { LIMITS } from "../../support/limits";
import { getOrCreate, type Values } from "../../support/objects";
import type { Conversion } from "../../values/conversion";
import { compileEncoder, encodeList } from "../../values/encode";
import { buildSelect } from "./query-builder";
import { writeResult } from "./result-values";
import { slotMark, Statement, type Args, type Slot } from "./statement";

/** What planning needs of a DataSource. */
export interface Planning extends Conversion {
  readonly dataSource: DataSource;
  readonly catalog: Catalog;
  /** Lets the command hear of each column that a statement names. */
  readonly onColumn?: (column: Column, use: "read" | "assigned") => void;
}

/** What QueryBuilder, a driver or a server mode could take for more than text. */
const UNSAFE_IN_LITERAL = /[:?\\]|[\w"`]\.\S/;

/** Writes the expressions of one statement as SQL, and keeps the slots that they leave for values. */
export class SqlWriter {
  /** Parameters that are columns of a row table, and not placeholders. */
  readonly cells = new Map<Parameter, string>();
  private readonly slots: Slot[] = [];
  private readonly marks = new Map<Parameter | string, string>();
  /** The lookups whose own subquery is being written. */
  private readonly looking = new Set<Source>();

  /** `fill` stands in for the slots, where the values are known already. */
  constructor(
    readonly planning: Planning,
    private readonly fill?: (slot: Slot) => string,
  ) {}

  /** The parameters that have been written as placeholders. */
  get parameters(): Parameter[] {
    return [...this.marks.keys()].filter((key) => typeof key !== "string");
  }

  escape(name: string): string {
    return this.planning.driver.escape(name);
  }

  slot(slot: Slot): string {
    return this.fill ? this.fill(slot) : slotMark(this.slots.push(slot) - 1);
  }

  statement(markedSql: string, columns?: Columns): Statement {
    return new Statement(markedSql, this.slots, this.planning, columns);
  }

  write(expr: Expr, override?: (expr: Expr) => string | undefined): string {
    const overridden = override?.(expr);
    if (overridden !== undefined) return overridden;
    switch (expr.op) {
      case "column":
        return this.column(expr);
      case "literal":
        return this.literal(expr);
      case "parameter":
        return this.parameter(expr.parameter);
      case "subquery":
        return this.subquery(
          expr.query,
          expr.query.select.map((item) => writeResult(this, expr.query, item, "whole")),
        );
      case "call": {
        const args = expr.args.map((arg) => this.write(arg, override)) as [string, ...string[]];
        const sql = this.planning.dialect.operations[expr.name](args, expr);
        if (sql.length > LIMITS.expressionSize)
          throw new TOQueryError("An expression is too large once its operands are repeated. Simplify it.");
        return sql;
      }
    }
  }

  /** Written twice, a subquery would run twice, and two `?` placeholders would not count as one expression. */
  isCostly(expr: Expr): boolean {
    return descendantsOf([expr]).some((part) => {
      if (part.op === "column") return part.column.isVirtualProperty;
      if (part.op === "literal") return part.quoted && UNSAFE_IN_LITERAL.test(part.text);
      return part.op !== "call";
    });
  }

  private subquery(query: Query, selected: readonly string[]): string {
    return `(${buildSelect(
      this,
      query,
      selected.map((sql) => ({ sql })),
    ).getQuery()})`;
  }

  private column({ source, column }: ColumnExpr): string {
    this.planning.onColumn?.(column, "read");
    const alias = this.escape(source.alias);
    const sql =
      column.isVirtualProperty && column.query
        ? this.unlessAbsent(source, `(${hiddenFromRewriting(column.query(alias))})`)
        : `${alias}.${this.escape(column.databaseName)}`;
    if (source.join !== "lookup" || this.looking.has(source)) return sql;
    this.looking.add(source);
    const lookup = this.subquery({ ...emptyQuery(), sources: [source] }, [sql]);
    this.looking.delete(source);
    return lookup;
  }

  /** A virtual column's query would give a value, such as a count of 0, for a row that is not there. */
  private unlessAbsent({ join, optional, alias, entity }: Source, sql: string): string {
    const [key] = entity.primaryColumns;
    if (join !== "left" || !optional || !key) return sql;
    return `(CASE WHEN ${this.escape(alias)}.${this.escape(key.databaseName)} IS NOT NULL THEN ${sql} END)`;
  }

  private literal({ text, quoted }: LiteralExpr): string {
    if (!quoted) return text;
    if (!UNSAFE_IN_LITERAL.test(text)) return quoteText(text);
    return getOrCreate(this.marks, text, () => this.slot({ kind: "literal", text }));
  }

  private parameter(parameter: Parameter): string {
    const { dialect } = this.planning;
    const cell = this.cells.get(parameter);
    if (cell !== undefined) return dialect.parameter(cell, parameter);
    const mark = getOrCreate(this.marks, parameter, () => this.slot(slotFor(parameter, this.planning)));
    return parameter.use === "list" ? mark : dialect.parameter(mark, parameter);
  }
}

/** A qualifier such as `t.`, or else quoted text or a comment, in which none counts. */
const QUALIFIER = /'[^']*'|"[^"]*"|`[^`]*`|\/\*[^]*?\*\/|--.*|(?<=^|[\s=(])([A-Za-z]\w*\.)/g;

/** QueryBuilder takes `t.name` for a property of its own alias `t`, but not straight after a comment. */
function hiddenFromRewriting(sql: string): string {
  return sql.replace(QUALIFIER, (text, qualifier) => (qualifier ? `/**/${text}` : text));
}

export function readParameter(parameter: Parameter, bag: Args[number]): unknown {
  const { name } = parameter;
  const value = (bag as Values | undefined)?.[name];
  if (value === null && parameter.bag === SCOPE_BAG) throw parameter.error("it is null.");
  if (value !== undefined) return value;
  const given = Object.keys(bag ?? {});
  const meant = given.includes(name) ? undefined : nearest(name, given);
  throw parameter.error(
    given.includes(name) ? "it is undefined." : `it was not supplied.${meant ? ` Did you mean "${meant}"?` : ""}`,
  );
}

function slotFor(parameter: Parameter, planning: Planning): Slot {
  const { bag, supply } = parameter;
  const encode = compileEncoder(parameter, planning);
  if (supply) return { kind: "value", read: (_, now) => encode(supply(now)), readsClock: true };
  if (parameter.use !== "list") return { kind: "value", read: (args) => encode(readParameter(parameter, args[bag])) };
  const write = (args: Args, binder: Binder): string =>
    planning.dialect.list(encodeList(readParameter(parameter, args[bag]), parameter, encode), parameter, binder);
  return { kind: "text", write, specimen: (binder) => planning.dialect.list([null], parameter, binder) };
}
