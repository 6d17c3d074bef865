import type { FieldTransformer } from "../../declaration/types";
import type { Column, Entity, Relation } from "./entity-model";
import type { ValueType } from "./value-type";

/** One use of a table in a query. */
export interface Source {
  readonly entity: Entity;
  /** Unique in the whole statement. */
  readonly alias: string;
  /** A `lookup` is not joined: each read of it is a subquery. It stands for a join that has no place to go. */
  readonly join: "inner" | "left" | "lookup";
  /** Whether a result row can lack this source. */
  readonly optional: boolean;
  /** The relation that leads here. `whole` says that no `on` narrows it. */
  readonly via?: { readonly parent: Source; readonly relation: Relation; readonly whole: boolean } | undefined;
  readonly on: Expr[];
}

export interface Order {
  readonly expr: Expr;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** A select statement. The first source is the from table, and its `on` is part of the where clause. */
export interface Query {
  distinct: boolean;
  select: Expr[];
  readonly sources: Source[];
  readonly where: Expr[];
  readonly groupBy: Expr[];
  readonly having: Expr[];
  orderBy: Order[];
}

export type Search = "contains" | "startsWith" | "endsWith";

/** A value that is bound when the statement runs. */
export interface Parameter {
  /** Which of the call's sets of values holds it: each fragment has its own. */
  readonly bag: number;
  readonly name: string;
  readonly type: ValueType;
  /** `presence` binds only whether the value is null. */
  readonly use: "compared" | "assigned" | "list" | "presence";
  /** The value was read from the database in exact form, and is not converted. */
  readonly exact?: boolean | undefined;
  /** Gives the value in place of a bag, in its stored form. `now` is one instant for the whole statement. */
  readonly supply?: ((now: Date) => unknown) | undefined;
  /** The value may be an entity, whose key has these columns. */
  readonly entityKey?: { readonly column: Column; readonly alone: boolean } | undefined;
  /** How a fraction becomes an integer without changing what the comparison matches. */
  readonly rounding?: "floor" | "ceil" | undefined;
  /**
   * A Date stands for several stored timestamps. `last` binds the last microsecond of its millisecond, and
   * `skipped` the time that reads as it although the clocks skipped it, or else the Date itself.
   */
  readonly instant?: "last" | "skipped" | undefined;
  /** Binds JSON in which the strings that long integers read as are those integers again. */
  readonly unquotes?: boolean | undefined;
  readonly search?: Search | undefined;
  /** The value is in a field's terms, and passes through its transformer first. */
  readonly transformer?: FieldTransformer | undefined;
  readonly error: (problem: string) => Error;
}

export type Operation =
  | "and"
  | "or"
  | "not"
  | "compare"
  | "compareExact"
  | "compareRows"
  | "isNull"
  | "inValues"
  | "inList"
  | "inQuery"
  | "exists"
  | "scalar"
  | "like"
  | "search"
  | "hasElement"
  | "case"
  | "arithmetic"
  | "divide"
  | "mod"
  | "negate"
  | "aggregate"
  | "tuple"
  | "cast"
  | "exact"
  | "asRead"
  | "readsAs"
  | "coalesce"
  | "nullif"
  | "concat"
  | "substring"
  | "trim"
  | "lower"
  | "upper"
  | "length"
  | "locate"
  | "abs"
  | "round"
  | "floor"
  | "ceiling"
  | "sqrt"
  | "extract"
  | "digest"
  /** What is at a path in JSON: as text with no quotes, as JSON text, and parsed. Each is null for JSON's null. */
  | "jsonText"
  | "jsonSource"
  | "jsonValue"
  | "byCodePoint"
  /** The text if it is a number below a size, or a date. Otherwise null. */
  | "numberText"
  | "dateText"
  | "native"
  | "sql";

interface Typed {
  readonly type: ValueType;
  /** Equal for equal expressions. */
  readonly key: string;
}

export type ColumnExpr = Typed & { readonly op: "column"; readonly source: Source; readonly column: Column };
export type ParameterExpr = Typed & { readonly op: "parameter"; readonly parameter: Parameter };
export type LiteralExpr = Typed & { readonly op: "literal"; readonly text: string; readonly quoted: boolean };
export type CallExpr = Typed & {
  readonly op: "call";
  readonly name: Operation;
  readonly args: readonly Expr[];
  /** The operator, unit, side or function name that the operation takes. */
  readonly detail: string;
};
export type SubqueryExpr = Typed & { readonly op: "subquery"; readonly query: Query };

/** An expression whose names and type are known. */
export type Expr = ColumnExpr | ParameterExpr | LiteralExpr | CallExpr | SubqueryExpr;
