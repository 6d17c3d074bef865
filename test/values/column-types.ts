import fc from "fast-check";
import type { EntitySchemaColumnOptions } from "typeorm";
import type { DatabaseKind } from "../support";
import * as any from "./arbitraries";

export interface ColumnCase {
  options: EntitySchemaColumnOptions;
  values: fc.Arbitrary<unknown>;
  /** False where the database's own `=` is missing, or does not match the value that it printed. */
  comparable: boolean;
}

function column(
  type: EntitySchemaColumnOptions["type"],
  values: fc.Arbitrary<unknown>,
  { comparable = true, ...options }: Partial<EntitySchemaColumnOptions> & { comparable?: boolean } = {},
): ColumnCase {
  return { options: { type, nullable: true, ...options }, values, comparable };
}

const colours = ["red", "dark green", "blue"];
const levels = [0, 5, 10];
const colour = fc.constantFrom(...colours);
const level = fc.constantFrom(...levels);
const point = fc.tuple(any.float, any.float).map(([x, y]) => `(${x},${y})`);
const few = <T>(values: fc.Arbitrary<T>) => fc.array(values, { maxLength: 3 });

const wrapped = {
  from: (n: number | null) => (n === null ? null : { n }),
  to: (it?: { n: number } | null) => it && it.n,
};
const doubled = { from: (n: number | null) => n && n / 2, to: (n?: number | null) => n && n * 2 };
// find() runs a transformer on null too.
const nullAsNone = {
  from: (it: string | null) => it ?? "NONE",
  to: (it?: string | null) => (it === "NONE" ? null : it),
};

const everywhere = {
  number: column(Number, any.integer(32)),
  string: column(String, any.text),
  booleanClass: column(Boolean, fc.boolean()),
  dateClass: column(Date, any.instant),
  smallint: column("smallint", any.integer(16)),
  integer: column("integer", any.integer(32)),
  double: column("double precision", any.double),
  varchar: column("varchar", any.text, { length: 100 }),
  text: column("text", any.text),
  boolean: column("boolean", fc.boolean()),
  date: column("date", any.day),
  time: column("time", any.time),
  json: column("json", any.json, { comparable: false }),
  simpleArray: column("simple-array", few(any.word)),
  simpleJson: column("simple-json", any.json, { comparable: false }),
  simpleEnum: column("simple-enum", colour, { enum: colours }),
  simpleNumericEnum: column("simple-enum", level, { enum: levels }),
  transformed: column(
    "integer",
    any.integer(16).map((n) => ({ n })),
    { transformer: [wrapped, doubled] },
  ),
  transformedNull: column("text", any.word, { transformer: nullAsNone, comparable: false }),
};

const onServers = {
  bigint: column("bigint", any.bigint),
  decimal: column("decimal", any.decimal(20), { precision: 24, scale: 4 }),
  char: column("char", any.word, { length: 8 }),
  uuid: column("uuid", fc.uuid({ version: 4 })),
  enum: column("enum", colour, { enum: colours }),
  numericEnum: column("enum", level, { enum: levels }),
  timestamp: column("timestamp", any.instant),
  timestamp3: column("timestamp", any.instant, { precision: 3 }),
  time6: column("time", any.preciseTime, { precision: 6 }),
};

export const columnTypes: Record<DatabaseKind, Record<string, ColumnCase>> = {
  sqlite: {
    ...everywhere,
    // Past 2^53 find() rounds and toman does not, which has a test of its own.
    bigint: column("bigint", fc.maxSafeInteger()),
    decimal: column("decimal", any.decimal(8), { precision: 12, scale: 4 }),
    real: column("real", any.float),
    uuid: column("uuid", fc.uuid()),
    blob: column("blob", any.bytes(0, 16)),
    datetime: column("datetime", any.instant),
  },
  postgres: {
    ...everywhere,
    ...onServers,
    real: column("real", any.float),
    money: column("money", any.decimal(6)),
    bytea: column("bytea", any.bytes(0, 16)),
    bit: column("bit", fc.stringMatching(/^[01]{4}$/), { length: 4 }),
    jsonb: column("jsonb", any.json),
    timestamptz: column("timestamptz", any.instant),
    timetz: column(
      "timetz",
      fc.tuple(any.time, fc.constantFrom("+00", "+05:30", "-08")).map((parts) => parts.join("")),
    ),
    interval: column(
      "interval",
      fc.tuple(fc.nat(400), any.time).map(([days, time]) => `${days} days ${time}`),
    ),
    inet: column("inet", fc.ipV4()),
    // Stored from text, because TypeORM 0.3 cannot write the objects that it reads.
    point: column("point", point, { comparable: false }),
    circle: column(
      "circle",
      fc.tuple(point, fc.nat(1000)).map(([centre, radius]) => `<${centre},${radius}>`),
      { comparable: false },
    ),
    integerArray: column("integer", few(any.integer(32)), { array: true }),
    bigintArray: column("bigint", few(any.bigint), { array: true }),
    textArray: column("text", few(any.text), { array: true }),
    enumArray: column("enum", few(colour), { enum: colours, array: true }),
    numericEnumArray: column("enum", few(level), { enum: levels, array: true }),
  },
  mysql: {
    ...everywhere,
    ...onServers,
    tinyint: column("tinyint", any.integer(8)),
    unsigned: column("int", fc.integer({ min: 0, max: 2 ** 32 - 1 }), { unsigned: true }),
    unsignedBigint: column("bigint", fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }).map(String), { unsigned: true }),
    float: column("float", any.float, { comparable: false }),
    bit: column(
      "bit",
      fc.nat(1).map((n) => Buffer.from([n])),
    ),
    bit16: column("bit", any.bytes(2, 2), { precision: 16 }),
    year: column("year", fc.integer({ min: 1901, max: 2155 })),
    datetime: column("datetime", any.instant),
    datetime6: column("datetime", any.instant, { precision: 6 }),
    set: column("set", fc.subarray(colours), { enum: colours }),
    binary: column("binary", any.bytes(4, 4), { length: 4 }),
    varbinary: column("varbinary", any.bytes(0, 16), { length: 16 }),
    blob: column("blob", any.bytes(0, 16)),
  },
};
