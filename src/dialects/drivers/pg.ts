import { getOrCreate } from "../../support/objects";
import {
  BEGIN,
  codeOf,
  ROWS_IN_CHUNK,
  type BoundSql,
  type Driver,
  type Link,
  type Outcome,
  type Row,
  type Sink,
} from "./driver";
import { holdingInstances } from "./held-instances";
import { OwedBegin } from "./pg-begin";
import { LEAVE_SAVEPOINT, packetQueryOf } from "./pg-query";
import { NamedStatements, newName } from "./pg-statements";
import { isInTransaction, knownTransactionState } from "./transaction-state";

interface Result {
  readonly rows: Row[];
  readonly rowCount: number | null;
  readonly fields: readonly { readonly dataTypeID: number }[];
}

type Callback = (error: Error | null, result: Result) => void;

interface Client {
  query(config: object | string): Promise<Result>;
  query(query: object, callback: Callback): void;
  query(config: object, values: unknown[], callback: Callback): void;
  end(): Promise<void>;
  getTypeParser(oid: number, format: "text"): (text: string) => unknown;
  readonly connection?: { readonly parsedStatements?: Record<string, string> };
  /** Only a client of pg-native has these. */
  readonly native?: object;
  readonly namedQueries?: Record<string, string>;
}

/**
 * The errors of a statement that was prepared before a migration or a DISCARD ALL: its result has changed (0A), a value
 * or column no longer suits a parameter's old type (22, 42), that type is dropped (XX000), or the statement is (26).
 */
const STALE = /^(0A|22|26|42|XX000)/;

/** Plain SQL has ended a transaction that TypeORM still counts. */
const NO_TRANSACTION = "25P01";

const AS_TEXT = { getTypeParser: () => (text: string) => text };

/** What toman keeps for one connection. */
interface Kept {
  readonly statements: NamedStatements;
  readonly Query: ReturnType<typeof packetQueryOf>;
}

const keptByClient = new WeakMap<Client, Kept>();
const NONE: readonly string[] = [];

function keptFor(client: Client): Kept {
  return (
    keptByClient.get(client) ??
    getOrCreate(keptByClient, client, () => ({ statements: new NamedStatements(), Query: packetQueryOf(client) }))
  );
}

/** Takes the dropped names that the server was given out of pg's own record. */
function takeDropped(client: Client, { dropped }: NamedStatements): string[] {
  const parsed = client.connection?.parsedStatements ?? client.namedQueries;
  return dropped.splice(0).filter((name) => !parsed || (parsed[name] !== undefined && delete parsed[name]));
}

async function deallocate(client: Client, names: readonly string[]): Promise<void> {
  // A failure here means that the statement is gone already, or that the next query will fail too.
  for (const name of names) await client.query(`DEALLOCATE ${name}`).catch(() => undefined);
}

function discard(client: Client): void {
  client.end().catch(() => undefined);
}

/**
 * A named statement keeps its parameters' first types. After a column goes from timestamp to timestamptz, it would
 * drop a date's offset and give no error.
 */
function holdsDate(value: unknown): boolean {
  return value instanceof Date || (Array.isArray(value) && value.some(holdsDate));
}

/** Whether other values may want another plan. Changes and finds go by a key. */
function dependsOnValues({ columns, values }: BoundSql): boolean {
  return columns !== undefined && !columns.byKey && !columns.isChange && values.length > 0;
}

