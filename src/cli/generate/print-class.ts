import type { Dto } from "./model";
import type { DtoField, DtoModel } from "./template-types";

export interface Style {
  readonly indent: string;
  /** With decorator metadata, an ES module reads a field's class at once, which fails in an import cycle. */
  readonly hidesRefTypes: boolean;
}

const WIDTH = 100;

export function printClass({ model, alias, beanMethods }: Dto, style: Style): string {
  const { name, domain, fields, interfaces } = model;
  const { indent } = style;
  const members = [
    fields
      .map(
        (field) =>
          `${indent}${decoratorOf(field, alias)}${field.name}${field.kind === "extra" && domain ? "?" : "!"}: ${typeOf(field, style)};`,
      )
      .join("\n"),
    ...(beanMethods ? fields.flatMap((field) => accessors(field, domain !== undefined, indent)) : []),
  ];
  const heading = `export class ${name}${interfaces.length > 0 ? ` implements ${interfaces.join(", ")}` : ""} {`;
  const body = [
    ...(domain ? ["@TO({", ...fragmentLines(model, indent), "})"] : []),
    heading,
    members.join("\n\n"),
    "}",
  ].join("\n");
  return `${[importLines(model).join("\n"), body].filter(Boolean).join("\n\n")}\n`;
}

function typeOf({ type, ref, nullable }: DtoField, { hidesRefTypes }: Style): string {
  return hidesRefTypes && ref && !ref.many ? `NonNullable<${ref.dto}>${nullable ? " | null" : ""}` : type;
}

function decoratorOf({ name, path, ref }: DtoField, alias: string): string {
  if (ref) return `@Ref(() => ${ref.dto}, { path: "${alias}.${path}" }) `;
  return path === undefined ? "" : `@Prop(${path === name ? "" : `"${path}"`}) `;
}

function accessors({ name, type, kind }: DtoField, hasDomain: boolean, indent: string): string[] {
  const capital = name[0]!.toUpperCase() + name.slice(1);
  const held = kind === "extra" && hasDomain ? `${type} | undefined` : type;
  const method = (signature: string, statement: string): string =>
    `${indent}${signature} {\n${indent}${indent}${statement}\n${indent}}`;
  return [
    method(`get${capital}(): ${held}`, `return this.${name};`),
    method(`set${capital}(value: ${type}): void`, `this.${name} = value;`),
  ];
}

function fragmentLines({ fragments }: DtoModel, indent: string): string[] {
  return Object.entries(fragments).map(([key, text]) => {
    const line = `${indent}${key}: "${text}",`;
    if (line.length <= WIDTH || key !== "write") return line;
    return `${indent}${key}: \`${text.replace(/(?<= set|,) /g, `\n${indent}${indent}`)}\`,`;
  });
}

function importLines({ fields, imports, domain }: DtoModel): string[] {
  const decorators = [
    ...(fields.some(({ kind }) => kind === "property") ? ["Prop"] : []),
    ...(fields.some(({ ref }) => ref) ? ["Ref"] : []),
    "TO",
  ];
  const lines = domain ? [`import { ${decorators.join(", ")} } from "toman/decorators";`] : [];
  for (const from of [...new Set(imports.map((one) => one.from))].sort()) {
    const own = imports.filter((one) => one.from === from);
    const keyword = own.some(({ as }) => fields.some(({ ref }) => ref?.dto === as)) ? "import" : "import type";
    const named = own
      .filter(({ name }) => name !== "*")
      .map(({ name, as }) => (name === as ? name : `${name} as ${as}`));
    if (named.length > 0) lines.push(`${keyword} { ${named.sort().join(", ")} } from "${from}";`);
    for (const { name, as } of own) if (name === "*") lines.push(`import type * as ${as} from "${from}";`);
  }
  return lines;
}
