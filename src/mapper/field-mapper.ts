import type { Blueprint, Property } from "../codegen/blueprint";
import { generateCode } from "../codegen/generated";
import { readPath } from "../codegen/interpreted";
import { compileBuilder } from "../codegen/object-builder";
import { describeValue } from "../errors/describe";
import { TODefinitionError } from "../errors/errors";
import { getOrCreate } from "../support/objects";
import { clone } from "./clone";
import { collectingInto, throughCollections } from "./collections";
import { joined } from "./hooks";
import { invertRules, type NotInverted } from "./inverse";
import { BaseMapping, locate, unexpected, type Run, type Seen } from "./mapping";
import { rulesOf, type Callback, type Options, type Rule, type Using } from "./rules";
import { storeOf, type Target } from "./stores";
import { entriesOf, unusedCheck } from "./unused";
import { Update } from "./update";

/** A rule, ready to run. */
export interface Field extends Property {
  readonly rule: Rule;
  readonly nested: FieldMapper | undefined;
  /** The mapper that changes the field's value in place. */
  readonly updater: (() => FieldMapper) | undefined;
}

function runOf(using: Using): Run {
  return using instanceof BaseMapping ? using.run : (value) => using.from(value);
}

const ALWAYS = (): boolean => true;

/** The path's first step is a key of the Map. */
function entryReader([key, ...rest]: readonly string[]): Callback {
  return (source) => readPath((source as Map<unknown, unknown>).get(key), rest, () => null);
}

function fieldOf(rule: Rule, { source }: Options): Field {
  const { name, path, compute, using, keys, when, fallback, into, inPlace, implied } = rule;
  const nested = rule.nested && new FieldMapper(source ? { ...rule.nested, source } : rule.nested);
  const one: Run = using ? runOf(using) : (value) => value;
  // Each target gets its own copy of a default that could be changed in place.
  const constant = typeof fallback === "object" ? () => clone(fallback) : () => fallback;
  const isEntry = source !== undefined && path.length > 0;
  return {
    rule,
    nested,
    updater: inPlace ? () => (using as BaseMapping).updater!() as FieldMapper : undefined,
    name,
    path: isEntry ? [] : path,
    when: implied ? ALWAYS : when,
    convert: isEntry ? entryReader(path) : (nested?.run ?? compute),
    each: (using ?? keys) && { one, other: throughCollections(one, keys && runOf(keys)) },
    finish: into && collectingInto(into),
    fallback: fallback === undefined ? undefined : typeof fallback === "function" ? (fallback as Callback) : constant,
    // A nested target reads the same source, so its errors have their whole path already.
    place: nested ? "" : isEntry ? path.join(".") : undefined,
  };
}

/** The fields, for targets like `sample`. */
function storedIn(sample: object, fields: readonly Field[]): Property[] {
  return fields.map((field) => {
    const store = storeOf(field.rule, sample);
    return store ? { ...field, store: (target: Target, value: unknown) => store(target, value)() } : field;
  });
}

/** Which fields have only a getter shows when `create` has made a target, so each class that it makes has a builder. */
function builderByClass(blueprint: Blueprint, fields: readonly Field[]): Run {
  const create = blueprint.create as Run;
  let made: unknown;
  const take = (): unknown => {
    const target = made;
    made = undefined;
    return target;
  };
  const builderFor = (target: unknown): Run => {
    if (Object(target) !== target)
      throw new TODefinitionError(`create must give an object, not ${describeValue(target)}.`);
    return compileBuilder({ ...blueprint, create: take, properties: storedIn(target as object, fields) });
  };
  const known = new WeakMap<object, Run>();
  let lastClass: unknown;
  let build: Run | undefined;
  return (source, context, seen) => {
    if (typeof source !== "object" || source === null) return requireSource(source);
    const target = create(source, context, seen) as { constructor?: unknown } | null | undefined;
    const Class = target?.constructor;
    if (!build || Class !== lastClass) {
      build = getOrCreate(known, typeof Class === "function" ? Class : Object, () => builderFor(target));
      lastClass = Class;
    }
    made = target;
    return build(source, context, seen);
  };
}

/** What a source must pass before it is read. Most mappers have nothing. */
function checkOf(options: Options): ((source: object) => void) | undefined {
  const refuseUnused = unusedCheck(options);
  if (!options.source) return refuseUnused;
  return (source) => (source instanceof Map ? refuseUnused?.(source) : unexpected("a Map", source));
}

function isRecursive({ nested, rule }: Field): boolean {
  return [nested, rule.using, rule.keys].some((part) => part instanceof BaseMapping && part.recursive);
}

