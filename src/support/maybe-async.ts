/** SQLite answers at once, and a promise per step would cost more than its query. */
export type MaybeAsync<T> = T | Promise<T>;

export function andThen<T, R>(value: MaybeAsync<T>, next: (value: T) => MaybeAsync<R>): MaybeAsync<R> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** As an async function would, but without the two further promises that it spends on returning one. */
export function settled<T>(call: () => MaybeAsync<T>): Promise<T> {
  try {
    return Promise.resolve(call());
  } catch (error) {
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- whatever was thrown is passed on
    return Promise.reject(error);
  }
}
