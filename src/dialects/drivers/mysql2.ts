import type { EventEmitter } from "node:events";
import { BoundedCache } from "../../support/bounded-cache";
import { getOrCreate } from "../../support/objects";
import {
  codeOf,
  ROWS_IN_CHUNK,
  STATEMENTS_PER_CONNECTION,
  type BoundSql,
  type Driver,
  type Link,
  type Row,
  type Sink,
} from "./driver";

interface Options {
  readonly sql: string;
  readonly rowsAsArray: true;
  readonly nestTables: false;
  readonly timeout?: number | undefined;
}

interface Header {
  readonly affectedRows: number;
  readonly info?: string;
}

type Callback = (error: Error | null, result: Row[] | Header) => void;

interface Connection extends EventEmitter {
  execute(options: Options, values: unknown[], callback?: Callback): EventEmitter;
  query(options: Options, values: unknown[], callback?: Callback): EventEmitter;
  unprepare(options: Options): unknown;
  pause(): void;
  resume(): void;
  destroy(): void;
}

const MOST_PLACEHOLDERS = 65_535;
/** After an early exit, reading on costs less than a new connection up to about here. */
const MOST_ROWS_SKIPPED = 50_000;

// The driver's own cache is larger than the server's limit for all connections together.
const preparedByConnection = new WeakMap<Connection, BoundedCache<Options>>();

function preparedOn(connection: Connection): BoundedCache<Options> {
  return getOrCreate(
    preparedByConnection,
    connection,
    () => new BoundedCache(STATEMENTS_PER_CONNECTION, (options) => connection.unprepare(options)),
  );
}

/** MySQL refuses a row count that is bound as a double, which is how the driver binds every number. */
function withCountsAsText({ sql, values }: BoundSql): unknown[] {
  const counts = sql.endsWith(" LIMIT ? OFFSET ?") ? 2 : sql.endsWith(" LIMIT ?") || sql.endsWith(" OFFSET ?") ? 1 : 0;
  return counts === 0 ? values : values.map((value, i) => (i < values.length - counts ? value : String(value)));
}

function send(link: Link<Connection>, bound: BoundSql, timeout: number | undefined, callback?: Callback): EventEmitter {
  const { connection } = link;
  const options: Options = { sql: bound.sql, rowsAsArray: true, nestTables: false, timeout };
  if (!link.prepared || bound.values.length > MOST_PLACEHOLDERS)
    return connection.query(options, bound.values, callback);
  const prepared = preparedOn(connection);
  if (!prepared.get(bound.sql)) prepared.set(bound.sql, options);
  const command = connection.execute(options, withCountsAsText(bound), callback);
  return bound.reusable ? command : command.once("end", () => prepared.delete(bound.sql));
}

/** Without the FOUND_ROWS flag a row that keeps its values is not counted, but the message still has it first. */
function matchedRows({ affectedRows, info }: Header): number {
  return Math.max(affectedRows, Number(/\d+/.exec(info ?? "")?.[0] ?? 0));
}

export function mysql2(settings: { enableQueryTimeout?: boolean; maxQueryExecutionTime?: number }): Driver<Connection> {
  const timeout = settings.enableQueryTimeout ? settings.maxQueryExecutionTime : undefined;
  return {
    logsSlowFailures: true,
    execute: (link, bound) =>
      new Promise((resolve, reject) => {
        send(link, bound, timeout, (error, result) => {
          if (!error) return resolve(Array.isArray(result) ? result : matchedRows(result));
          // The pool does not know yet that the server has hung up.
          if (link.owned && ((error as { errno?: number }).errno === 1927 || codeOf(error) === "ER_SERVER_SHUTDOWN"))
            link.connection.destroy();
          reject(error);
        });
      }),

    stream: (link, bound, sink) => streamRows(link, send(link, bound, undefined), sink),
    rawResults: (outcome) => (typeof outcome === "number" ? { affectedRows: outcome } : outcome),
    discard: (connection) => connection.destroy(),
  };
}

function streamRows({ connection, owned, runner }: Link<Connection>, command: EventEmitter, sink: Sink): Promise<void> {
  return new Promise((resolve, reject) => {
    let chunk: Row[] = [];
    let skipped = -1;
    const settle = (error?: Error): void => {
      connection.removeListener("error", settle);
      if (error) return reject(error);
      resolve(Promise.resolve(skipped < 0 && sink(chunk, {})).then(() => undefined));
    };
    const proceed = (wanted: boolean): void => {
      if (!wanted) skipped = 0;
      connection.resume();
    };
    // With no callback, a lost connection is reported on the connection and not on the command.
    connection.on("error", settle);
    command.on("error", (error: Error) => {
      skipped = 0;
      settle(error);
    });
    command.on("end", () => settle());
    command.on("result", (row: Row) => {
      if (skipped >= 0) {
        if (++skipped === MOST_ROWS_SKIPPED && owned && !runner.isTransactionActive) {
          connection.destroy();
          settle();
        }
      } else if (chunk.push(row) === ROWS_IN_CHUNK) {
        const full = chunk;
        chunk = [];
        connection.pause();
        Promise.resolve(sink(full, {})).then(proceed, reject);
      }
    });
  });
}
