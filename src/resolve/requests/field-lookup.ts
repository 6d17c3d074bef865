import { requestError } from "../../errors/blame";
import { describeValue } from "../../errors/describe";
import { suggest } from "../../errors/suggest";
import type { ReadModel, RefField, ValueField } from "../classes/read-model";
import { asCompared } from "../model/json-paths";
import { describeKind, describeUnordered, elementKind, isComparable, type ValueType } from "../model/value-type";

/** A class that a filter or a sort has reached, and the refs that led there. Errors name the whole path. */
export class Position {
  private constructor(
    readonly model: ReadModel,
    private readonly label: string,
    private readonly prefix: string,
  ) {}

  static at(model: ReadModel, usage: string): Position {
    return new Position(model, `${model.source.name} ${usage}`, "");
  }

  behind(field: RefField, nested: ReadModel): Position {
    return new Position(nested, this.label, `${this.pathTo(field)}.`);
  }

  pathTo({ name }: { readonly name: string }): string {
    return this.prefix + name;
  }

  field(name: string): ValueField | RefField {
    const { fields } = this.model;
    const field = fields.find((candidate) => candidate.name === name);
    if (field?.kind === "value") return { ...field, expr: asCompared(field.expr) };
    if (field?.kind === "ref") return field;
    if (field) this.fail(`"${this.pathTo(field)}" is not a value of the query, so it cannot be used here.`);
    const usable = fields.filter(({ kind }) => kind !== "object").map((candidate) => candidate.name);
    const place = this.prefix && ` in ${this.prefix.slice(0, -1)}`;
    return this.fail(`There is no field ${describeValue(name)}${place}.${suggest(name, usable)}`);
  }

  /** The field that a dotted path begins with, and what follows it where that is a ref. */
  start(path: string): { field: ValueField | RefField; rest: string | undefined } {
    const { fields } = this.model;
    const ref = fields.some(({ name }) => name === path)
      ? undefined
      : fields.find(({ kind, name }) => kind === "ref" && path.startsWith(`${name}.`));
    return { field: this.field(ref?.name ?? path), rest: ref && path.slice(ref.name.length + 1) };
  }

  refuseAsValue(field: RefField): never {
    const path = this.pathTo(field);
    const { many, isValues, target } = field.ref;
    if (isValues)
      this.fail(`"${path}" is not a value but a collection of them. Test it with has, hasSome or hasEvery.`);
    if (many) this.fail(`"${path}" is not a value but a collection of TOs. Test it with some, every or none.`);
    return this.fail(
      `"${path}" is not a value but one TO. Name one of its fields, as in ${path}.${target.fields[0]?.name}.`,
    );
  }

  errorUnder(field: { readonly name: string }, operator: string): (problem: string) => Error {
    const { label } = this;
    const start = `${this.pathTo(field)} under ${operator}`;
    return (problem) => requestError(label, `${start}: ${problem}`);
  }

  fail(problem: string): never {
    throw requestError(this.label, problem);
  }
}

/** Why `has` cannot test a value of this type, if so. */
export function whyNoElements({ kind, column }: ValueType): string | undefined {
  if (kind !== "array" || !column)
    return `It needs an array or a collection of values, but this is ${describeKind(kind)}.`;
  const element = { kind: elementKind(column), nullable: true, column };
  if (!isComparable(element)) return `Elements of type ${describeUnordered(element)} cannot be compared.`;
  // Some databases store a simple-enum's array with commas between its members.
  if (column.type === "simple-enum" && column.enum?.some((member) => String(member).includes(",")))
    return "A member of this enum holds a comma, so it cannot be told from two others.";
  return undefined;
}
