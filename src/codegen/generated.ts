import { placeOf, type Blueprint, type Property } from "./blueprint";

/** A builder as JavaScript. The text holds quoted property names and nothing else of the blueprint's. */
export interface GeneratedCode {
  readonly text: string;
  /** The functions that the text calls, by the names that it calls them. */
  readonly bindings: ReadonlyMap<string, unknown>;
}

const ARGUMENTS = "context, seen";
const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;

function member(step: string | number, optional = false): string {
  if (typeof step === "string" && IDENTIFIER.test(step)) return `${optional ? "?." : "."}${step}`;
  return `${optional ? "?." : ""}[${JSON.stringify(step)}]`;
}

export function generateCode({ Target, create, properties, otherwise, locate }: Blueprint): GeneratedCode {
  const bindings = new Map<string, unknown>();
  const helpers: string[] = [];
  const bind = (name: string, value: unknown): string => {
    bindings.set(name, value);
    return name;
  };
  const guarded = (lines: string[], at: string): string[] =>
    locate
      ? ["try {", ...indent(lines), "} catch (error) {", `  throw ${bind("locate", locate)}(error, ${at});`, "}"]
      : lines;

  /** Each property has a loop of its own, so that the engine can inline the function that it calls. */
  const eachHelper = (suffix: string, { one, other }: NonNullable<Property["each"]>): string => {
    const single = (value: string): string =>
      `${value} == null ? ${value} : typeof ${value} === "object" && ${value}[Symbol.iterator] !== undefined ? ` +
      `${bind(`other${suffix}`, other)}(${value}, ${ARGUMENTS}) : ${bind(`one${suffix}`, one)}(${value}, ${ARGUMENTS})`;
    const loop = [
      "for (; i < value.length; i++) {",
      "  const item = value[i];",
      `  items[i] = ${single("item")};`,
      "}",
    ];
    const body = [
      `if (!Array.isArray(value)) return ${single("value")};`,
      "const items = new Array(value.length);",
      "let i = 0;",
      ...guarded(loop, "i"),
      "return items;",
    ];
    helpers.push(`function each${suffix}(value, ${ARGUMENTS}) {`, ...indent(body), "}", "");
    return `each${suffix}`;
  };

  const valueOf = (property: Property, position: number): string => {
    const { name, path, convert, each, finish, fallback, when, store } = property;
    const suffix = `${position}_${name.replace(/\W/g, "")}`;
    const holder = `source${path
      .slice(0, -1)
      .map((step, i) => member(step, i > 0))
      .join("")}`;
    let value =
      path.length > 1
        ? `((holder = ${holder}) == null ? null : holder${member(path.at(-1)!)})`
        : `source${path.map((step) => member(step)).join("")}`;
    if (convert) value = `${bind(`convert${suffix}`, convert)}(${value}, ${ARGUMENTS})`;
    if (each) value = `${eachHelper(suffix, each)}(${value}, ${ARGUMENTS})`;
    if (finish) value = `${bind(`finish${suffix}`, finish)}(${value}, ${ARGUMENTS})`;
    if (when) value = `(${bind(`when${suffix}`, when)}(source, context) ? ${value} : undefined)`;
    if (fallback) value = `${value} ?? ${bind(`default${suffix}`, fallback)}(source, context)`;
    return locate && (convert ?? each ?? finish ?? when ?? fallback ?? store)
      ? `(at = ${JSON.stringify(placeOf(property))}, ${value})`
      : value;
  };

  const values = properties.map(valueOf);
  const isOptional = ({ when, fallback, store }: Property): boolean => (!!when && !fallback) || !!store;
  const storing = ({ name, store }: Property, position: number): string =>
    store ? `${bind(`store${position}`, store)}(target, value)` : `target${member(name)} = value`;
  const made = create
    ? `${bind("create", create)}(source, ${ARGUMENTS})`
    : Target
      ? `new ${bind("Target", Target)}()`
      : "{}";
  const building =
    made === "{}" && !properties.some(isOptional)
      ? ["return {", ...properties.map(({ name }, i) => `  ${JSON.stringify(name)}: ${values[i]},`), "};"]
      : [
          `const target = ${made};`,
          ...properties.map((property, i) =>
            isOptional(property)
              ? `if ((value = ${values[i]}) !== undefined) ${storing(property, i)};`
              : `target${member(property.name)} = ${values[i]};`,
          ),
          "return target;",
        ];
  const body = [
    ...(otherwise
      ? [`if (typeof source !== "object" || source === null) return ${bind("otherwise", otherwise)}(source);`]
      : []),
    'let holder, value, at = "";',
    ...guarded(building, "at"),
  ];
  return {
    text: [...helpers, `return function build(source, ${ARGUMENTS}) {`, ...indent(body), "};"].join("\n"),
    bindings,
  };
}

function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
