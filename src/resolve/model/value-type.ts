import { convertingColumn, mayBeNull, type Column } from "./entity-model";

/** `other` is a column type that toman passes through; `unknown` is a value whose type it cannot know. */
export type Kind =
  | "integer"
  | "decimal"
  | "float"
  | "string"
  | "enum"
  | "uuid"
  | "boolean"
  | "date"
  | "time"
  | "timestamp"
  | "json"
  | "array"
  | "binary"
  | "other"
  | "unknown";

export interface ValueType {
  readonly kind: Kind;
  readonly nullable: boolean;
  /** Values convert as this column's do. */
  readonly column?: Column | undefined;
  /** A decimal's digits after the point, where known. */
  readonly scale?: number | undefined;
  /** The text of a value in JSON, which may have been a number or a boolean. */
  readonly isJsonText?: boolean | undefined;
}

const TYPE_NAMES: Partial<Record<Kind, string>> = {
  integer: "Number,int,int2,int4,int8,int64,integer,tinyint,smallint,mediumint,bigint,unsigned big int,year",
  decimal: "decimal,numeric,dec,fixed,number",
  float: "float,float4,float8,float64,real,double,double precision",
  string:
    "String,string,varchar,character varying,varying character,char,character,nchar,nvarchar,national char,national varchar," +
    "native character,varchar2,nvarchar2,text,tinytext,mediumtext,longtext,ntext,citext,clob",
  enum: "enum,simple-enum",
  uuid: "uuid,uniqueidentifier",
  boolean: "Boolean,boolean,bool",
  date: "date",
  time: "time,timetz,time with time zone,time without time zone",
  timestamp: "Date,datetime,datetime2,timestamp,timestamptz,timestamp with time zone,timestamp without time zone",
  json: "json,jsonb,simple-json",
  array: "simple-array,set",
  binary: "Buffer,Uint8Array,bytea,blob,tinyblob,mediumblob,longblob,binary,varbinary",
  unknown: ",Object",
};

const KIND_BY_TYPE_NAME = new Map(
  Object.entries(TYPE_NAMES).flatMap(([kind, names]) => names.split(",").map((name) => [name, kind as Kind] as const)),
);

export function typeName(column: Column): string {
  return typeof column.type === "function" ? column.type.name : (column.type ?? "");
}

/** The kind of a column's value, or of one element where it holds an array. */
export function elementKind(column: Column): Kind {
  return kindOfTypeName(typeName(column));
}

export function kindOfTypeName(name: string): Kind {
  return KIND_BY_TYPE_NAME.get(name) ?? "other";
}

export function typeOfColumn(declared: Column, optional = false): ValueType {
  const column = convertingColumn(declared);
  const kind = column.isArray ? "array" : elementKind(column);
  const scale = kind === "decimal" ? (column.scale ?? undefined) : undefined;
  return { kind, nullable: optional || mayBeNull(declared), column, scale };
}

export function isBigint(column: Column): boolean {
  return ["bigint", "int8", "int64", "unsigned big int"].includes(typeName(column));
}

/** The least and greatest value that an integer column can hold. */
export function integerRange(column: Column): readonly [bigint, bigint] {
  const narrow: Record<string, bigint> = { tinyint: 8n, smallint: 16n, int2: 16n, mediumint: 24n };
  const bits = isBigint(column) ? 64n : (narrow[typeName(column)] ?? 32n);
  return column.unsigned ? [0n, 2n ** bits - 1n] : [-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n];
}

export function isNumeric(kind: Kind): boolean {
  return kind === "integer" || kind === "decimal" || kind === "float";
}

export function isTextual(kind: Kind): boolean {
  return kind === "string" || kind === "enum" || kind === "uuid";
}

/** Whether the value is a member of an enum of numbers, or the text of one. */
export function isNumericEnum({ kind, column }: ValueType): boolean {
  return (
    isTextual(kind) &&
    !!column?.enum &&
    elementKind(column) === "enum" &&
    column.enum.every((member) => typeof member === "number")
  );
}

export function isDated(kind: Kind): boolean {
  return kind === "date" || kind === "timestamp";
}

const UNORDERED_TYPES = new Set(
  (
    "xml,point,line,lseg,box,path,polygon,circle,geometry,geography," +
    "linestring,multipoint,multilinestring,multipolygon,geometrycollection"
  ).split(","),
);

/** Whether every database can compare, sort and group the type's values. */
export function isComparable({ kind, column }: ValueType): boolean {
  return kind !== "json" && !(column && UNORDERED_TYPES.has(typeName(column)));
}

/** Names a type that is not comparable. */
export function describeUnordered({ kind, column }: ValueType): string {
  return kind === "json" ? "JSON" : typeName(column!);
}

const KIND_PHRASES: Record<Kind, string> = {
  integer: "an integer",
  decimal: "a decimal",
  float: "a number",
  string: "a string",
  enum: "an enum",
  uuid: "a UUID",
  boolean: "a boolean",
  date: "a date",
  time: "a time",
  timestamp: "a timestamp",
  json: "JSON",
  array: "an array",
  binary: "binary data",
  other: "a database-specific value",
  unknown: "a value",
};

export function describeKind(kind: Kind): string {
  return KIND_PHRASES[kind];
}

export function isTimestampArray({ column }: ValueType): boolean {
  return !!column?.isArray && elementKind(column) === "timestamp";
}
