import { randomBytes } from "node:crypto";
import { BoundedCache } from "../../support/bounded-cache";
import { getOrCreate } from "../../support/objects";
import {
  codeOf,
  ROWS_IN_CHUNK,
  STATEMENTS_PER_CONNECTION,
  type BoundSql,
  type Driver,
  type Link,
  type Outcome,
  type Row,
  type Sink,
} from "./driver";
import { holdingInstances } from "./held-instances";
import { isInTransaction, mayBeInTransaction } from "./transaction-state";

interface Result {
  readonly rows: Row[];
  readonly rowCount: number | null;
  readonly fields: readonly { readonly dataTypeID: number }[];
}

interface Client {
  query(config: object | string): Promise<Result>;
  query(config: object, values: unknown[], callback: (error: Error | null, result: Result) => void): void;
  end(): Promise<void>;
  getTypeParser(oid: number, format: "text"): (text: string) => unknown;
  readonly connection?: { readonly parsedStatements?: Record<string, string> };
  /** Only a client of pg-native has these. */
  readonly native?: object;
  readonly namedQueries?: Record<string, string>;
}

// Several copies of toman may share a connection, and several processes a pooled server connection.
const PREFIX = `toman_${randomBytes(4).toString("hex")}_`;
let namesGiven = 0;

/**
 * The errors of a statement that was prepared before a migration or a DISCARD ALL: its result has changed (0A), a value
 * or column no longer suits a parameter's old type (22, 42), that type is dropped (XX000), or the statement is (26).
 */
const STALE = /^(0A|22|26|42|XX000)/;

const AS_TEXT = { getTypeParser: () => (text: string) => text };

/** The named statements of one connection. */
class Prepared {
  readonly dropped: string[] = [];
  readonly names = new BoundedCache<string>(STATEMENTS_PER_CONNECTION, (name) => this.dropped.push(name));

  async deallocate(client: Client): Promise<void> {
    for (const name of this.dropped.splice(0)) {
      const parsed = client.connection?.parsedStatements ?? client.namedQueries;
      if (parsed && !parsed[name]) continue;
      delete parsed?.[name];
      // A failure here means that the statement is gone already, or that the next query will fail too.
      await client.query(`DEALLOCATE ${name}`).catch(() => undefined);
    }
  }
}

const preparedByClient = new WeakMap<Client, Prepared>();
const createPrepared = (): Prepared => new Prepared();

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

function execute(link: Link<Client>, bound: BoundSql): Promise<Outcome> {
  const client = link.connection;
  const { sql, values } = bound;
  // A stale statement would abort the transaction, where it could not be tried again.
  const prepared =
    link.prepared && bound.reusable && !mayBeInTransaction(link) && !holdsDate(values)
      ? getOrCreate(preparedByClient, client, createPrepared)
      : undefined;
  const known = prepared?.names.get(sql);
  const name = known ?? prepared?.names.set(sql, PREFIX + namesGiven++);
  if (!prepared?.dropped.length) return send(link, bound, name, known ? prepared : undefined);
  return prepared.deallocate(client).then(() => send(link, bound, name, known ? prepared : undefined));
}

/** `knownTo` is given where an earlier call named the statement. Only then can it be stale, and worth another try. */
function send(link: Link<Client>, bound: BoundSql, name?: string, knownTo?: Prepared): Promise<Outcome> {
  const client = link.connection;
  const { sql, values, columns } = bound;
  return new Promise((resolve, reject) => {
    // The driver copies the first argument's properties slowly, so it gets as few as can be.
    client.query({ name, text: sql, rowMode: "array" }, values, (error, result) => {
      if (!error) return resolve(columns ? result.rows : (result.rowCount ?? 0));
      // The pool does not know yet that the server has hung up.
      if (codeOf(error).startsWith("57P") && link.owned) discard(client);
      if (!knownTo || !STALE.test(codeOf(error))) return reject(error);
      knownTo.names.delete(sql);
      resolve(execute(link, bound));
    });
  });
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

  async stream(link, { sql, values }, sink) {
    const client = link.connection;
    const cursor = PREFIX + namesGiven++;
    const take = chunkTaker(client, sink);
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
