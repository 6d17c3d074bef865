import { getOrCreate } from "../../support/objects";
import { BEGIN } from "./driver";

// A subclass of pg's own Query, which its pipeline mode accepts and its tracers know. It adds messages to the packet.

interface Wire {
  readonly stream: { readonly writable: boolean; write(bytes: Buffer): unknown };
  close(message: { type: "S"; name: string }): void;
  sync(): void;
}

interface Query {
  name: string | undefined;
  values: unknown[];
  portal: string;
  binary: boolean | undefined;
  _result: { rowAsArray: boolean; parseRow: unknown; _parseRowAsArray: unknown };
  requiresPreparation(): boolean;
  prepare(wire: Wire): void;
  _getRows(wire: Wire, rows: unknown): void;
  handleCommandComplete(tag: unknown, wire: Wire): void;
}

type QueryClass = new (text: string) => Query;

export interface Packet {
  readonly name: string | undefined;
  /** Statements for the server to forget first. Unlike DEALLOCATE, that cannot fail. */
  readonly closes: readonly string[];
  /**
   * What goes ahead of it: the transaction's own BEGIN, or a savepoint to bind in. Binding is where the server finds a
   * statement stale, which would abort the transaction. The savepoint is released before the statement runs, so it
   * never takes a transaction id.
   */
  readonly opens: "transaction" | "savepoint" | undefined;
}

export interface PacketQuery {
  /** Whether what it opens is open, and the statement has not succeeded. */
  readonly hasOpened: boolean;
}

type PacketQueryClass = new (sql: string, values: unknown[], packet: Packet) => PacketQuery;

const SHIELD = "toman_bind";
export const LEAVE_SAVEPOINT = `ROLLBACK TO SAVEPOINT ${SHIELD}; RELEASE SAVEPOINT ${SHIELD}`;

/** A message of the server's protocol. A string ends with a zero byte, and each number here is that many more. */
function message(type: string, ...parts: (string | number)[]): Buffer {
  const body = parts.map((part) => (typeof part === "string" ? `${part}\0` : "\0".repeat(part))).join("");
  const bytes = Buffer.from(`${type}\0\0\0\0${body}`);
  bytes.writeInt32BE(bytes.length - 1, 1);
  return bytes;
}

/** Parse, Bind and Execute, with no name and no values. */
function command(sql: string): Buffer {
  return Buffer.concat([message("P", "", sql, 2), message("B", "", "", 6), message("E", "", 4)]);
}

const OPENINGS = { transaction: command(BEGIN), savepoint: command(`SAVEPOINT ${SHIELD}`) };
const RELEASE_AND_RUN = Buffer.concat([
  command(`RELEASE SAVEPOINT ${SHIELD}`),
  message("E", SHIELD, 4),
  message("C", `P${SHIELD}`),
]);

function write({ stream }: Wire, bytes: Buffer): void {
  if (stream.writable) stream.write(bytes);
}

function extend(Base: QueryClass): PacketQueryClass {
  return class extends Base {
    private completed = 0;

    constructor(
      sql: string,
      values: unknown[],
      private readonly packet: Packet,
    ) {
      // pg copies an object of settings slowly.
      super(sql);
      this.name = packet.name;
      this.values = values;
      this._result.rowAsArray = true;
      this._result.parseRow = this._result._parseRowAsArray;
      if (packet.opens === "savepoint") this.portal = SHIELD;
    }

    get hasOpened(): boolean {
      return this.completed === 1;
    }

    override requiresPreparation(): boolean {
      return this.packet.opens !== undefined || super.requiresPreparation();
    }

    override prepare(wire: Wire): void {
      // Under pg's `binary` option, rows that come as arrays would be parsed to nonsense.
      this.binary = false;
      for (const name of this.packet.closes) wire.close({ type: "S", name });
      if (this.packet.opens) write(wire, OPENINGS[this.packet.opens]);
      super.prepare(wire);
    }

    override _getRows(wire: Wire, rows: unknown): void {
      if (this.packet.opens !== "savepoint") return super._getRows(wire, rows);
      write(wire, RELEASE_AND_RUN);
      wire.sync();
    }

    override handleCommandComplete(tag: unknown, wire: Wire): void {
      const { opens } = this.packet;
      if (!opens || ++this.completed > (opens === "savepoint" ? 2 : 1)) super.handleCommandComplete(tag, wire);
    }
  };
}

function isKnown(Base: QueryClass): boolean {
  const sample = new Base("") as Partial<Query>;
  const methods = [sample.prepare, sample._getRows, sample.handleCommandComplete, sample._result?._parseRowAsArray];
  return methods.every((method) => typeof method === "function");
}

const subclasses = new WeakMap<QueryClass, PacketQueryClass | null>();

/** Undefined for pg-native, and for a client that is not built as pg's is. */
export function packetQueryOf(client: object): PacketQueryClass | undefined {
  const Base = (client.constructor as { Query?: QueryClass }).Query;
  if (!Base || "native" in client) return undefined;
  return getOrCreate(subclasses, Base, () => (isKnown(Base) ? extend(Base) : null)) ?? undefined;
}
