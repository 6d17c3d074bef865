import { NAME } from "../../support/text-forms";
import type { Finding } from "../outcome";

// What is asked for, whether by toman.yaml, by @GenerateTO or by --entity.

/** An offset means something only to whoever made the entries. */
export type Report = (offset: number, message: string, severity?: Finding["severity"]) => void;

/** A word or phrase, and where it stands. */
export interface Located {
  readonly text: string;
  readonly offset: number;
}

/** `*`, `-a`, or `~name(path) type using converter` with all but the name optional. */
export interface PropertyEntry {
  readonly kind: "all" | "exclude" | "field";
  readonly name: string;
  readonly offset: number;
  readonly path?: string | undefined;
  readonly type?: string | undefined;
  readonly converter?: string | undefined;
  readonly readOnly?: boolean;
}

export interface DtoEntry {
  readonly name: Located;
  readonly domain: Located | undefined;
  readonly properties: readonly PropertyEntry[];
  readonly base?: Located | undefined;
  readonly computed?: readonly { readonly name: Located; readonly expression: Located }[];
  readonly linked?: readonly Located[];
  readonly owned?: readonly Located[];
  readonly equality?: readonly Located[] | undefined;
  readonly interfaces?: readonly Located[];
  readonly beanMethods?: boolean;
  readonly listeners?: boolean | undefined;
}

/** Every field that the entity declares as `domain` has `type` in the DTO. */
export interface ValueType {
  readonly domain: Located;
  readonly type: string;
  readonly converter: string;
}

export interface Request {
  /** In version 1, `name type` that cannot be read from the entity is an extra field. In version 2 it is a fault. */
  readonly version: 1 | 2;
  readonly outputDirectory: string;
  readonly valueTypes: readonly ValueType[];
  readonly dtos: readonly DtoEntry[];
}

const PROPERTY = new RegExp(
  String.raw`^([-~]?)\s*(${NAME})\s*(?:\(\s*(${NAME}(?:\s*\.\s*${NAME})*)\s*\))?(?:\s+(\S[^]*))?$`,
  "u",
);
const CONVERTED = new RegExp(String.raw`^(?:(.*) )?using (${NAME})$`, "u");

export function isName(text: string): boolean {
  return new RegExp(`^${NAME}$`, "u").test(text);
}

export function isFieldName(text: string): boolean {
  return isName(text) && text !== "__proto__" && text !== "constructor";
}

export function isClassName(name: string): boolean {
  // A reserved word has no capital, and the decorators' names are taken.
  return (
    isName(name) && name !== name.toLowerCase() && !["TO", "Prop", "Ref", "Date", "Buffer", "Object"].includes(name)
  );
}

/** The names in a type. */
export function wordsOf(type: string | undefined): string[] {
  return type?.match(/[\p{ID_Continue}$]+/gu) ?? [];
}

/** `string using moneyText`, or a type alone. */
export function typeAndConverter(given: string | undefined): Pick<PropertyEntry, "type" | "converter"> {
  const text = given?.replace(/\s+/g, " ");
  const [, type, converter] = CONVERTED.exec(text ?? "") ?? [undefined, text];
  return { type, converter };
}

export function propertyOf({ text, offset }: Located, report: Report): PropertyEntry | undefined {
  if (text === "*") return { kind: "all", name: text, offset };
  const [, mark, name, path, rest] = PROPERTY.exec(text) ?? [];
  if (name === undefined || !isFieldName(name) || (mark === "-" && (path ?? rest))) {
    report(
      offset,
      `"${text}" is not a property. Write name, ~name, -name, name(path), name type or *, with commas between.`,
    );
    return undefined;
  }
  const { type, converter } = typeAndConverter(rest);
  if (converter && !type) {
    report(offset, `"${name}" needs the type that ${converter} gives, as in "${name} string using ${converter}".`);
    return undefined;
  }
  const kind = mark === "-" ? "exclude" : "field";
  return { kind, name, path: path?.replace(/\s/g, ""), type, converter, readOnly: mark === "~", offset };
}
