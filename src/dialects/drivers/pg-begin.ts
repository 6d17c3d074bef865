import { QueryFailedError, type QueryRunner } from "typeorm";
import { BEGIN } from "./driver";

const OWED = Symbol("the BEGIN that toman owes");

type Runner = QueryRunner & { [OWED]?: OwedBegin };

/**
 * A BEGIN that waits for the packet of toman's first statement, which saves a round trip. Anyone else has to ask the
 * runner for the connection, and it is sent then. It stays owed until it has succeeded, so that no statement can run
 * outside the transaction.
 */
export class OwedBegin {
  /** Present while it is on its way by itself. */
  sending: Promise<void> | undefined;
  private isOwed = true;

  private constructor(private readonly begin: () => Promise<unknown>) {}

  static on(runner: Runner, begin: () => Promise<unknown>): true {
    const owed = (runner[OWED] = new OwedBegin(begin));
    const connect = runner.connect.bind(runner);
    runner.connect = () => owed.send()?.then(connect) ?? connect();
    return true;
  }

  static of(runner: Runner): OwedBegin | undefined {
    return runner[OWED];
  }

  /** Whether it falls to the caller to send it. */
  take(): boolean {
    const { isOwed } = this;
    this.isOwed = false;
    return isOwed;
  }

  giveBack(): void {
    this.isOwed = true;
  }

  send(): Promise<void> | undefined {
    if (!this.take()) return this.sending;
    return (this.sending = this.begin().then(
      () => (this.sending = undefined),
      (error: Error) => {
        this.sending = undefined;
        this.giveBack();
        throw new QueryFailedError(BEGIN, undefined, error);
      },
    ));
  }
}
