import {
  QueryFailedError,
  QueryRunnerAlreadyReleasedError,
  QueryRunnerProviderAlreadyReleasedError,
  type QueryRunner,
} from "typeorm";
import { TOError } from "../../errors/errors";

export function connectionLost(sql = "", values?: unknown[]): QueryFailedError {
  return new QueryFailedError(sql, values, new Error("The connection to the database was lost."));
}

/** For a runner that is still in use. TypeORM releases one by itself when its PostgreSQL connection breaks. */
export function explainRelease(runner: QueryRunner, error: unknown): unknown {
  const isRefusal =
    error instanceof QueryRunnerAlreadyReleasedError || error instanceof QueryRunnerProviderAlreadyReleasedError;
  return isRefusal && runner.isReleased ? connectionLost() : error;
}

export function lateWrite(): TOError {
  return new TOError(
    "This write belongs to a transaction that was rolled back. Await all of a transaction's work inside its callback, or give later work a transaction of its own.",
  );
}

export function endedEarlier(): TOError {
  return new TOError(
    "An earlier statement has ended this transaction, so this one would be committed by itself. Roll back, and begin again.",
  );
}
