import { describeValue } from "../errors/describe";
import { TODefinitionError } from "../errors/errors";
import { suggest } from "../errors/suggest";
import { isPlainObject } from "../support/objects";
import { BaseMapping } from "./mapping";

// A mapper's options, checked and put in one form. JavaScript callers have no compiler to do it.

export type Callback = (source: unknown, context: unknown) => unknown;

export interface TwoWay {
  readonly from: (value: unknown) => unknown;
  readonly to?: ((value: unknown) => unknown) | undefined;
}

export type Using = BaseMapping | TwoWay;

export interface Options {
  readonly into?: (new () => object) | undefined;
  readonly create?: Callback | undefined;
  readonly fields: Readonly<Record<string, unknown>>;
  readonly source?: unknown;
  readonly rejectUnused?: boolean | { readonly except: readonly string[] } | undefined;
  readonly skipNulls?: boolean | undefined;
  readonly before?: Callback | undefined;
  readonly after?: ((target: unknown, source: unknown, context: unknown) => unknown) | undefined;
}

export interface Rule {
  readonly name: string;
  /** Empty for a computed value or a nested target. */
  readonly path: readonly string[];
  readonly compute?: Callback | undefined;
  readonly nested?: Options | undefined;
  readonly using?: Using | undefined;
  readonly keys?: Using | undefined;
  readonly when?: Callback | undefined;
  readonly fallback?: unknown;
  readonly needs?: readonly (readonly string[])[] | undefined;
  readonly into?: SetConstructor | ArrayConstructor | undefined;
  readonly inPlace?: boolean | undefined;
  readonly add?: string | undefined;
  readonly remove?: string | undefined;
  readonly implied?: boolean | undefined;
}

/** A field that `same(Class)` found. It may be private, and so unknown to the source: undefined is not assigned. */
export class ImpliedField {
  constructor(readonly from: string) {}
}

const FUNCTION_OPTIONS = ["into", "create", "before", "after"];
const FIELD_OPTIONS = ["from", "using", "keys", "default", "when", "needs", "into", "inPlace", "add", "remove"];

function refuse(where: string, problem: string): never {
  throw new TODefinitionError(`${where}: ${problem}`);
}

function checkKeys(where: string, given: object, known: readonly string[]): void {
  for (const key of Object.keys(given))
    if (!known.includes(key)) refuse(where, `There is no option "${key}".${suggest(key, known)}`);
}

function isNames(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((name) => typeof name === "string");
}

export function rulesOf(options: Options): Rule[] {
  if (!isPlainObject(options?.fields)) refuse("defineMapper", 'It needs fields, as in { fields: { name: "name" } }.');
  const where = `The mapper${options.into?.name ? ` into ${options.into.name}` : ""}`;
  checkKeys(where, options, [...FUNCTION_OPTIONS, "fields", "skipNulls", "source", "rejectUnused"]);
  for (const [key, value] of Object.entries(options)) {
    if (FUNCTION_OPTIONS.includes(key) && typeof value !== "function")
      refuse(where, `${key} must be a function or a class, not ${describeValue(value)}.`);
  }
  if (options.into && options.create) refuse(where, "Give into or create, not both.");
  if (options.source !== undefined && options.source !== Map) refuse(where, "source must be Map, or be left out.");
  const { rejectUnused = false } = options;
  if (typeof rejectUnused !== "boolean" && !isNames(rejectUnused?.except))
    refuse(where, 'rejectUnused must be true, or name the exceptions, as in { except: ["password"] }.');
  return Object.entries(options.fields).flatMap(
    ([name, field]) => ruleOf(`${where}, field "${name}"`, name, field) ?? [],
  );
}

function ruleOf(where: string, name: string, field: unknown): Rule | undefined {
  if (name === "__proto__") refuse(where, "This name cannot be assigned.");
  if (field instanceof ImpliedField) return { name, path: [field.from], implied: true };
  if (!isPlainObject(field)) return { name, ...originOf(where, field) };
  if ("ignore" in field || "fields" in field)
    checkKeys(where, field, "ignore" in field ? ["ignore"] : ["fields", "into"]);
  if (field.ignore === true) return undefined;
  if ("fields" in field) return { name, path: [], nested: field as unknown as Options };
  checkKeys(where, field, FIELD_OPTIONS);
  if (field.when !== undefined && typeof field.when !== "function") refuse(where, "when must be a function.");
  const using = (key: string): Using | undefined => (key in field ? usingOf(where, key, field[key]) : undefined);
  return {
    name,
    ...originOf(where, field.from),
    using: using("using"),
    keys: using("keys"),
    when: field.when as Callback | undefined,
    fallback: field.default,
    needs: needsOf(where, field.needs),
    ...storingOf(where, field),
  };
}

function needsOf(where: string, needs: unknown): Rule["needs"] {
  if (needs === undefined) return undefined;
  if (!isNames(needs)) refuse(where, 'needs must list paths, as in needs: ["first", "last"].');
  return needs.map((need) => originOf(where, need).path);
}

function storingOf(where: string, field: Record<string, unknown>): Pick<Rule, "into" | "inPlace" | "add" | "remove"> {
  const { into, inPlace, add, remove } = field;
  if (into !== undefined && into !== Set && into !== Array)
    refuse(where, "Beside from, into must be Set or Array. For a class, give into to the mapper in using.");
  if (!isNames([add ?? "", remove ?? ""])) refuse(where, 'add and remove name methods, as in add: "addItem".');
  if (remove !== undefined && add === undefined) refuse(where, "remove needs add.");
  if (inPlace && (into ?? add ?? field.keys)) refuse(where, "inPlace changes one object, and no collection.");
  if (inPlace && !(field.using instanceof BaseMapping && field.using.updater))
    refuse(
      where,
      "inPlace needs a mapper from defineMapper in using. Converters, wrap, byKind and byClass make new values.",
    );
  return { into, inPlace, add, remove } as ReturnType<typeof storingOf>;
}

function originOf(where: string, from: unknown): Pick<Rule, "path" | "compute"> {
  if (typeof from === "function") return { path: [], compute: from as Callback };
  if (typeof from !== "string")
    return refuse(
      where,
      `Expected a path or a function, but got ${describeValue(from)}. For a constant, write () => value.`,
    );
  const path = from.split(".");
  return path.some((step) => step === "" || step === "__proto__")
    ? refuse(where, `${describeValue(from)} is not a path.`)
    : { path };
}

function usingOf(where: string, key: string, using: unknown): Using {
  if (
    using instanceof BaseMapping ||
    (typeof using === "object" && typeof (using as TwoWay | null)?.from === "function")
  )
    return using as Using;
  return refuse(
    where,
    `${key} needs a mapper or a converter, but got ${describeValue(using)}. For a mapper that is defined later, write lazy(() => mapper).`,
  );
}
