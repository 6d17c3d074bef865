/** SQLite answers at once, and a promise per step would cost more than its query. */
export type MaybeAsync<T> = T | Promise<T>;

export function andThen<T, R>(value: MaybeAsync<T>, next: (value: T) => MaybeAsync<R>): MaybeAsync<R> {
  return value instanceof Promise ? value.then(next) : next(value);
}
