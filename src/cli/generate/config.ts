import { dirname, resolve } from "node:path";
import { NAME } from "../../support/text-forms";
import type { Located, YamlFile } from "./yaml-file";

// toman.yaml is a stored format: a file that one release reads must mean the same in every later one.

/** `*`, `-a`, or `~name(path) type` with all but the name optional. */
export interface PropertyEntry {
  readonly kind: "all" | "exclude" | "field";
  readonly name: string;
  readonly path: string | undefined;
  readonly type: string | undefined;
  readonly readOnly: boolean;
  readonly offset: number;
}

export interface DtoEntry {
  readonly name: Located;
  readonly domain: Located | undefined;
  readonly properties: readonly PropertyEntry[];
  readonly interfaces: readonly Located[];
  readonly beanMethods: boolean;
}

export interface Config {
  readonly outputDirectory: string;
  readonly indent: string;
  readonly template: { readonly file: string; readonly offset: number } | undefined;
  readonly dtos: readonly DtoEntry[];
}

export const DEFAULT_INDENT = "  ";
const PROPERTY = new RegExp(
  String.raw`^([-~]?)\s*(${NAME})\s*(?:\(\s*(${NAME}(?:\s*\.\s*${NAME})*)\s*\))?(?:\s+(\S[^]*))?$`,
  "u",
);
const INDENTS = new Map([
  ["two-space", "  "],
  ["four-space", "    "],
  ["tab", "\t"],
]);

export function isName(text: string): boolean {
  return new RegExp(`^${NAME}$`, "u").test(text);
}

export function isClassName(name: string): boolean {
  // A reserved word has no capital, and the decorators' names are taken.
  return (
    isName(name) && name !== name.toLowerCase() && !["TO", "Prop", "Ref", "Date", "Buffer", "Object"].includes(name)
  );
}

export function readConfig(yaml: YamlFile): Config {
  const top = yaml.entries(yaml.root, "The file");
  const keysOf = (node: unknown, what: string, known: string[]): Map<string, unknown> =>
    new Map(yaml.entries(node, what, known).map(([key, value]) => [key.text, value]));
  const settings = keysOf(top.find(([key]) => key.text === "config")?.[1], "config", [
    "outputDirectory",
    "beanMethods",
    "commonInterface",
    "indent",
    "template",
  ]);
  const scalar = (keys: Map<string, unknown>, key: string): Located | undefined =>
    keys.has(key) ? yaml.scalar(keys.get(key), key) : undefined;
  const list = (keys: Map<string, unknown>, key: string): Located[] =>
    keys.has(key) && !yaml.isBlank(keys.get(key)) ? yaml.list(keys.get(key), key) : [];
  const pathOf = (given: Located | undefined): string =>
    resolve(dirname(yaml.file), given?.text.replaceAll("\\", "/") ?? ".");
  const common = list(settings, "commonInterface");
  const allHaveBeanMethods = flag(yaml, scalar(settings, "beanMethods"));

  const dtos = top.flatMap(([name, value]): DtoEntry[] => {
    if (name.text === "config") return [];
    if (!isClassName(name.text) || (name.text.toLowerCase() === "config" && settings.size === 0)) {
      const isNearConfig = /^\W*c[onfig]{4,6}s?\W*$/i.test(name.text);
      yaml.report(
        name.offset,
        `"${name.text}" cannot be a class's name.${isNearConfig ? ' Did you mean "config"?' : " If it is a key of the entry above, indent it."}`,
      );
      return [];
    }
    const keys = keysOf(value, name.text, ["domain", "properties", "interfaces", "beanMethods"]);
    const properties = list(keys, "properties").flatMap((item) => propertyOf(yaml, item) ?? []);
    const beanMethods = flag(yaml, scalar(keys, "beanMethods")) ?? allHaveBeanMethods ?? false;
    return [
      {
        name,
        domain: scalar(keys, "domain"),
        properties,
        interfaces: [...list(keys, "interfaces"), ...common],
        beanMethods,
      },
    ];
  });
  if (dtos.length === 0 && yaml.findings.length === 0)
    yaml.report(0, 'The file declares no class. Add one, as in "PhotoDto:" with an indented "domain: Photo".');
  const template = scalar(settings, "template");
  return {
    outputDirectory: pathOf(scalar(settings, "outputDirectory")),
    indent: indentOf(yaml, scalar(settings, "indent")),
    template: template && { file: pathOf(template), offset: template.offset },
    dtos,
  };
}

function flag(yaml: YamlFile, given: Located | undefined): boolean | undefined {
  if (!given) return undefined;
  if (!/^(true|yes|on|false|no|off)$/i.test(given.text))
    yaml.report(given.offset, `Expected true or false, not "${given.text}".`);
  return /^(true|yes|on)$/i.test(given.text);
}

function indentOf(yaml: YamlFile, given: Located | undefined): string {
  if (!given) return DEFAULT_INDENT;
  const indent = /^[1-8]$/.test(given.text)
    ? " ".repeat(Number(given.text))
    : INDENTS.get(given.text.toLowerCase().replace(/s$/, ""));
  if (!indent)
    yaml.report(
      given.offset,
      `indent takes ${[...INDENTS.keys()].join(", ")} or a number from 1 to 8, not "${given.text}".`,
    );
  return indent ?? DEFAULT_INDENT;
}

function propertyOf(yaml: YamlFile, { text, offset }: Located): PropertyEntry | undefined {
  if (text === "*") return { kind: "all", name: text, path: undefined, type: undefined, readOnly: false, offset };
  const [, mark, name, path, type] = PROPERTY.exec(text) ?? [];
  if (name === undefined || name === "__proto__" || name === "constructor" || (mark === "-" && (path ?? type))) {
    yaml.report(
      offset,
      `"${text}" is not a property. Write name, ~name, -name, name(path), name type or *, with commas between.`,
    );
    return undefined;
  }
  return {
    kind: mark === "-" ? "exclude" : "field",
    name,
    path: path?.replace(/\s/g, ""),
    type: type?.replace(/\s+/g, " "),
    readOnly: mark === "~",
    offset,
  };
}
