import fc from "fast-check";
import type { EntitySchemaColumnOptions } from "typeorm";
import type { DatabaseKind } from "../support";
import { testSeed } from "../support/seed";
import * as any from "./arbitraries";

/** A column, and values for it as SQL's own text, so that no driver has a hand in storing them. */
export interface StoredCase {
  options: EntitySchemaColumnOptions;
  texts: string[];
  filters: boolean;
}

const seed = testSeed();
export const ROWS = 14;

/** The edges come first, and seeded values fill the other rows. */
function column(
  type: EntitySchemaColumnOptions["type"],
  edges: string[],
  others: fc.Arbitrary<unknown> = fc.constantFrom(...edges),
  { filters = true, ...options }: Partial<EntitySchemaColumnOptions> & { filters?: boolean; utc?: boolean } = {},
): StoredCase {
  const texts = [...edges, ...fc.sample(others, { seed, numRuns: ROWS - edges.length }).map(String)];
  return { options: { type, nullable: true, ...options }, texts, filters };
}

const days = ["0001-01-01", "0099-12-31", "1883-11-18", "2018-11-04", "9999-12-31"];
// The second and third are skipped in New York and on Lord Howe Island, and the fourth comes twice in New York.
const seconds = [
  "0001-01-01 00:00:00",
  "2024-03-10 02:30:00",
  "2024-10-06 02:15:00",
  "2024-11-03 01:59:59",
  "1850-06-01 12:00:00",
  "9999-12-31 23:59:59",
];
const microseconds = seconds.map((second, i) => `${second}.${i % 2 ? "999999" : "000501"}`);
const second = fc.tuple(any.day, any.time).map((parts) => parts.join(" "));
const microsecond = fc.tuple(any.day, any.preciseTime).map((parts) => parts.join(" "));
const json = any.json.map((value) => JSON.stringify(value));
const jsonEdges = ['"123"', '"true"', '"{\\"a\\":1}"', "null", '{ "b": [1, 2], "a": "x y" }', "123"];
const longNumbers = ['{"id":9007199254740993,"9007199254740993":[-12345678901234567, "x"]}', "9007199254740993"];
const spellings = ['{"n":1.0,"e":1E2,"d":0.10000000000000000001}', '["\\u00e9\\/\\ud83d\\ude00",9007199254740993]'];
const labels = ["a,b", "c", 'say "hi"', "NULL", "{x}"];
const same = (value: unknown) => value;
const orNull = (convert: (value: any) => unknown) => (value: unknown) => (value === null ? null : convert(value));
const through = (from: (value: any) => unknown, to: (value: any) => unknown = same) => ({
  transformer: { from: orNull(from), to: orNull(to) },
});

const everywhere = {
  day: column("date", days, any.day),
  utcDay: column("date", days, any.day, { utc: true }),
  utcMidnight: column(
    "date",
    days.slice(2),
    any.day,
    through((day) => new Date(day)),
  ),
  isoMidnight: column(
    "date",
    days.slice(2, 4),
    any.day,
    through(
      (day) => new Date(`${day}T00:00`),
      (date) => date.toISOString(),
    ),
  ),
  time: column("time", ["00:00:00"], any.time),
  text: column("text", ["", "123"], any.word),
  json: column("json", jsonEdges, json, { filters: false }),
  simpleJson: column("simple-json", jsonEdges, json, { filters: false }),
  rank: column("simple-enum", ["0", "2", "10", "-1"], undefined, { enum: [0, 2, 10, -1] }),
  half: column("simple-enum", ["1", "1.5"], undefined, { enum: [1, 1.5] }),
  cents: column(
    "integer",
    ["1999", "7", "-1999"],
    any.integer(24),
    through(
      (cents) => cents / 100,
      (price) => price * 100,
    ),
  ),
  flag: column("smallint", ["0", "1"], undefined, through(Boolean)),
  zeroForNull: column("integer", ["0", "5"], undefined, { transformer: { from: Number, to: same }, filters: false }),
  double: column("double precision", ["0.1"], any.float),
};

