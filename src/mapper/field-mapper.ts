import { placeOf, type Blueprint, type Property } from "../codegen/blueprint";
import { generateCode } from "../codegen/generated";
import { readPath } from "../codegen/interpreted";
import { compileBuilder } from "../codegen/object-builder";
import { getOrCreate } from "../support/objects";
import { clone } from "./clone";
import { throughCollections } from "./collections";
import { invertRules, type NotInverted } from "./inverse";
import { BaseMapping, locate, located, unexpected, type Run, type Seen } from "./mapping";
import { rulesOf, type Callback, type Options, type Rule, type Using } from "./rules";

type Target = Record<string, unknown>;

/** A rule, ready to run. */
interface Field extends Property {
  readonly rule: Rule;
  readonly nested: FieldMapper | undefined;
}

function runOf(using: Using): Run {
  return using instanceof BaseMapping ? using.run : (value) => using.from(value);
}

function fieldOf(rule: Rule): Field {
  const { name, path, compute, using, keys, when, fallback } = rule;
  const nested = rule.nested && new FieldMapper(rule.nested);
  const one: Run = using ? runOf(using) : (value) => value;
  // Each target gets its own copy of a default that could be changed in place.
  const constant = typeof fallback === "object" ? () => clone(fallback) : () => fallback;
  return {
    rule,
    nested,
    name,
    path,
    when,
    convert: nested?.run ?? compute,
    each: (using ?? keys) && { one, other: throughCollections(one, keys && runOf(keys)) },
    fallback: fallback === undefined ? undefined : typeof fallback === "function" ? (fallback as Callback) : constant,
    // A nested target reads the same source, so its errors have their whole path already.
    place: nested ? "" : undefined,
  };
}

function isRecursive({ nested, rule }: Field): boolean {
  return [nested, rule.using, rule.keys].some((part) => part instanceof BaseMapping && part.recursive);
}

function requireSource(source: unknown): null {
  return source === null || source === undefined ? null : unexpected("an object", source);
}

function compile(options: Options, fields: readonly Field[], recursive: boolean): { run: Run; blueprint: Blueprint } {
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
    properties: fields,
    otherwise: requireSource,
    locate,
  };
  const build: Run = compileBuilder(blueprint);
  if (!recursive && !before && !after) return { run: build, blueprint };
  const run: Run = (source, context, given) => {
    if (typeof source !== "object" || source === null) return requireSource(source);
    const seen = recursive ? (given ?? new Map<object, Map<unknown, unknown>>()) : undefined;
    if (seen && made(seen).has(source)) return made(seen).get(source);
    before?.(source, context);
    const target = build(source, context, seen);
    after?.(target, source, context);
    return target;
  };
  return { run, blueprint };
}

export class FieldMapper extends BaseMapping {
  private readonly options: Options;
  private readonly fields: readonly Field[];
  private readonly blueprint: Blueprint;
  private inverted: FieldMapper | undefined;

  constructor(
    options: Options,
    readonly notInverted?: readonly NotInverted[],
  ) {
    const fields = rulesOf(options).map(fieldOf);
    const recursive = fields.some(isRecursive);
    const { run, blueprint } = compile(options, fields, recursive);
    super(run, recursive, true);
    this.options = { ...options, fields: { ...options.fields } };
    this.fields = fields;
    this.blueprint = blueprint;
  }

  get code(): string {
    return generateCode(this.blueprint).text;
  }

  update(source: unknown, target: unknown, context?: unknown): unknown {
    if (typeof target !== "object" || target === null) unexpected("a target to update", target);
    if (typeof source !== "object" || source === null) return requireSource(source) ?? target;
    const { before, after, skipNulls = false } = this.options;
    before?.(source, context);
    const seen: Seen = new Map([[this.fields, new Map([[source, target]])]]);
    for (const assign of this.changes(source, target as Target, context, seen, skipNulls)) assign();
    after?.(target, source, context);
    return target;
  }

  inverse(): FieldMapper {
    if (!this.inverted) {
      const { fields, notInverted } = invertRules(this.fields.map(({ rule }) => rule));
      this.inverted = new FieldMapper({ fields, skipNulls: this.options.skipNulls }, notInverted);
    }
    return this.inverted;
  }

  override wayBack(): BaseMapping {
    return this.inverse();
  }

  extend(more: Partial<Options>): FieldMapper {
    const { into, create, ...base } = this.options;
    const both = <A extends unknown[]>(
      first?: (...args: A) => unknown,
      second?: (...args: A) => unknown,
    ): ((...args: A) => unknown) | undefined =>
      first && second ? (...args) => [first(...args), second(...args)] : (first ?? second);
    const merged = {
      ...base,
      ...(more.into || more.create ? {} : { into, create }),
      ...more,
      before: both(base.before, more.before),
      after: both(base.after, more.after),
    };
    const defined = Object.fromEntries(Object.entries(merged).filter(([, value]) => value !== undefined));
    return new FieldMapper({ ...defined, fields: { ...base.fields, ...more.fields } });
  }

  unusedFields(sample: object, context?: unknown): string[] {
    const read = new Set<string | symbol>();
    const get = (_: object, key: string | symbol): unknown => {
      read.add(key);
      const value: unknown = Reflect.get(sample, key);
      // A method may use private fields, which the proxy does not have.
      return typeof value === "function" && key !== "constructor" ? value.bind(sample) : value;
    };
    this.map(new Proxy(sample, { get }), context);
    for (const { rule } of this.fields) if (rule.path[0] !== undefined) read.add(rule.path[0]);
    return Object.keys(sample).filter((key) => !read.has(key));
  }

  /** Works all values out before any is assigned. A nested target is changed in place, and any other value replaced. */
  private changes(source: object, target: Target, context: unknown, seen: Seen, skipNulls: boolean): (() => void)[] {
    return this.fields.flatMap((field) => {
      const { name, nested, rule, each, fallback } = field;
      if (nested) {
        const existing = target[name] as Target | null | undefined;
        const holder = existing ?? ((nested.options.into ? new nested.options.into() : {}) as Target);
        const inner = nested.changes(source, holder, context, seen, skipNulls);
        return existing || inner.length === 0 ? inner : [...inner, () => void (target[name] = holder)];
      }
      return located(placeOf(field), () => {
        if (rule.when && !rule.when(source, context)) return [];
        const given = rule.compute ? rule.compute(source, context) : readPath(source, rule.path, (absent) => absent);
        if (given === undefined || (given === null && skipNulls)) return [];
        const converted = each ? (each.other as Run)(given, context, seen) : given;
        const value = fallback ? (converted ?? (fallback as Callback)(source, context)) : converted;
        return [() => void (target[name] = value)];
      });
    });
  }
}
