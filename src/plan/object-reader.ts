import type { Row } from "../dialects/drivers/driver";
import type { ObjectField, ReadModel } from "../resolve/read-model";
import { membersOf } from "../resolve/entity-model";
import type { Conversion } from "../values/conversion";
import { compileDecoder, type Decoder } from "../values/decode";
import type { Projection } from "./projection";

/** Reads a field that needs an entity built from the row: an embedded object, or a getter's result. */
export function compileObjectReader(
  { source }: ReadModel,
  field: ObjectField,
  projection: Projection,
  conversion: Conversion,
): Decoder {
  const { owner, embedded, getter, presence } = field;
  const columns = field.columns.map(({ column, expr }) => ({
    column,
    position: projection.value(expr),
    decode: compileDecoder(expr, conversion),
  }));
  const presencePosition = presence && projection.exact(presence);

  // A getter that met `undefined` in place of these would give a wrong value and no error.
  const unloaded = [...membersOf(owner.entity, embedded)].filter(
    ([, member]) => member.kind === "relation" || (member.kind === "column" && !member.column.isSelect),
  );
  const guards = Object.fromEntries(
    unloaded.map(([name]): [string, PropertyDescriptor] => {
      const problem = `The getter ${owner.entity.name}.${getter} uses "${name}", which is not loaded for it. Compute the field with @Expr.`;
      return [name, { get: () => source.fail(problem, field.declaration), configurable: true }];
    }),
  );

  return (value) => {
    const row = value as Row;
    if (presencePosition !== undefined && row[presencePosition] === null) return null;
    const entity = owner.entity.create() as Record<string, unknown>;
    for (const { column, position, decode } of columns)
      column.setEntityValue(entity, decode ? decode(row[position]) : row[position]);
    const holder = (embedded?.parentPropertyNames ?? []).reduce(
      (outer, name) => outer[name] as Record<string, unknown>,
      entity,
    );
    return getter === undefined ? holder : Object.defineProperties(holder, guards)[getter];
  };
}