const onServers = {
  bigint: column("bigint", [], any.bigint),
  parsedDecimal: column("decimal", [], any.decimal(19), {
    precision: 24,
    scale: 4,
    filters: false,
    ...through(Number),
  }),
};

export const storedTexts: Record<DatabaseKind, Record<string, StoredCase>> = {
  sqlite: {
    ...everywhere,
    second: column("datetime", seconds, second),
    microsecond: column("datetime", microseconds, microsecond),
    iso: column("datetime", ["2024-05-17T09:30:00.123Z", "2024-05-17T09:30:00+02:00"], second, { filters: false }),
    isoDay: column(
      "date",
      ["2024-05-17T00:00:00.000Z"],
      any.day,
      through(
        (text) => new Date(text),
        (date) => date.toISOString(),
      ),
    ),
    boolean: column("boolean", ["0", "1", "2"], undefined, { filters: false }),
    longJson: column("json", ['{"id":12345678901234567890,"n":1.0,"s":"\\u00e9"}'], json, { filters: false }),
  },
  postgres: {
    ...everywhere,
    ...onServers,
    farDay: column("date", ["infinity", "-infinity", "0044-03-15 BC", "12345-01-01"]),
    second: column("timestamp", [...seconds, "infinity"], second, { precision: 0 }),
    microsecond: column("timestamp", [...microseconds, "0044-03-15 12:00:00.000001 BC"], microsecond),
    zoned: column("timestamptz", [...microseconds, "-infinity", "2024-11-03 05:59:59.9995Z"], microsecond),
    zonedArray: column("timestamptz", ['{"1850-06-01 12:00:00Z",NULL}'], undefined, { array: true, filters: false }),
    fineArray: column(
      "timestamp",
      [
        '{"2024-05-17 09:30:00.123999","2024-03-10 02:30:00","2024-10-06 02:15:00",NULL}',
        '{{"2024-05-17 09:30:00.000001"}}',
        "{}",
      ],
      undefined,
      { array: true, filters: false },
    ),
    fineZonedArray: column("timestamptz", ['{"2024-05-17 09:30:00.999999Z"}'], undefined, {
      array: true,
      filters: false,
    }),
    jsonb: column("jsonb", [...jsonEdges, '{"n":1.50}', ...longNumbers, ...spellings], json, { filters: false }),
    longJson: column("json", [...longNumbers, ...spellings], json, { filters: false }),
    longSimpleJson: column("simple-json", [...longNumbers, ...spellings], json, { filters: false }),
    jsonbArray: column("jsonb", ['{"{\\"a\\": 1}","[1]"}', "{}"], undefined, { array: true, filters: false }),
    real: column("real", ["1.2345678"], any.float),
    labels: column("enum", ['{"a,b",c}', '{"say \\"hi\\"","NULL",NULL,"{x}"}', "{}"], undefined, {
      enum: labels,
      array: true,
      filters: false,
    }),
  },
  mysql: {
    ...everywhere,
    ...onServers,
    zeroDay: column("date", ["0000-00-00", "1990-05-00"], any.day),
    second: column("datetime", [...seconds, "0000-00-00 00:00:00"], second),
    microsecond: column("datetime", [...microseconds, "0000-00-00 00:00:00"], microsecond, { precision: 6 }),
    stamp: column("timestamp", [...microseconds.slice(1, 4), "0000-00-00 00:00:00"], microsecond, { precision: 6 }),
    longJson: column("json", longNumbers, json, { filters: false }),
    float: column("float", ["1.1", "1.2345678", "16777216"], any.float),
    boolean: column("boolean", ["0", "1", "2"], undefined, { filters: false }),
    decimal: column("decimal", [], any.decimal(19), { precision: 24, scale: 4, filters: false }),
  },
};
