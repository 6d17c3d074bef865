import { placeOf } from "../codegen/blueprint";
import { readPath } from "../codegen/interpreted";
import { TODefinitionError } from "../errors/errors";
import { getOrCreate } from "../support/objects";
import { clone } from "./clone";
import type { Field, FieldMapper } from "./field-mapper";
import { partsOf } from "./hooks";
import { locate, located, unexpected, type Run, type Seen } from "./mapping";
import { callOnPartial, isMissing, MissingValueError, refuseTraces, sourceFor, tracesIn } from "./missing-values";
import type { Callback, Options } from "./rules";
import { accessorSnapshot, ownValues, snapshot } from "./snapshot";
import { heldBy, storeOf, type Target } from "./stores";

const AFTER = "the after hook";

/** A source, and the target that it changes. */
interface Pair {
  readonly source: object;
  /** The source as paths read it, which for a Map is its entries. */
  readonly values: object;
  readonly target: Target;
  readonly skipNulls: boolean;
  /** Where the source lies in the outermost one. */
  readonly at: string;
}

interface Change {
  readonly target: Target;
  readonly name: string;
  readonly apply: () => void;
}

/** One call of `update`. It works all values out before any is stored. */
export class Update {
  private readonly changes: Change[] = [];
  private readonly hooks: (Pair & { readonly after: NonNullable<Options["after"]> })[] = [];
  private readonly seen: Seen = new Map();
  private readonly visited = new Map<object, Set<object>>();

  constructor(private readonly context: unknown) {}

  run(mapper: FieldMapper, source: object, target: Target): void {
    this.plan(mapper, source, target, false, "");
    // An `after` hook shows what it needs only as it runs, which is when the fields are stored.
    const doubted = this.hooks.some(({ after, source }) => sourceFor(after, source, AFTER, 1) !== source);
    const touched = new Set(this.hooks.length > 0 ? [...this.changes, ...this.hooks].map(({ target }) => target) : []);
    const restorers = [
      ...(doubted ? this.changes.map(({ target, name }) => accessorSnapshot(target, name)) : []),
      ...Array.from(touched, snapshot),
    ];
    for (const { apply } of this.changes) apply();
    for (const hook of this.hooks) {
      try {
        this.runAfter(hook.after, hook);
      } catch (error) {
        if (error instanceof MissingValueError) for (const restore of restorers) restore();
        throw locate(error, hook.at);
      }
    }
  }

  private plan(mapper: FieldMapper, source: object, target: Target, outerSkipsNulls: boolean, at: string): void {
    const sources = getOrCreate(this.visited, target, () => new Set<object>());
    if (sources.has(source)) return;
    sources.add(source);
    getOrCreate(this.seen, mapper.fields, () => new Map<unknown, unknown>()).set(source, target);
    const { before, after, skipNulls = outerSkipsNulls } = mapper.options;
    mapper.check?.(source);
    for (const hook of partsOf(before)) hook(sourceFor(hook, source, "the before hook"), this.context);
    const values = mapper.options.source ? (Object.fromEntries(source as Map<string, unknown>) as object) : source;
    if (values !== source) Object.setPrototypeOf(values, null);
    const pair = { source, values, target, skipNulls, at };
    for (const field of mapper.fields) this.planField(field, pair);
    for (const hook of partsOf(after)) this.hooks.push({ ...pair, after: hook });
  }

  private planField(field: Field, pair: Pair): void {
    const { name, rule, each, finish, fallback } = field;
    const { source, target, skipNulls } = pair;
    if (field.nested) return this.planNested(field, field.nested, pair);
    const given = this.givenFor(field, pair);
    if (given === undefined || (given === null && skipNulls)) return;
    const held = rule.inPlace && given !== null ? heldBy(target, name) : undefined;
    if (held !== undefined && held !== null) return this.planInPlace(field, given, held, pair);
    const converted = located(placeOf(field), () => {
      const value = each ? (each.other as Run)(given, this.context, this.seen) : given;
      return finish ? (finish as Run)(value, this.context, this.seen) : value;
    });
    const value = fallback
      ? (converted ?? this.call(field, fallback as Callback, source, `the default of "${name}"`))
      : converted;
    located(placeOf(field), () => this.store(field, target, value));
  }

  private planNested(field: Field, { fields, options }: FieldMapper, pair: Pair): void {
    const held = heldBy(pair.target, field.name) as Target | null | undefined;
    const target = held ?? ((options.into ? new options.into() : {}) as Target);
    const count = this.changes.length;
    for (const inner of fields) this.planField(inner, { ...pair, target });
    if (!held && this.changes.length > count) this.store(field, pair.target, target);
  }

  private planInPlace(field: Field, given: unknown, held: unknown, { skipNulls, at }: Pair): void {
    const mapper = field.updater!();
    if (typeof held !== "object" || Symbol.iterator in held!)
      throw new TODefinitionError(`inPlace changes one object, but the target's "${field.name}" is none. Remove it.`);
    const place = placeOf(field);
    located(place, () => {
      if (typeof given !== "object" || Symbol.iterator in given!) unexpected("an object", given);
      this.plan(mapper, given!, held as Target, skipNulls, at ? `${at}.${place}` : place);
    });
  }

  /** Undefined where the field is left alone, as it is when the source gives nothing that the value is made of. */
  private givenFor(field: Field, { source, values }: Pair): unknown {
    const { name, path, compute, when, needs = [] } = field.rule;
    const lacking = needs.filter((need) => isMissing(values, need)).map((need) => need.join("."));
    if (lacking.length > 0) {
      if (lacking.length === needs.length && (compute || isMissing(values, path))) return undefined;
      throw new MissingValueError(lacking, `"${name}"`, true);
    }
    const read = (): unknown => {
      if (!compute) return located(placeOf(field), () => readPath(values, path, (absent) => absent));
      try {
        return this.call(field, compute, source, `the function of "${name}"`);
      } catch (error) {
        if (error instanceof MissingValueError && !error.partlyGiven) return undefined;
        throw error;
      }
    };
    try {
      if (when && !this.call(field, when, source, `the condition of "${name}"`)) return undefined;
    } catch (error) {
      if (error instanceof MissingValueError && read() === undefined) return undefined;
      throw error;
    }
    return read();
  }

  private call(field: Field, callback: Callback, source: object, reader: string): unknown {
    try {
      return callOnPartial(callback, source, this.context, reader);
    } catch (error) {
      throw error instanceof MissingValueError ? error : locate(error, placeOf(field));
    }
  }

  private store({ name, rule }: Field, target: Target, value: unknown): void {
    const apply = storeOf(rule, target)?.(target, value) ?? (() => void (target[name] = value));
    this.changes.push({ target, name, apply });
  }

  private runAfter(after: NonNullable<Options["after"]>, { source, target }: Pair): void {
    const earlier = ownValues(target);
    after(target, sourceFor(after, source, AFTER, 1), this.context);
    const written = [...ownValues(target)].filter(([key, value]) => !Object.is(value, earlier.get(key)));
    const values = written.map(([, value]) => value);
    // A hook may do more than write, so it is not tried again for traces that the source can explain.
    if (tracesIn(values) === 0 || tracesIn([...ownValues(source).values()]) > 0) return;
    refuseTraces(values, source, AFTER, (view) => {
      const blank = Object.create(Object.getPrototypeOf(target) as object | null) as Target;
      const scratch = Object.assign(blank, clone(Object.fromEntries(earlier)));
      after(scratch, view, this.context);
      return written.map(([key]) => scratch[key]);
    });
  }
}
