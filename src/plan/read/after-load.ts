import { isProperty } from "../../declaration/registry";
import type { Field, ReadContext, ReadModel } from "../../resolve/classes/read-model";
import type { Column } from "../../resolve/model/entity-model";
import { requireGrouped } from "../../resolve/model/grouping";
import { selectedPath } from "../../resolve/model/json-paths";
import { hearsLoad } from "../../resolve/model/listeners";
import { primaryKeyOf } from "../../resolve/model/stored-values";
import { columnOf } from "../../resolve/model/tree-nodes";
import { fixedSources, isAggregated } from "../../resolve/model/uniqueness";
import type { Conversion } from "../../values/conversion";
import { withFieldOptions, type Decoder } from "../../values/decode";
import { valueIn } from "../../values/entity-columns";
import { valueAtPath } from "../../values/json-paths";
import type { Projection } from "../sql/projection";
import { EntityImage, loadedColumns } from "./entity-image";
import { compileEntityReader } from "./object-reader";

/** Under `listeners: true`: the fields that are read from the root's entity, once `@AfterLoad` has run on it. */
export interface AfterLoad {
  readonly image: EntityImage;
  readonly fields: readonly { readonly name: string; readonly read: (entity: object | null) => unknown }[];
  /** The position of a value that is null where the row has no root. */
  readonly presence: number | undefined;
}

/** Whether a class's reads go through its entity. */
export function isReadAfterLoad({ source, main }: ReadContext): boolean {
  return source.listeners === true && hearsLoad(main.entity);
}

export function compileAfterLoad(
  model: ReadModel,
  projection: Projection,
  conversion: Conversion,
): AfterLoad | undefined {
  if (!isReadAfterLoad(model)) return undefined;
  const { query } = model;
  const root = model.main.source();
  // A group of several rows, or a distinct value of them, is no entity.
  const keys = isAggregated(query) ? query.groupBy : query.distinct ? query.select : undefined;
  if (keys && !fixedSources(query, keys).has(root)) return undefined;

  const named: Column[] = [];
  const readerOf = (field: Field): Decoder => {
    if (field.kind === "ref" || field.relationId || !isProperty(field.declaration)) return undefined;
    if (field.kind === "object")
      return field.owner.source().alias === root.alias ? (compileEntityReader(model, field) as Decoder) : undefined;
    const path = selectedPath(field.expr);
    const expr = path ? path.args[0]! : field.expr;
    if (expr.op !== "column" || expr.source.alias !== root.alias || expr.column.isVirtual) return undefined;
    named.push(expr.column);
    if (path) return (entity) => valueAtPath(path, valueIn(entity as object, expr.column) ?? null);
    return (entity) => valueIn(entity as object, expr.column);
  };
  const fields = model.fields.flatMap((field) => {
    const read = readerOf(field);
    if (!read) return [];
    return [{ name: field.name, read: withFieldOptions((entity) => entity && (read(entity) ?? null), field.options)! }];
  });
  if (fields.length === 0) return undefined;
  const columns = [...new Set([...loadedColumns(root.entity).filter(({ isVirtual }) => !isVirtual), ...named])];
  for (const column of columns) requireGrouped(query, columnOf(root, column), (message) => model.source.fail(message));
  const [key] = primaryKeyOf(root);
  return {
    image: new EntityImage(root, columns, projection, conversion),
    fields,
    presence: root.optional && key ? projection.exact(key) : undefined,
  };
}
