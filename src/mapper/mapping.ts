import { describeValue } from "../errors/describe";
import { TODefinitionError, TOValueError } from "../errors/errors";

/** For each recursive mapper, the targets that one call has made, by their sources. */
export type Seen = Map<object, Map<unknown, unknown>>;

/** Maps one value that is not null. */
export type Run = (source: unknown, context: unknown, seen: Seen | undefined) => unknown;

export function valueError(message: string): TOValueError {
  return new TOValueError("A value cannot be mapped:", [{ path: "", message }]);
}

export function unexpected(wanted: string, value: unknown): never {
  throw valueError(`expected ${wanted}, but got ${describeValue(value)}`);
}

/** Puts one more step before the paths of a value error. Any other error is the caller's own, and is left as it is. */
export function locate(error: unknown, at: string | number): unknown {
  if (!(error instanceof TOValueError) || at === "") return error;
  const step = typeof at === "number" ? `[${at}]` : at;
  const issues = error.issues.map(({ path, message }) => ({
    path: path === "" || path.startsWith("[") ? step + path : `${step}.${path}`,
    message,
  }));
  return new TOValueError("A value cannot be mapped:", issues);
}

export function located<T>(at: string | number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw locate(error, at);
  }
}

function* eachOf(sources: Iterable<unknown>, map: (source: unknown) => unknown): Generator {
  for (const source of sources) yield map(source);
}

async function* eachOfAsync(sources: AsyncIterable<unknown>, map: (source: unknown) => unknown): AsyncGenerator {
  for await (const source of sources) yield map(source);
}

/** What every kind of mapping has. The public types are laid over it in index.ts. */
export class BaseMapping {
  readonly map: (source: unknown, context?: unknown) => unknown;

  constructor(
    readonly run: Run,
    /** Whether it may reach itself again, and so needs `seen`. */
    readonly recursive: boolean,
    /** Whether `run` answers a null source by itself. */
    takesNull = false,
  ) {
    const guarded = (source: unknown, context?: unknown): unknown =>
      source === null || source === undefined ? null : run(source, context, recursive ? new Map() : undefined);
    this.map = takesNull && !recursive ? (run as typeof guarded) : guarded;
  }

  mapAll(sources: Iterable<unknown>, context?: unknown): unknown[] {
    if (typeof sources !== "object" || sources === null || !(Symbol.iterator in sources))
      unexpected("an iterable (mapEach takes an async one)", sources);
    const { run } = this;
    const seen: Seen | undefined = this.recursive ? new Map() : undefined;
    const targets: unknown[] = [];
    try {
      for (const source of sources)
        targets.push(source === null || source === undefined ? null : run(source, context, seen));
    } catch (error) {
      throw locate(error, targets.length);
    }
    return targets;
  }

  mapEach(sources: Iterable<unknown> | AsyncIterable<unknown>, context?: unknown): unknown {
    const { map } = this;
    let position = 0;
    // Each source is mapped on its own, so that nothing piles up.
    const next = (source: unknown): unknown => located(position++, () => map(source, context));
    if (typeof sources === "object" && sources !== null) {
      if (Symbol.iterator in sources) return eachOf(sources, next);
      if (Symbol.asyncIterator in sources) return eachOfAsync(sources, next);
    }
    return unexpected("an iterable or an async iterable", sources);
  }

  /** The mapper that can change a target in place. A mapping that only makes new ones has no such method. */
  updater?(): BaseMapping;

  wrap(around: (source: unknown, map: (source: unknown) => unknown, context: unknown) => unknown): BaseMapping {
    const { run } = this;
    return new BaseMapping(
      (source, context, seen) => around(source, (inner) => run(inner, context, seen), context),
      this.recursive,
    );
  }

  /** Undefined where there is no way back. */
  wayBack(): BaseMapping | undefined {
    return undefined;
  }
}

export function requireMapping(value: unknown, where: string): BaseMapping {
  if (value instanceof BaseMapping) return value;
  throw new TODefinitionError(
    `${where} needs a mapper, but got ${describeValue(value)}. For one that is defined later, write lazy(() => mapper).`,
  );
}
