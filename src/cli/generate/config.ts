import { dirname, resolve } from "node:path";
import {
  isClassName,
  isFieldName,
  propertyOf,
  typeAndConverter,
  type DtoEntry,
  type Located,
  type Request,
  type ValueType,
} from "./entries";
import { JAVA_KEYS, JAVA_SETTINGS, packageAdvice } from "./java";
import type { YamlFile } from "./yaml-file";

// toman.yaml is a stored format: a file that one release reads must open in every later one.

export interface Config extends Request {
  readonly indent: string;
  readonly template: { readonly file: string; readonly offset: number } | undefined;
}

export const DEFAULT_INDENT = "  ";
const INDENTS = new Map([
  ["two-space", "  "],
  ["four-space", "    "],
  ["tab", "\t"],
]);

const SETTINGS = [
  ...["version", "outputDirectory", "valueTypes", "listeners", "beanMethods"],
  ...["commonInterface", "commonInterfaces", "indent", "template"],
];
const KEYS = [
  ...["domain", "properties", "extends", "computed", "linked", "owned"],
  ...["equality", "listeners", "interfaces", "beanMethods"],
];

/** The keys of `config`, or of one entry. */
class Section {
  readonly keys: ReadonlyMap<string, unknown>;

  constructor(
    private readonly yaml: YamlFile,
    entries: readonly [Located, unknown][],
  ) {
    this.keys = new Map(entries.map(([key, value]) => [key.text, value]));
  }

  scalar(key: string): Located | undefined {
    return this.keys.has(key) ? this.yaml.scalar(this.keys.get(key), key) : undefined;
  }

  flag(key: string): boolean | undefined {
    return flag(this.yaml, this.scalar(key));
  }

  list(key: string): Located[] {
    return this.keys.has(key) && !this.yaml.isBlank(this.keys.get(key)) ? this.yaml.list(this.keys.get(key), key) : [];
  }

  pairs(key: string): [key: Located, value: Located][] {
    return this.yaml.entries(this.keys.get(key), key).flatMap(([name, node]): [Located, Located][] => {
      const value = this.yaml.scalar(node, name.text);
      return value ? [[name, value]] : [];
    });
  }
}

export function readConfig(yaml: YamlFile): Config {
  const top = yaml.entries(yaml.root, "The file");
  const config = top.find(([key]) => key.text === "config")?.[1];
  const settings = new Section(yaml, yaml.entries(config, "config", SETTINGS, JAVA_SETTINGS));
  const pathOf = (given: Located | undefined): string =>
    resolve(dirname(yaml.file), given?.text.replaceAll("\\", "/") ?? ".");

  const dtos = top.flatMap(([name, value]): DtoEntry[] => {
    if (name.text === "config") return [];
    if (isClassName(name.text) && (name.text.toLowerCase() !== "config" || settings.keys.size > 0))
      return [entryOf(yaml, name, new Section(yaml, yaml.entries(value, name.text, KEYS, JAVA_KEYS)), settings)];
    const isNearConfig = /^\W*c[onfig]{4,6}s?\W*$/i.test(name.text);
    const advice = isNearConfig
      ? 'Did you mean "config"?'
      : name.text === "version"
        ? "Indent it under config."
        : "If it is a key of the entry above, indent it.";
    yaml.report(name.offset, `"${name.text}" cannot be a class's name. ${advice}`);
    return [];
  });
  if (dtos.length === 0 && !yaml.findings.some(({ severity }) => severity === "error"))
    yaml.report(0, 'The file declares no class. Add one, as in "PhotoDto:" with an indented "domain: Photo".');
  const template = settings.scalar("template");
  return {
    version: versionOf(yaml, settings.scalar("version")),
    outputDirectory: pathOf(settings.scalar("outputDirectory")),
    valueTypes: settings.pairs("valueTypes").flatMap(([domain, value]) => valueTypeOf(yaml, domain, value) ?? []),
    indent: indentOf(yaml, settings.scalar("indent")),
    template: template && { file: pathOf(template), offset: template.offset },
    dtos,
  };
}

function entryOf(yaml: YamlFile, name: Located, keys: Section, settings: Section): DtoEntry {
  const computed = keys.pairs("computed").flatMap(([field, expression]) => {
    if (isFieldName(field.text)) return [{ name: field, expression }];
    yaml.report(field.offset, `"${field.text}" cannot be a field's name. A type goes in properties.`);
    return [];
  });
  // dtonator also takes spaces alone between these.
  const equality = keys
    .list("equality")
    .flatMap(({ text, offset }) => text.split(/\s+/).map((word) => ({ text: word, offset })));
  return {
    name,
    domain: keys.scalar("domain"),
    base: keys.scalar("extends"),
    properties: keys.list("properties").flatMap((item) => propertyOf(item, yaml.report.bind(yaml)) ?? []),
    computed,
    linked: keys.list("linked"),
    owned: keys.list("owned"),
    equality: equality.length > 0 ? equality : undefined,
    interfaces: [...keys.list("interfaces"), ...settings.list("commonInterface"), ...settings.list("commonInterfaces")],
    beanMethods: keys.flag("beanMethods") ?? settings.flag("beanMethods") ?? false,
    listeners: keys.flag("listeners") ?? settings.flag("listeners"),
  };
}

function versionOf(yaml: YamlFile, given: Located | undefined): Config["version"] {
  if (given && !/^[12](\.0)?$/.test(given.text))
    yaml.report(
      given.offset,
      `This release of toman reads versions 1 and 2, not "${given.text}". Write 2, or upgrade toman.`,
    );
  return given?.text.startsWith("2") ? 2 : 1;
}

function valueTypeOf(yaml: YamlFile, domain: Located, value: Located): ValueType | undefined {
  const { type, converter } = typeAndConverter(value.text);
  if (type && converter) return { domain, type, converter };
  const name = /\w+(?=\W*$)/.exec(domain.text)?.[0] ?? "Value";
  const example = `${name}: ${type?.replace(/^(\w+\.)+/, "") ?? "string"} using ${converter ?? `${name[0]!.toLowerCase()}${name.slice(1)}Converter`}`;
  yaml.report(
    domain.offset,
    `A value type needs the DTO's type and an exported { from, to } that converts, as in "${example}".${packageAdvice(domain.text) ? " Only Java needs the packages." : ""}`,
  );
  return undefined;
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
