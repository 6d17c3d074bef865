import { escapeTable } from "../../dialects/identifiers";
import type { Entity } from "../../resolve/model/entity-model";
import { descendantsOf } from "../../resolve/model/tree-search";
import { BoundedCache } from "../../support/bounded-cache";
import { Repeatable } from "../sql/repeatable";
import type { Planning } from "../sql/sql-writer";
import type { Cell } from "./insert-cells";
import { assignedSql } from "./row-change";

const TEXTS_KEPT = 64;

export function insertInto({ driver }: Planning, { tablePath }: Entity, names: readonly string[]): string {
  return `INSERT INTO ${escapeTable(driver, tablePath)} (${names.map((name) => driver.escape(name)).join(", ")})`;
}

/** The inserts of rows that all have the same cells, whose text is known before their values. */
export class LikeRows {
  private static readonly known = new WeakMap<readonly Cell[], LikeRows | null>();
  /** How many values a row takes. */
  readonly width: number;
  private readonly head: string;
  private readonly texts = new BoundedCache<string>(TEXTS_KEPT);
  private selecting: Repeatable | undefined;

  private constructor(
    private readonly planning: Planning,
    entity: Entity,
    readonly cells: readonly Cell[],
  ) {
    this.width = cells.reduce((sum, { sql }) => sum + sql.width!, 0);
    this.head = insertInto(
      planning,
      entity,
      cells.map(({ column }) => column.databaseName),
    );
  }

  static of(planning: Planning, entity: Entity, cells: readonly Cell[]): LikeRows | undefined {
    if (!this.known.has(cells)) {
      const isKnown = cells.length > 0 && cells.every(({ sql }) => sql.width !== undefined);
      this.known.set(cells, isKnown ? new LikeRows(planning, entity, cells) : null);
    }
    return this.known.get(cells) ?? undefined;
  }

  /** An insert from a row table, where the database does that faster than one with a list of values. */
  get fromTable(): Repeatable | undefined {
    const { planning, cells, head } = this;
    if (!planning.dialect.writes.insertsFromTable) return undefined;
    // A select would run a subquery once for all its rows, even one that draws a new value each time.
    if (descendantsOf(cells.map(({ value }) => value)).some(({ op }) => op === "subquery")) return undefined;
    this.selecting ??= new Repeatable(planning, (writer, rows) => {
      const values = cells.map((cell) => assignedSql(writer, cell)).join(", ");
      if (!rows) return writer.statement(`${head} VALUES (${values})`);
      return writer.statement(
        `${head} SELECT ${values} FROM (${rows.select}) AS ${writer.escape(rows.alias)} ORDER BY ${rows.ordinal}`,
      );
    });
    return this.selecting.tabled && this.selecting;
  }

  textFor(count: number): string {
    return this.texts.get(String(count)) ?? this.write(count);
  }

  private write(count: number): string {
    let before = 0;
    const tuple = (): string =>
      `(${this.cells.map(({ sql }) => sql.textAfter((before += sql.width!) - sql.width!)).join(", ")})`;
    const text = `${this.head} VALUES ${Array.from({ length: count }, tuple).join(", ")}`;
    return this.texts.set(String(count), text, text.length / 2_000);
  }
}
