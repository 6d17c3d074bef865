import { fieldNamesOf } from "./class-fields";
import { dispatchByClass, dispatchByKind, LazyMapping } from "./dispatch";
import { FieldMapper } from "./field-mapper";
import type { DataKey, Flattened } from "./field-types";
import { ImpliedField, type Options } from "./rules";
import type { Mapper, MapperOptions, Mapping, MapSourceOptions } from "./types";

// The public functions. The classes behind them know no types, so each result is cast here.

/**
 * Defines a mapper from `S` to `T`. A missing or mistyped field is a compile error.
 *
 * ```ts
 * const toCarDto = defineMapper<Car, CarDto>({
 *   fields: { ...same("make", "year"), seatCount: "numberOfSeats", label: (car) => `${car.make} ${car.year}` },
 * });
 * ```
 */
export function defineMapper<S, T, C = unknown>(
  options: MapperOptions<S, T, C> | MapSourceOptions<S, T, C>,
): Mapper<S, T, C> {
  return new FieldMapper(options as Options) as unknown as Mapper<S, T, C>;
}

/** Every field of a class, from the source's property of that name. Later entries win: `{ ...same(CarDto), seats: "size" }`. */
export function same<T extends object>(target: new () => T): { [K in Exclude<DataKey<T>, `_${string}`>]: K };
/** Fields that are named after their paths: `same("id", "customer.fullName")` fills `id` and `customerFullName`. */
export function same<const P extends readonly string[]>(...paths: P): { [K in P[number] as Flattened<K>]: K };
export function same(...paths: readonly (string | (new () => object))[]): object {
  const flattened = (path: string): string => path.replace(/\.(.)/gu, (_, first: string) => first.toUpperCase());
  return Object.fromEntries(
    paths.flatMap((path): [string, unknown][] =>
      typeof path === "function"
        ? fieldNamesOf(path).map((name) => [name, new ImpliedField(name)])
        : [[flattened(path), path]],
    ),
  );
}

/** Fields from one nested source: `spread("address", "city", "zip")` fills `city` and `zip`. */
export function spread<const Prefix extends string, const P extends readonly string[]>(
  prefix: Prefix,
  ...names: P
): { [K in P[number]]: `${Prefix}.${K}` } {
  return Object.fromEntries(names.map((name) => [name, `${prefix}.${name}`])) as ReturnType<typeof spread<Prefix, P>>;
}

/** Stands for a mapper that is not defined yet, as in recursion: `using: lazy(() => toNodeDto)`. Through it, a source that is met again gives the same target. */
export function lazy<S, T, C = unknown>(get: () => Pick<Mapping<S, T, C>, "~maps">): Mapping<S, T, C> {
  return new LazyMapping(get) as unknown as Mapping<S, T, C>;
}

type Discriminant<S> = { [K in keyof S]: S[K] extends string | number ? K : never }[keyof S];
type ByKind<S, T, C, K extends keyof S> = {
  readonly [V in S[K] & (string | number)]: Pick<Mapping<Narrowed<S, K, V>, T, C>, "~maps">;
};
type Narrowed<S, K extends keyof S, V> = S extends unknown ? (V extends S[K] ? S : never) : never;

/** Picks a mapper by a discriminant: `byKind<Shape, ShapeDto>("kind", { dot, line })`. A value with no mapper is a compile error. */
export function byKind<S, T, C = unknown>(
  ...choice: { [K in Discriminant<S>]: [key: K, mappers: ByKind<S, T, C, K>] }[Discriminant<S>]
): Mapping<S, T, C> {
  return dispatchByKind(choice[0] as string, choice[1]) as unknown as Mapping<S, T, C>;
}

type Maps<M> = M extends { readonly "~maps": (source: infer S, context: infer C) => infer T }
  ? { source: S; target: T; context: (context: C) => void }
  : never;
type ClassChoice = readonly [abstract new (...args: never) => object, { readonly "~maps": unknown }];
type Fitting<P> = P extends readonly [abstract new (...args: never) => infer S, unknown]
  ? readonly [P[0], { readonly "~maps": (source: S, context: never) => unknown }]
  : never;
type ContextOf<P extends readonly ClassChoice[]> = Maps<P[number][1]>["context"] extends (context: infer C) => void
  ? C
  : never;

/** Picks the mapper of the source's nearest class, whatever their order: `byClass([Cat, toCatDto], [Pet, toPetDto])`. */
export function byClass<const P extends readonly ClassChoice[]>(
  ...choices: P & { readonly [I in keyof P]: Fitting<P[I]> }
): Mapping<Maps<P[number][1]>["source"], Maps<P[number][1]>["target"], ContextOf<P>> {
  return dispatchByClass(choices) as never;
}
