import type { BoundSql } from "../../dialects/drivers/driver";
import type { Cell } from "../../plan/write/insert-cells";
import { insertInto, LikeRows } from "../../plan/write/like-rows";
import type { Entity } from "../../resolve/model/entity-model";
import type { MaybeAsync } from "../../support/maybe-async";
import { sizeOf } from "../../support/sizes";
import { about, placed } from "./failures";
import { CHARACTERS_IN_STATEMENT, chunksOf } from "./repeat";
import type { Subject } from "./write";
import type { WriteRun } from "./write-run";

// Splits new rows into statements.

/** Under the limits of SQLite (32,766), PostgreSQL and MySQL (65,535), with room for one more row. */
const VALUES_IN_STATEMENT = 30_000;
/** Pieces of one length share a prepared statement, and longer ones save next to nothing. */
const ROWS_IN_PIECE = 2_500;
/** Short lengths come again, as the lines of a form do. */
const FEW_ROWS = 50;

export interface NewRow extends Subject {
  readonly cells: readonly Cell[];
}

interface Piece {
  readonly bound: BoundSql;
  readonly count: number;
}

export function statementsFor(run: WriteRun, entity: Entity, rows: readonly NewRow[]): MaybeAsync<Piece[]> {
  if (rows.length === 0) return [];
  const { cells } = rows[0]!;
  const like = rows.every((row) => row.cells === cells) ? LikeRows.of(run.planning, entity, cells) : undefined;
  if (!like) return ofUnlikeRows(run, entity, rows);
  const fromTable = rows.length > 1 ? like.fromTable : undefined;
  // Values that no table can hold would split it into single rows.
  return fromTable?.tabled!.shared.length === 0 ? [...chunksOf(run, fromTable, rows)] : ofLikeRows(like, rows);
}

function ofLikeRows(like: LikeRows, rows: readonly NewRow[]): Piece[] {
  const { cells, width } = like;
  const most = Math.min(
    ROWS_IN_PIECE,
    Math.floor(VALUES_IN_STATEMENT / width),
    Math.ceil(CHARACTERS_IN_STATEMENT / like.textFor(1).length),
  );
  const now = new Date();
  const pieces: Piece[] = [];
  let next = 0;
  try {
    while (next < rows.length) {
      const values: unknown[] = [];
      let count = 0;
      for (let size = 0, sized = 0; next < rows.length && count < most && size < CHARACTERS_IN_STATEMENT; next++) {
        for (let i = 0; i < cells.length; i++) cells[i]!.sql.pushValues(rows[next]!.args, now, values);
        while (sized < values.length) size += sizeOf(values[sized++]);
        count++;
      }
      const reusable = count === most || count <= FEW_ROWS;
      pieces.push({ bound: { sql: like.textFor(count), values, columns: undefined, reusable }, count });
    }
  } catch (error) {
    throw placed(rows[next]!.path, error);
  }
  return pieces;
}

async function ofUnlikeRows(run: WriteRun, entity: Entity, rows: readonly NewRow[]): Promise<Piece[]> {
  const { driver } = run.planning;
  const shapes = [...new Set(rows.map(({ cells }) => cells))];
  const used = shapes.flat().map(({ column }) => column.databaseName);
  // With no value at all, the key's default stands for the row.
  const names = used.length > 0 ? [...new Set(used)] : [entity.primaryColumns[0]!.databaseName];
  const defaultOf = shapes.some(({ length }) => length < names.length) ? await defaultsOf(run, entity) : undefined;
  const layouts = new Map(
    shapes.map((cells) => [
      cells,
      names.map((name) => cells.find(({ column }) => column.databaseName === name)?.sql ?? defaultOf!(name)),
    ]),
  );
  const head = `${insertInto(run.planning, entity, names)} VALUES `;
  const now = new Date();
  const statements = [];
  for (let next = 0; next < rows.length;) {
    const values: unknown[] = [];
    let size = 0;
    const add = (value: unknown): string => {
      size += sizeOf(value);
      return driver.createParameter(`p${values.length}`, values.push(value) - 1);
    };
    const binder = { add, reusable: true };
    const tuples: string[] = [];
    while (next < rows.length && values.length < VALUES_IN_STATEMENT && size < CHARACTERS_IN_STATEMENT) {
      const { args, path, cells } = rows[next++]!;
      const written = about(path, () =>
        layouts.get(cells)!.map((cell) => (typeof cell === "string" ? cell : cell.write(args, binder, now))),
      );
      const tuple = `(${written.join(", ")})`;
      size += tuple.length;
      tuples.push(tuple);
    }
    const reusable = binder.reusable && tuples.length === 1;
    statements.push({
      bound: { sql: head + tuples.join(", "), values, columns: undefined, reusable },
      count: tuples.length,
    });
  }
  return statements;
}

/** What stands for a column that other rows of the statement give a value. */
async function defaultsOf(run: WriteRun, entity: Entity): Promise<(name: string) => string> {
  const sql = run.planning.dialect.writes.defaultsOf?.(entity.tableName);
  if (sql === undefined) return () => "DEFAULT";
  const defaults = new Map((await run.rawRows(sql, ["name", "dflt_value"])) as [string, string | null][]);
  return (name) => `(${defaults.get(name) ?? "NULL"})`;
}
