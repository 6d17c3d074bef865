import type { EventEmitter } from "node:events";
import { getOrCreate } from "../../support/objects";
import { codeOf, ROWS_IN_CHUNK, type BoundSql, type Driver, type Link, type Row, type Sink } from "./driver";
import { floatTrimmer, type Field } from "./float-digits";
import { holdingInstances } from "./held-instances";
import { PreparedStatements, type PreparingConnection } from "./mysql2-statements";
import { sparing, type TypeCast } from "./type-cast";

interface Options {
  readonly sql: string;
  readonly rowsAsArray: true;
  readonly nestTables: false;
  readonly timeout?: number | undefined;
  readonly typeCast?: TypeCast;
}

interface Header {
  readonly affectedRows: number;
  readonly info?: string;
}

type Callback = (error: Error | null, result: Row[] | Header, fields?: readonly Field[]) => void;

interface Command extends EventEmitter {
  /** The callback. Without one, rows are emitted and not collected. */
  onResult?: Callback | undefined;
}

interface Connection extends EventEmitter, PreparingConnection {
  readonly config: { readonly typeCast?: boolean | TypeCast; readonly queryFormat?: unknown };
  execute(options: Options, values: unknown[], callback: Callback): Command;
  query(options: Options, values: unknown[], callback: Callback): Command;
  pause(): void;
  resume(): void;
  destroy(): void;
}

const MOST_PLACEHOLDERS = 65_535;
/** After an early exit, reading on costs less than a new connection up to about here. */
const MOST_ROWS_SKIPPED = 50_000;

const NO_ROOM = "ER_MAX_PREPARED_STMT_COUNT_REACHED";
/** Errors that only a prepared statement meets, and before it has done anything. */
const NOT_AS_PREPARED = [NO_ROOM, "ER_UNSUPPORTED_PS", "ER_NEED_REPREPARE", "ER_UNKNOWN_STMT_HANDLER"];

const preparedByConnection = new WeakMap<Connection, PreparedStatements>();

function preparedOn(connection: Connection): PreparedStatements {
  return getOrCreate(preparedByConnection, connection, () => new PreparedStatements(connection));
}

/** A `typeCast` reads a value's text, which a prepared statement does not send, and `queryFormat` never sees one. */
function mayPrepare({ prepared, connection: { config } }: Link<Connection>, { values }: BoundSql): boolean {
  return prepared && config.typeCast === true && !config.queryFormat && values.length <= MOST_PLACEHOLDERS;
}

/** MySQL refuses a row count that is bound as a double, which is how the driver binds every number. */
function withCountsAsText({ sql, values }: BoundSql): unknown[] {
  const counts = sql.endsWith(" LIMIT ? OFFSET ?") ? 2 : sql.endsWith(" LIMIT ?") || sql.endsWith(" OFFSET ?") ? 1 : 0;
  return counts === 0 ? values : values.map((value, i) => (i < values.length - counts ? value : String(value)));
}

/** `onSent` is given each command, of which there are two where the server refuses the prepared one. */
function send(
  link: Link<Connection>,
  bound: BoundSql,
  timeout: number | undefined,
  callback: Callback,
  onSent?: (command: Command) => void,
): void {
  const { connection } = link;
  const { sql } = bound;
  const options: Options = { sql, rowsAsArray: true, nestTables: false, timeout };
  const prepared = mayPrepare(link, bound) ? preparedOn(connection) : undefined;
  const command = prepared?.send(options, () =>
    connection.execute(options, withCountsAsText(bound), (error, result, fields) => {
      const trim = floatTrimmer(fields, bound);
      if (trim && Array.isArray(result)) result.forEach(trim);
      if (!error || !NOT_AS_PREPARED.includes(codeOf(error))) return callback(error, result);
      if (codeOf(error) === NO_ROOM) prepared.makeRoom();
      else prepared.close(sql);
      const again = sendAsText(connection, options, bound, callback);
      onSent?.(again);
    }),
  );
  if (!bound.reusable) command?.once("end", () => prepared!.close(sql));
  const sent = command ?? sendAsText(connection, options, bound, callback);
  onSent?.(sent);
}

function sendAsText(connection: Connection, options: Options, bound: BoundSql, callback: Callback): Command {
  const { typeCast } = connection.config;
  const exact = bound.columns?.exact;
  const spares = typeof typeCast === "function" && exact?.length;
  return connection.query(
    spares ? { ...options, typeCast: sparing(exact, typeCast) } : options,
    bound.values,
    callback,
  );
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

    stream: (link, bound, sink) =>
      streamRows(link, bound, link.connection.config.typeCast === true ? sink : holdingInstances(sink)),
    rawResults: (outcome) => (typeof outcome === "number" ? { affectedRows: outcome } : outcome),
    discard: (connection) => connection.destroy(),
  };
}

function streamRows(link: Link<Connection>, bound: BoundSql, sink: Sink): Promise<void> {
  const { connection, owned, runner } = link;
  return new Promise((resolve, reject) => {
    let chunk: Row[] = [];
    let skipped = -1;
    let current: Command | undefined;
    let isSettled = false;
    const settle = (error: Error | null): void => {
      if (isSettled) return;
      isSettled = true;
      connection.removeListener("error", finish);
      if (!error) return resolve(Promise.resolve(skipped < 0 && sink(chunk, {})).then(() => undefined));
      skipped = 0;
      reject(error);
    };
    let onResult: Callback = settle;
    const finish = (error?: Error): void => {
      if (!isSettled) onResult(error ?? null, []);
    };
    const proceed = (wanted: boolean): void => {
      if (!wanted) skipped = 0;
      connection.resume();
    };
    const take = (row: Row): void => {
      if (skipped >= 0) {
        if (++skipped === MOST_ROWS_SKIPPED && owned && !runner.isTransactionActive) {
          connection.destroy();
          finish();
        }
      } else if (chunk.push(row) === ROWS_IN_CHUNK) {
        const full = chunk;
        chunk = [];
        connection.pause();
        Promise.resolve(sink(full, {})).then(proceed, reject);
      }
    };
    // With no callback, a lost connection is reported on the connection and not on the command.
    connection.on("error", finish);
    // A tracer ends its span in the callback that it has wrapped. That is taken off the command and called at the end.
    send(link, bound, undefined, settle, (command) => {
      current = command;
      onResult = command.onResult ?? settle;
      command.onResult = undefined;
      const end = (error?: Error): void => (command === current ? finish(error) : undefined);
      command.once("fields", (fields?: readonly Field[]) => {
        const trim = floatTrimmer(fields, bound);
        if (trim) command.prependListener("result", trim);
      });
      command.on("result", take).on("error", end).on("end", end);
    });
  });
}
