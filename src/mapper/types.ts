import type { DataKey, Entries, Fields } from "./field-types";

/** The context argument, which is required only where the mapper declares one. */
type Context<C> = undefined extends C ? [context?: C] : [context: C];

/** As in `defineMapper<Car, CarDto>({ into: CarDto, fields: { ...same("make"), colour: "paint" } })`. */
export interface MapperOptions<S, T, C = unknown> {
  /** The target's class, made with no arguments. With neither `into` nor `create`, targets are plain objects. */
  readonly into?: new () => T;
  /** Makes the target, where that takes arguments. The fields are assigned afterwards. */
  readonly create?: (source: S, context: C) => T;
  /** Where each field of the target comes from: `{ city: "owner.city", label: (car) => car.make.toUpperCase() }`. */
  readonly fields: Fields<S, T, C>;
  /** Makes a source property that the mapper does not use a `TOValueError`: `true`, or `{ except: ["password"] }`. */
  readonly rejectUnused?: boolean | { readonly except: readonly (keyof S & string)[] };
  /** Whether `update` leaves a field alone for null, as it always does for undefined. */
  readonly skipNulls?: boolean;
  /** Runs first in `map` and `update`: `(car) => assertValid(car)`. */
  readonly before?: (source: S, context: C) => void;
  /** Runs once the fields are assigned: `(dto) => dto.crew.sort(byName)`. */
  readonly after?: (target: T, source: S, context: C) => void;
}

/** With `source: Map`, paths start at the Map's keys. */
type FromMap<S, Options> = [S] extends [ReadonlyMap<string, unknown>]
  ? Omit<Options, "rejectUnused"> & {
      readonly source: MapConstructor;
      readonly rejectUnused?: boolean | { readonly except: readonly (keyof Entries<S>)[] };
    }
  : never;

export type MapSourceOptions<S, T, C> = FromMap<
  S,
  Omit<MapperOptions<S, T, C>, "fields"> & { readonly fields: Fields<S, T, C, Entries<S>> }
>;

type Inherited<T, T2> = {
  [K in DataKey<T2>]: K extends keyof T ? ([T[K]] extends [T2[K]] ? K : never) : never;
}[DataKey<T2>];

/** The fields that the base mapper fills with the right type may be restated. The others must be stated. */
export type ExtendOptions<T, S2, T2, C2, P = S2> = Omit<MapperOptions<S2, T2, C2>, "fields"> &
  ([Exclude<DataKey<T2>, Inherited<T, T2>>] extends [never]
    ? { readonly fields?: Partial<Fields<S2, T2, C2, P>> }
    : { readonly fields: Partial<Fields<S2, T2, C2, P>> & Omit<Fields<S2, T2, C2, P>, Inherited<T, T2>> });

/** Turns an `S` into a `T`, given a context `C`. */
export interface Mapping<S, T, C = unknown> {
  /** `toCarDto.map(car)`. A null or undefined source gives null. It needs no `this`, so it can be passed on. */
  readonly map: {
    (source: S, ...context: Context<C>): T;
    (source: S | null | undefined, ...context: Context<C>): T | null;
    // Again, because a callback such as `cars.map(mapper.map)` is typed by the last signature.
    (source: S, ...context: Context<C>): T;
  };
  /** Maps every source at once: `toCarDto.mapAll(cars)`. */
  mapAll(sources: Iterable<S>, ...context: Context<C>): T[];
  /** Maps each source when it is asked for: `for (const dto of toCarDto.mapEach(cars))`. */
  mapEach(sources: Iterable<S>, ...context: Context<C>): Generator<T, void, undefined>;
  /** The same for a stream: `for await (const dto of toCarDto.mapEach(stream))`. */
  mapEach(sources: AsyncIterable<S>, ...context: Context<C>): AsyncGenerator<T, void, undefined>;
  /** A mapping that calls `around` in place of this one. `map` is this one: `toCarDto.wrap((car, map) => Object.freeze(map(car)))`. */
  wrap<T2, S2 = S>(around: (source: S2, map: (source: S) => T, context: C) => T2): Mapping<S2, T2, C>;
  /** Carries the types for the compiler. It does not exist at run time. */
  readonly "~maps": (source: S, context: C) => T;
}

/** A mapping that is defined field by field. */
export interface Mapper<S, T, C = unknown> extends Mapping<S, T, C> {
  /**
   * Assigns the fields to an existing target, all of them or none, and returns it: `toCar.update({ seats: 4 }, car)`.
   * Undefined leaves a field alone. A function that computes with a value that the source lacks is a `TOValueError`.
   */
  update<E extends T>(source: Partial<S> | null | undefined, target: E, ...context: Context<C>): E;
  /** The way back, for renames, paths, nested mappers and converters: `toCarDto.inverse().map(dto)`. Name `R` where that gives a whole `S`. */
  inverse<R = Partial<S>>(): Mapper<T, R, C> & {
    /** The fields that the way back leaves out, each with the reason. */
    readonly notInverted: readonly { readonly field: string; readonly reason: string }[];
  };
  /** A mapper with these options on top of this one's. Fields are merged, and hooks run after this one's: `toCarDto.extend({ skipNulls: true })`. */
  extend<S2 extends S = S, T2 = T, C2 = C>(
    options: ExtendOptions<T, S2, T2, C2> | FromMap<S2, ExtendOptions<T, S2, T2, C2, Entries<S2>>>,
  ): Mapper<S2, T2, C2>;
  /** The sample's own properties that mapping it does not read: `toCarDto.unusedFields(car)`. */
  unusedFields(sample: S, ...context: Context<C>): string[];
  /** The JavaScript that was generated for `map`. */
  readonly code: string;
}

/** Converts in both directions, and passes null and undefined through. It also serves as a TO field's `transformer`. */
export interface Converter<A, B> {
  readonly from: <V extends A | null | undefined>(value: V) => B | Extract<V, null | undefined>;
  readonly to: <V extends B | null | undefined>(value: V) => A | Extract<V, null | undefined>;
}
