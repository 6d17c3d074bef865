import type { Method } from "./equality";
import { importLines } from "./imports";
import type { Dto, Family, OwnField } from "./model";
import type { DtoField } from "./template-types";

export interface Style {
  readonly indent: string;
  /** With decorator metadata, an ES module reads a field's class at once, which fails in an import cycle. */
  readonly hidesRefTypes: boolean;
}

const WIDTH = 100;

/** What a family needs of the support module. */
export function supportOf({ dtos }: Family): string[] {
  return [
    ...(dtos.some(({ copy }) => copy) ? ["copyOf"] : []),
    ...(dtos.some(({ equals }) => equals) ? ["sameFields"] : []),
    ...(dtos.some(({ own }) => own.some(({ converter }) => converter?.skipsNull)) ? ["skippingNull"] : []),
  ];
}

export function printFamily(family: Family, style: Style, supportFile: string): string {
  const { dtos, imports } = family;
  const names = dtos.map(({ model }) => model.name);
  const fields = dtos.flatMap(({ own }) => own);
  const decorators = [
    ...(fields.some(({ expression }) => expression !== undefined) ? ["Expr"] : []),
    ...(fields.some(({ kind, path }) => kind === "property" && path !== undefined) ? ["Prop"] : []),
    ...(fields.some(({ ref }) => ref) ? ["Ref"] : []),
    "TO",
  ];
  const support = supportOf(family);
  const lines = [
    ...(dtos[0]!.model.domain ? [`import { ${decorators.join(", ")} } from "toman/decorators";`] : []),
    ...importLines(
      [
        ...imports.list.filter(({ as }) => !names.includes(as)),
        ...support.map((name) => ({ name, as: name, from: imports.specifierOf(supportFile) })),
      ],
      new Set([...imports.values, ...support]),
    ),
  ];
  const classes = dtos.map((dto, i) => printClass(dto, style, names.slice(i + 1)));
  return `${[lines.join("\n"), ...classes].filter(Boolean).join("\n\n")}\n`;
}

/** `later` are the classes further down in the file. */
function printClass(dto: Dto, style: Style, later: readonly string[]): string {
  const { model, own, alias, beanMethods, equals, copy } = dto;
  const { name, domain, interfaces } = model;
  const { indent } = style;
  const declarations = own.map((field) => {
    const type = typeOf(field, style.hidesRefTypes || later.includes(field.ref?.dto ?? ""));
    return `${indent}${decoratorOf(field, alias)}${field.name}${field.kind === "extra" && domain ? "?" : "!"}: ${type};`;
  });
  const members = [
    declarations.join("\n"),
    ...(beanMethods ? own.flatMap((field) => accessors(field, domain !== undefined, indent)) : []),
    equals && supported(equals, "equals(other: unknown): boolean", "sameFields(this, other", indent),
    copy && supported(copy, "copy(): this", "copyOf(this", indent),
  ].filter(Boolean);
  const heritage = `${model.extends ? ` extends ${model.extends}` : ""}${interfaces.length > 0 ? ` implements ${interfaces.join(", ")}` : ""}`;
  return [
    ...(domain ? ["@TO({", ...optionLines(dto, indent), "})"] : []),
    `export class ${name}${heritage} {${members.length > 0 ? `\n${members.join("\n\n")}\n` : ""}}`,
  ].join("\n");
}

function typeOf({ type, ref, nullable }: DtoField, hidesClass: boolean): string {
  return hidesClass && ref && !ref.many ? `NonNullable<${ref.dto}>${nullable ? " | null" : ""}` : type;
}

function decoratorOf({ name, path, expression, ref, owned, converter }: OwnField, alias: string): string {
  if (ref) return `@Ref(() => ${ref.dto}, { path: "${alias}.${path}"${owned ? ", owned: true" : ""} }) `;
  const transformer = converter?.skipsNull ? `skippingNull(${converter.name})` : converter?.name;
  const options = transformer ? [`{ transformer: ${transformer} }`] : [];
  if (expression !== undefined) return `@Expr(${[JSON.stringify(expression), ...options].join(", ")}) `;
  return path === undefined ? "" : `@Prop(${[...(path === name ? [] : [`"${path}"`]), ...options].join(", ")}) `;
}

function method(signature: string, statement: string, indent: string): string {
  return `${indent}${signature} {\n${indent}${indent}${statement}\n${indent}}`;
}

/** A method that hands its work to the support module. `call` lacks only the names and its bracket. */
function supported({ names, overrides }: Method, signature: string, call: string, indent: string): string {
  const quoted = names.map((name) => JSON.stringify(name));
  const line = `return ${call}${names.length > 0 ? `, [${quoted.join(", ")}]` : ""});`;
  const wrapped = `return ${call}, [${quoted.map((name) => `\n${indent.repeat(3)}${name},`).join("")}\n${indent.repeat(2)}]);`;
  return method(
    `${overrides ? "override " : ""}${signature}`,
    line.length + 2 * indent.length <= WIDTH ? line : wrapped,
    indent,
  );
}

function accessors({ name, type, kind }: DtoField, hasDomain: boolean, indent: string): string[] {
  const capital = name[0]!.toUpperCase() + name.slice(1);
  const held = kind === "extra" && hasDomain ? `${type} | undefined` : type;
  return [
    method(`get${capital}(): ${held}`, `return this.${name};`, indent),
    method(`set${capital}(value: ${type}): void`, `this.${name} = value;`, indent),
  ];
}

function optionLines({ model, listeners, subtypes }: Dto, indent: string): string[] {
  const fragments = Object.entries(model.fragments).map(([key, text]) => {
    const line = `${indent}${key}: "${text}",`;
    if (line.length <= WIDTH || key !== "write") return line;
    return `${indent}${key}: \`${text.replace(/(?<= set|,) /g, `\n${indent}${indent}`)}\`,`;
  });
  return [
    ...fragments,
    ...(listeners === undefined ? [] : [`${indent}listeners: ${listeners},`]),
    ...(subtypes.length > 0 ? [`${indent}subtypes: () => [${subtypes.join(", ")}],`] : []),
  ];
}
