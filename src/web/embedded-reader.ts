import type { ObjectField } from "../resolve/classes/read-model";
import { sameColumn, type Column } from "../resolve/model/entity-model";
import { isRecord } from "../support/objects";
import { isDefault } from "../values/blanks";
import type { Conversion } from "../values/conversion";
import { bodyObject, isNullPart, memberOf, missing, refuseOthers } from "./body-object";
import type { BodyReading } from "./body-reading";
import { compileJsonReader, type JsonReader } from "./json-value";

/** What a getter or a transformer gives has no type in the entity model, and is taken as it is. */
export function objectReader(
  conversion: Conversion,
  { getter, options, embedded, columns, presence, owner }: ObjectField,
  required: readonly Column[],
  isStored: boolean,
): JsonReader {
  if (getter !== undefined || options.transformer)
    return compileJsonReader({ kind: "json", nullable: true }, {}, false, conversion);
  const depth = embedded!.parentPropertyNames.length;
  const parts = columns.map(({ column, expr }) => ({
    column,
    isRequired: required.some((other) => sameColumn(other, column)),
    steps: column.propertyPath.split(".").slice(depth),
    read: compileJsonReader(expr.type, {}, isStored, conversion),
  }));
  const readMembers = membersReader(parts);
  return (value, reading) => {
    if (isNullPart(value) && (presence || options.default !== undefined)) return null;
    if (!isRecord(value) && isDefault(value, options)) return value;
    const entity = owner.entity.create() as Record<string, unknown>;
    readMembers(value, entity, reading);
    if (isNullPart(value)) return null;
    return embedded!.parentPropertyNames.reduce((holder, name) => holder[name] as Record<string, unknown>, entity);
  };
}

/** A column, and the way to its value from an embedded object. */
interface Part {
  readonly column: Column;
  readonly isRequired: boolean;
  readonly steps: readonly string[];
  readonly read: JsonReader;
}

type MembersReader = (value: unknown, entity: object, reading: BodyReading) => void;

/** Sets the columns on `entity`. An embedded object that is null is null in each column, as it is for a write. */
function membersReader(parts: readonly Part[]): MembersReader {
  const members = [...new Set(parts.map(({ steps }) => steps[0]!))].map((name): [string, MembersReader] => {
    const inner = parts
      .filter(({ steps }) => steps[0] === name)
      .map((part) => ({ ...part, steps: part.steps.slice(1) }));
    const { column, isRequired, steps, read } = inner[0]!;
    if (steps.length > 0) return [name, membersReader(inner)];
    return [
      name,
      (value, entity, reading) =>
        column.setEntityValue(entity, value === undefined ? (isRequired ? missing() : value) : read(value, reading)),
    ];
  });
  return (value, entity, reading) => {
    const object = value === undefined ? value : isNullPart(value) ? null : bodyObject(value);
    for (const [name, read] of members) reading.at(name, () => read(object && memberOf(object, name), entity, reading));
    if (object && reading.isStrict)
      refuseOthers(
        object,
        members.map(([name]) => name),
        [],
        reading,
      );
  };
}