function requireSource(source: unknown): null {
  return source === null || source === undefined ? null : unexpected("an object", source);
}

function compile(
  options: Options,
  fields: readonly Field[],
  recursive: boolean,
  check: FieldMapper["check"],
): { run: Run; blueprint: Blueprint } {
  const { into: Target, create, before, after } = options;
  const made = (seen: Seen): Map<unknown, unknown> => getOrCreate(seen, fields, () => new Map<unknown, unknown>());
  // The target is noted before its fields are filled, so that a cycle finds it.
  const createNoted: Run = (source, context, seen) => {
    const target = create ? create(source, context) : Target ? new Target() : {};
    made(seen!).set(source, target);
    return target;
  };
  const blueprint: Blueprint = {
    Target,
    create: recursive ? createNoted : create,
    properties: storedIn((Target?.prototype as object | undefined) ?? {}, fields),
    otherwise: requireSource,
    locate,
  };
  const build: Run = create ? builderByClass(blueprint, fields) : compileBuilder(blueprint);
  if (!recursive && !check && !before && !after) return { run: build, blueprint };
  const run: Run = (source, context, given) => {
    if (typeof source !== "object" || source === null) return requireSource(source);
    const seen = recursive ? (given ?? new Map<object, Map<unknown, unknown>>()) : undefined;
    if (seen && made(seen).has(source)) return made(seen).get(source);
    check?.(source);
    before?.(source, context);
    const target = build(source, context, seen);
    after?.(target, source, context);
    return target;
  };
  return { run, blueprint };
}

export class FieldMapper extends BaseMapping {
  readonly options: Options;
  readonly fields: readonly Field[];
  readonly check: ((source: object) => void) | undefined;
  private readonly blueprint: Blueprint;
  private inverted: FieldMapper | undefined;

  constructor(
    options: Options,
    readonly notInverted?: readonly NotInverted[],
  ) {
    const fields = rulesOf(options).map((rule) => fieldOf(rule, options));
    const check = checkOf(options);
    const recursive = fields.some(isRecursive);
    const { run, blueprint } = compile(options, fields, recursive, check);
    super(run, recursive, true);
    this.options = { ...options, fields: { ...options.fields } };
    this.fields = fields;
    this.check = check;
    this.blueprint = blueprint;
  }

  get code(): string {
    return generateCode(this.blueprint).text;
  }

  update(source: unknown, target: unknown, context?: unknown): unknown {
    if (typeof target !== "object" || target === null) unexpected("a target to update", target);
    if (typeof source !== "object" || source === null) return requireSource(source) ?? target;
    new Update(context).run(this, source, target as Target);
    return target;
  }

  inverse(): FieldMapper {
    if (!this.inverted) {
      const { fields, notInverted } = invertRules(this.fields.map(({ rule }) => rule));
      const { skipNulls, source, into } = this.options;
      const maps = { ...(source ? { into: Map } : {}), ...(into === Map ? { source: Map } : {}) };
      this.inverted = new FieldMapper({ fields, skipNulls, ...maps }, notInverted);
    }
    return this.inverted;
  }

  override updater(): BaseMapping {
    return this;
  }

  override wayBack(): BaseMapping {
    return this.inverse();
  }

  extend(more: Partial<Options>): FieldMapper {
    const { into, create, ...base } = this.options;
    const merged = {
      ...base,
      ...(more.into || more.create ? {} : { into, create }),
      ...more,
      before: joined(base.before, more.before),
      after: joined(base.after, more.after),
    };
    const defined = Object.fromEntries(Object.entries(merged).filter(([, value]) => value !== undefined));
    return new FieldMapper({ ...defined, fields: { ...base.fields, ...more.fields } });
  }

  unusedFields(sample: object, context?: unknown): string[] {
    const read = new Set<unknown>();
    const get = (_: object, key: string | symbol): unknown => {
      read.add(key);
      const value: unknown = Reflect.get(sample, key);
      if (key === "get" && sample instanceof Map && this.options.source)
        return (entry: unknown): unknown => (read.add(entry), sample.get(entry));
      // A method may use private fields, which the proxy does not have.
      return typeof value === "function" && key !== "constructor" ? value.bind(sample) : value;
    };
    const lenient = this.options.rejectUnused ? this.extend({ rejectUnused: false }) : this;
    lenient.map(new Proxy(sample, { get }), context);
    for (const { rule } of this.fields) if (rule.path[0] !== undefined) read.add(rule.path[0]);
    return entriesOf(sample, this.options).flatMap(([key]) => (read.has(key) ? [] : [String(key)]));
  }
}