function execute(link: Link<Client>, bound: BoundSql): Promise<Outcome> {
  const { connection: client, runner } = link;
  const { sql, values, columns } = bound;
  const owed = runner.isTransactionActive ? OwedBegin.of(runner) : undefined;
  if (owed?.sending) return owed.sending.then(() => execute(link, bound));
  const { statements, Query } = keptFor(client);
  const inTransaction = knownTransactionState(link);
  // In a transaction, only a savepoint or its very start lets a stale statement be tried again. One that plain SQL
  // began has no guard, so its owner's next statement could come between the failure and the undoing.
  const mayRetry = inTransaction === false || (inTransaction && Query && runner.isTransactionActive);
  const statement = link.prepared && bound.reusable && mayRetry && !holdsDate(values) ? statements.use(sql) : undefined;
  const name = statement?.name;
  const mayBeStale = statement !== undefined && statement.runs > 1;
  const closes = statement && statements.dropped.length > 0 ? takeDropped(client, statements) : NONE;
  const start = performance.now();
  const begins = owed?.take() ?? false;
  const opens = begins ? "transaction" : mayBeStale && inTransaction ? "savepoint" : undefined;
  const query = Query && new Query(sql, values, { name, closes, opens });

  return new Promise((resolve, reject) => {
    const callback: Callback = (error, result) => {
      statement?.noteTime(performance.now() - start, dependsOnValues(bound));
      if (!error) return resolve(columns ? result.rows : (result.rowCount ?? 0));
      const code = codeOf(error);
      // The pool does not know yet that the server has hung up.
      if (code.startsWith("57P") && link.owned) discard(client);
      if (begins && !query!.hasOpened) owed!.giveBack();
      if (opens === "savepoint" && code === NO_TRANSACTION)
        return resolve(execute(link, { ...bound, reusable: false }));
      const isStale = mayBeStale && STALE.test(code) && (!opens || query!.hasOpened);
      // A name whose first run failed may not have been parsed.
      if (isStale || (statement && !mayBeStale)) statements.forget(sql);
      if (!isStale) return reject(error);
      resolve(opens ? undoAndRetry(link, bound, begins, error) : execute(link, bound));
    };
    const send = (): void => client.query({ name, text: sql, rowMode: "array" }, values, callback);
    if (query) client.query(query, callback);
    else if (closes.length === 0) send();
    else deallocate(client, closes).then(send).catch(reject);
  });
}

async function undoAndRetry(link: Link<Client>, bound: BoundSql, isFirst: boolean, error: Error): Promise<Outcome> {
  await link.connection.query(isFirst ? `ROLLBACK; ${BEGIN}` : LEAVE_SAVEPOINT).catch(() => Promise.reject(error));
  return execute(link, bound);
}

/** Takes the results of FETCH, whose values stay text until they are read. */
function chunkTaker(client: Client, sink: Sink): (result: Result) => ReturnType<Sink> {
  // pg-native ignores a query's own parsers, so its values are parsed already.
  if (client.native) {
    const take = holdingInstances(sink);
    return ({ rows }) => take(rows, {});
  }
  return ({ rows, fields }) => {
    const parsers = fields.map(({ dataTypeID }) => client.getTypeParser(dataTypeID, "text"));
    const revive = (texts: Row[]): Row[] =>
      texts.map((row) => row.map((text, i) => (text === null ? null : parsers[i]!(text as string))));
    return sink(rows, { revive });
  };
}

export const pg: Driver<Client> = {
  execute,
  discard,
  deferBegin: ({ connection, runner }) =>
    keptFor(connection).Query !== undefined && OwedBegin.on(runner, () => connection.query(BEGIN)),

  async stream(link, { sql, values }, sink) {
    const client = link.connection;
    const cursor = newName();
    const take = chunkTaker(client, sink);
    await OwedBegin.of(link.runner)?.send();
    // A cursor lives in a transaction.
    const isOwnTransaction = !(await isInTransaction(link));
    try {
      if (isOwnTransaction) await client.query("BEGIN");
      await client.query({ text: `DECLARE ${cursor} NO SCROLL CURSOR FOR ${sql}`, values });
      for (let more = true; more;) {
        const result = await client.query({
          text: `FETCH ${ROWS_IN_CHUNK} FROM ${cursor}`,
          rowMode: "array",
          types: AS_TEXT,
        });
        more = (await take(result)) && result.rows.length === ROWS_IN_CHUNK;
      }
      await client.query(isOwnTransaction ? "COMMIT" : `CLOSE ${cursor}`);
    } catch (error) {
      if (isOwnTransaction) await client.query("ROLLBACK").catch(() => discard(client));
      throw error;
    }
  },

  rawResults: (outcome, { sql }) => ({
    command: sql.slice(0, sql.indexOf(" ")),
    rows: typeof outcome === "number" ? [] : outcome,
    rowCount: typeof outcome === "number" ? outcome : outcome.length,
  }),
};
