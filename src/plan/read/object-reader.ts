import type { Row } from "../../dialects/drivers/driver";
import type { ObjectField, ReadModel } from "../../resolve/classes/read-model";
import { membersOf, type Embedded, type Entity } from "../../resolve/model/entity-model";
import { keyObject } from "../../resolve/model/relation-ids";
import { columnIn, isShared } from "../../resolve/model/shared-embeddeds";
import type { Conversion } from "../../values/conversion";
import { compileDecoder, type Decoder } from "../../values/decode";
import type { Projection } from "../sql/projection";

type Holder = Record<string, unknown>;

/** Reads a field that needs an entity built from the row: an embedded object, or a getter's result. */
export function compileObjectReader(
  model: ReadModel,
  field: ObjectField,
  projection: Projection,
  conversion: Conversion,
): Decoder {
  const { owner, presence, discriminator } = field;
  const columns = field.columns.map(({ column, expr }) => ({
    column,
    position: projection.value(expr),
    decode: compileDecoder(expr, conversion),
  }));
  const presencePosition = presence && projection.exact(presence);
  const { keyOf } = field;
  if (keyOf) {
    return (value) => {
      const row = value as Row;
      if (presencePosition !== undefined && row[presencePosition] === null) return null;
      return keyObject(
        keyOf,
        columns.map(({ position, decode }) => (decode ? decode(row[position]) : row[position])),
      );
    };
  }
  const typePosition = discriminator && projection.exact(discriminator);
  // An embedded name that children share is filled from the row's own columns, as the row's own class.
  const columnsOf = (child: Entity): typeof columns =>
    columns.flatMap((read) => {
      const within = read.column.embeddedMetadata;
      const isEmbeddedHere = child.embeddeds.some(
        ({ propertyName }) => propertyName === within?.parentPropertyNames[0],
      );
      const column = isEmbeddedHere && isShared(owner.entity, within) ? columnIn(child, read.column) : read.column;
      return column ? [{ ...read, column }] : [];
    });
  const children = new Map(
    owner.entity.childEntityMetadatas.map((child) => [
      String(child.discriminatorValue),
      { entity: child, columns: columnsOf(child) },
    ]),
  );
  const readFrom = compileEntityReader(model, field);

  return (value) => {
    const row = value as Row;
    if (presencePosition !== undefined && row[presencePosition] === null) return null;
    const child = typePosition === undefined ? undefined : children.get(String(row[typePosition]));
    const entity = (child?.entity ?? owner.entity).create() as Holder;
    for (const { column, position, decode } of child?.columns ?? columns)
      column.setEntityValue(entity, decode ? decode(row[position]) : row[position]);
    return readFrom(entity);
  };
}

/** Reads the same field from an entity that has been built. */
export function compileEntityReader({ source }: ReadModel, field: ObjectField): (entity: Holder) => unknown {
  const { owner, embedded, getter } = field;
  const guard = compileGuard(owner.entity, embedded, (name) =>
    source.fail(
      `The getter ${owner.entity.name}.${getter} uses "${name}", which is not loaded for it. Compute the field with @Expr.`,
      field.declaration,
    ),
  );
  return (entity) => {
    const holder = (embedded?.parentPropertyNames ?? []).reduce<Holder | undefined>(
      (outer, name) => outer?.[name] as Holder | undefined,
      entity,
    );
    if (!holder) return null;
    if (getter === undefined) return holder;
    const lift = guard(holder);
    const result = holder[getter];
    lift();
    return result;
  };
}

/**
 * Makes what is not loaded fail when it is read: a getter that met `undefined` would give a wrong value and no
 * error. The guard is lifted afterwards, because the getter may return an embedded object.
 */
function compileGuard(
  entity: Entity,
  within: Embedded | undefined,
  refuse: (name: string) => never,
): (holder: Holder) => () => void {
  const members = [...membersOf(entity, within)];
  const unloaded = members
    .filter(([, member]) => member.kind === "relation" || (member.kind === "column" && !member.column.isSelect))
    .map(([name]) => name)
    .concat(within ? [] : entity.relationIds.map(({ propertyName }) => propertyName));
  const guards = Object.fromEntries(
    unloaded.map((name): [string, PropertyDescriptor] => [name, { get: () => refuse(name), configurable: true }]),
  );
  const inner = members.flatMap(([name, member]) =>
    member.kind === "embedded" ? [{ name, guard: compileGuard(entity, member.embedded, refuse) }] : [],
  );
  return (holder) => {
    Object.defineProperties(holder, guards);
    const lifts = inner.map(({ name, guard }) => guard((holder[name] ??= {}) as Holder));
    return () => {
      for (const name of unloaded) Reflect.deleteProperty(holder, name);
      for (const lift of lifts) lift();
    };
  };
}
