import type { Row, Sink } from "../../dialects/drivers/driver";
import { messageOf } from "../../errors/describe";
import { TOError } from "../../errors/errors";
import { Spool } from "./spool";

const CHUNKS_IN_MEMORY = 4;
/** How long a connection waits for a reader. */
const PATIENCE_MS = 100;

/**
 * Carries a stream's chunks from the connection to the reader. A reader that stalls may be waiting for
 * that very connection, so the rest of the rows then go to a file and the connection is given back.
 */
export class RowChannel {
  private readonly chunks: Row[][] = [];
  private spool: Spool | undefined;
  private revive: ((rows: Row[]) => Row[]) | undefined;
  private ended = false;
  private closed = false;
  private failure: { error: unknown } | undefined;
  private wakeReader: (() => void) | undefined;
  private wakeWriter: (() => void) | undefined;

  constructor(private patient: boolean) {}

  readonly sink: Sink = (rows, { atOnce, revive }) => {
    if (this.closed || this.failure) return false;
    this.revive = revive;
    const isFull = this.spool !== undefined || this.chunks.length >= CHUNKS_IN_MEMORY;
    if (isFull && this.patient && !atOnce) return this.waitForReader().then(() => this.sink(rows, { revive }));
    if (isFull) this.spill(rows);
    else this.chunks.push(rows);
    this.wakeReader?.();
    return !this.failure;
  };

  end(failure?: { error: unknown }): void {
    this.ended = true;
    this.failure ??= failure;
    this.wakeReader?.();
  }

  /** Undefined at the end. */
  async read(): Promise<Row[] | undefined> {
    for (;;) {
      const rows = this.chunks.shift() ?? (this.spool?.length ? this.spool.shift() : undefined);
      this.wakeWriter?.();
      if (rows) return this.revive ? this.revive(rows) : rows;
      if (this.failure) throw this.failure.error;
      if (this.ended) return undefined;
      await new Promise<void>((wake) => (this.wakeReader = wake));
    }
  }

  close(): void {
    this.closed = true;
    this.wakeWriter?.();
    this.spool?.close();
  }

  private spill(rows: Row[]): void {
    try {
      (this.spool ??= new Spool()).push(rows);
    } catch (cause) {
      this.failure = {
        error: new TOError(
          `stream() could not write its temporary file: ${messageOf(cause)}. Point TMPDIR at a writable folder.`,
          { cause },
        ),
      };
    }
  }

  private waitForReader(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        this.patient = false;
        resolve();
      }, PATIENCE_MS);
      this.wakeWriter = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}
