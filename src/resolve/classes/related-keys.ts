import { TOValueError } from "../../errors/errors";
import { holdsForeignKey, isToMany, sameColumn, sameTable, uniqueKeys, type Column } from "../model/entity-model";
import type { Parameter } from "../model/query-tree";
import { CLASS_BAG } from "../model/resolution";
import { typeOfColumn } from "../model/value-type";
import type { Addressing } from "./addressing";
import type { ReadModel } from "./read-model";
import { arrivalOf } from "./ref-target";
import type { RelationAssignment } from "./relation-assignments";
import { addressOf, columnOfRoot, fixedColumns, type FixedColumn } from "./row-address";
import type { WriteModel } from "./write-model";

// How the elements of an assigned relation name their rows.

/** A column of the related entity, and the parameter that takes its value from an element. */
export interface KeyPart {
  readonly column: Column;
  readonly field: string;
  readonly parameter: Parameter;
}

export type RelatedKey = readonly KeyPart[];

/** The keys by which a linked element may be found, the primary key first. */
export function linkKeys({ ref, field }: RelationAssignment, nested: ReadModel, summary: string): RelatedKey[] {
  const arrival = arrivalOf(nested, ref, ref.route!);
  const parts = nested.fields.flatMap((one): KeyPart[] => {
    const column = one.kind === "value" ? columnOfRoot(arrival, one.expr) : undefined;
    if (!column || column.isVirtualProperty) return [];
    const error = (message: string): Error =>
      new TOValueError(summary, [{ path: ref.isValues ? "" : one.name, message }]);
    const { transformer } = one.options;
    const parameter = {
      bag: CLASS_BAG,
      name: one.name,
      type: typeOfColumn(column),
      use: "compared",
      transformer,
      error,
    } as const;
    return [{ column, field: one.name, parameter }];
  });
  const shown = (key: readonly Column[]): KeyPart[] =>
    key.flatMap((part) => parts.find(({ column }) => sameColumn(column, part)) ?? []);
  const whole = uniqueKeys(arrival.entity)
    .filter((key) => shown(key).length === key.length)
    .map(shown);
  // A scope may fix the rest of a key. Where it does not, several rows match, and that is refused then.
  const keys = ref.isValues ? [parts] : whole.length > 0 ? whole : [shown(arrival.entity.primaryColumns)];
  if (keys[0]!.length > 0 && (!ref.isValues || !nested.query.sources.some(({ via }) => via && isToMany(via.relation))))
    return keys;
  return ref.fail(
    `To be assigned, ${field.name} must show a key of ${arrival.entity.name}, such as ${arrival.entity.primaryColumns.map(({ propertyPath }) => propertyPath).join(" and ")}.`,
  );
}

/** The fields by which an owned TO's `id` tells it from its siblings. `model` is anchored to the parent. */
export function ownedKey({ ref, relation }: RelationAssignment, model: WriteModel): RelatedKey {
  const { root, idConditions, read } = model;
  if (!sameTable(root.entity, relation.inverseEntityMetadata))
    ref.fail(
      `The path leads to ${relation.inverseEntityMetadata.name}, but ${read.source.name} writes ${root.entity.name}.`,
    );
  const partsOf = (fixed: readonly FixedColumn[]): KeyPart[] =>
    fixed.flatMap(({ column, value }) =>
      value.op === "parameter" &&
      value.parameter.bag === CLASS_BAG &&
      read.fields.some(({ name }) => name === value.parameter.name)
        ? [{ column, field: value.parameter.name, parameter: value.parameter }]
        : [],
    );
  const address = partsOf(addressOf(root, idConditions) ?? []);
  const key = address.length > 0 ? address : partsOf(fixedColumns(root, idConditions));
  if (key.length === 0 && (ref.many || holdsForeignKey(relation)))
    ref.fail(`To be owned, the id of ${read.source.name} must compare its key with its fields, as in x.id = :id.`);
  return key;
}

/** How an owned TO hangs on its parent. */
export function ownedAddressing({ relation }: RelationAssignment): Addressing {
  return {
    anchored: holdsForeignKey(relation) ? [] : relation.inverseRelation!.joinColumns,
    back: relation.inverseRelation,
  };
}
