import { Index, TO } from "toman";

type FieldDecorator = (prototype: any, field: string) => unknown;

/**
 * Declares a TO class by plain calls. `fields` lists names in the order of the select list, or maps each name to its
 * decorators.
 *
 *     declareTO({ read: "select p.id, p.name from Photo p" }, ["id", "name"]);
 *     declareTO({ read: "select p.id, p.name from Photo p" }, { name: Index(1) }, "PhotoNameTO");
 */
export function declareTO<Field extends string>(
  fragments: Parameters<typeof TO>[0],
  fields: readonly Field[] | Record<Field, FieldDecorator | FieldDecorator[]>,
  className = "SampleTO",
): new () => Record<Field, any> {
  const Declared: any = Object.defineProperty(class {}, "name", { value: className });
  const entries: [string, FieldDecorator | FieldDecorator[]][] = Array.isArray(fields)
    ? fields.map((field, position) => [field, Index(position)])
    : Object.entries(fields);
  for (const [field, decorators] of entries) {
    for (const decorate of [decorators].flat()) decorate(Declared.prototype, field);
  }
  TO(fragments)(Declared);
  return Declared;
}
