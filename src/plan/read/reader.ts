import type { Property } from "../../codegen/blueprint";
import { compileBuilder } from "../../codegen/object-builder";
import { partialMaker } from "../../declaration/partial";
import type { TOClass } from "../../declaration/types";
import type { Row } from "../../dialects/drivers/driver";
import type { FieldSelection } from "../../language/field-selection";
import type { Field, ReadModel, RefField } from "../../resolve/classes/read-model";
import type { Ref } from "../../resolve/classes/refs";
import { allFields, subtypesByType } from "../../resolve/classes/subtypes";
import { valuesOf } from "../../resolve/classes/value-collections";
import type { Expr } from "../../resolve/model/query-tree";
import { descendantsOf } from "../../resolve/model/tree-search";
import { fixedSources, isAggregated, rowIdentity } from "../../resolve/model/uniqueness";
import { selectedFields } from "../../resolve/requests/selections";
import { findDescriptor } from "../../support/objects";
import type { Conversion } from "../../values/conversion";
import { compileDecoder, withFieldOptions } from "../../values/decode";
import type { Projection } from "../sql/projection";
import { compileAfterLoad, type AfterLoad } from "./after-load";
import { compileObjectReader } from "./object-reader";

/** A `@Ref` field, and how a parent's row gives its key. */
export interface RefReader {
  readonly owner: TOClass;
  readonly field: string;
  readonly ref: Ref;
  /** Present where the nested TOs are read in part. */
  readonly selection: FieldSelection | undefined;
  /** Present where only some subtypes have the field. */
  readonly isFor: ((row: Row) => boolean) | undefined;
  /** The field is an accessor, so the order in which it is filled can be seen. */
  readonly hasSetter: boolean;
  /** Turns the nested TOs of a `@Prop` through a collection into the field's value. */
  readonly toValues: ((tos: readonly object[]) => unknown) | undefined;
  /** Undefined where the parent has nothing to refer to. A ref by key gives its value, and a lossy one its stored form too. */
  readonly keyOf: (row: Row) => readonly unknown[] | undefined;
}

/** Turns a statement's rows into TOs. */
export interface Reader {
  readonly cls: TOClass;
  readonly hydrate: (row: Row) => object;
  readonly refs: readonly RefReader[];
  readonly afterLoad: ((row: Row) => AfterLoad | undefined) | undefined;
  /** Tells apart the ways in which one call reads the class. */
  readonly selectionKey: string;
  /** Whether `hydrate` alone gives a whole TO. */
  readonly isFlat: boolean;
  /** The positions of the values that make two rows the same TO. */
  readonly identity: readonly number[] | undefined;
}

/** What makes a TO the same in every statement that reads its class. A group or a distinct row often has nothing. */
export function lastingIdentity({ query }: ReadModel): Expr[] | undefined {
  const identity = rowIdentity(query);
  const isMerged = query.distinct || isAggregated(query);
  return identity && (!isMerged || fixedSources(query, identity).has(query.sources[0]!)) ? identity : undefined;
}

/** As `lastingIdentity`, for a statement that adds `conditions`. One that drops rows of a group changes its values. */
export function identityUnder(
  { query }: ReadModel,
  identity: Expr[] | undefined,
  conditions: readonly Expr[],
): Expr[] | undefined {
  if (!identity || !isAggregated(query)) return identity;
  const fixed = fixedSources(query, identity);
  const splitsGroups = descendantsOf(conditions).some(
    (expr) =>
      expr.op === "column" &&
      query.sources.includes(expr.source) &&
      !expr.source.entity.isJunction &&
      !fixed.has(expr.source),
  );
  return splitsGroups ? undefined : identity;
}

/** The identity of a call's own rows. Only a ref can lead back to them, so a class with none needs none. */
export function rootIdentity(model: ReadModel, conditions: readonly Expr[]): Expr[] | undefined {
  const hasRefs = allFields(model).some(({ kind }) => kind === "ref");
  return hasRefs ? identityUnder(model, lastingIdentity(model), conditions) : undefined;
}

export function compileReader(
  model: ReadModel,
  projection: Projection,
  conversion: Conversion,
  identity: readonly Expr[] | undefined,
  selection?: FieldSelection,
): Reader {
  const variants = [model, ...model.subtypes].map(({ source, fields }) =>
    compileVariant({ ...model, source, fields }, projection, conversion, selection),
  ) as [Variant, ...Variant[]];
  const [base] = variants;
  const typePosition = model.typeExpr && projection.exact(model.typeExpr);
  const byType = new Map(
    [...subtypesByType(model)].map(([type, subtype]) => [type, variants[model.subtypes.indexOf(subtype) + 1]!]),
  );
  const variantOf = (row: Row): Variant =>
    typePosition === undefined ? base : (byType.get(String(row[typePosition])) ?? base);

  const refs = selectedFields(allFields(model), selection).flatMap((field): RefReader[] => {
    if (field.kind !== "ref") return [];
    const { name, ref, options } = field;
    const holders = variants.filter(({ fields }) => fields.includes(field));
    return [
      {
        owner: holders[0]!.cls,
        field: name,
        ref,
        selection: selection?.fields.get(name),
        isFor: holders.length < variants.length ? (row) => holders.includes(variantOf(row)) : undefined,
        hasSetter: holders.some(({ cls }) => findDescriptor(cls.prototype as object, name)?.set !== undefined),
        toValues: ref.isValues ? withFieldOptions((tos) => valuesOf(tos as object[]), options) : undefined,
        keyOf: keyReader(field, projection, conversion),
      },
    ];
  });
  const isHeard = variants.some(({ afterLoad }) => afterLoad);
  return {
    cls: base.cls,
    hydrate: typePosition === undefined ? base.hydrate : (row) => variantOf(row).hydrate(row),
    refs,
    afterLoad: isHeard ? (row) => variantOf(row).afterLoad : undefined,
    selectionKey: selection?.key ?? "",
    isFlat: refs.length === 0 && !isHeard,
    identity: identity?.map((expr) => projection.exact(expr)),
  };
}

/** How the class itself, or one of its subtypes, is made from a row. */
interface Variant {
  readonly cls: TOClass;
  readonly fields: readonly Field[];
  readonly hydrate: (row: Row) => object;
  readonly afterLoad: AfterLoad | undefined;
}

function compileVariant(
  whole: ReadModel,
  projection: Projection,
  conversion: Conversion,
  selection: FieldSelection | undefined,
): Variant {
  const model = { ...whole, fields: selectedFields(whole.fields, selection) };
  const { cls } = model.source;
  const property = (field: Exclude<Field, RefField>): Property => {
    const { name, options } = field;
    if (field.kind === "object")
      return {
        name,
        path: [],
        convert: withFieldOptions(compileObjectReader(model, field, projection, conversion), options),
      };
    return {
      name,
      path: [projection.value(field.expr, name)],
      convert: withFieldOptions(compileDecoder(field.expr, conversion), options),
    };
  };
  const afterLoad = compileAfterLoad(model, projection, conversion);
  const properties = model.fields.flatMap((field) =>
    field.kind === "ref" || afterLoad?.fields.some(({ name }) => name === field.name) ? [] : [property(field)],
  );
  const unread = whole.fields.filter((field) => !model.fields.includes(field)).map(({ name }) => name);
  const create = unread.length > 0 ? partialMaker(cls, unread) : undefined;
  return { cls, fields: model.fields, afterLoad, hydrate: compileBuilder({ Target: cls, create, properties }) };
}

function keyReader({ ref, keys }: RefField, projection: Projection, conversion: Conversion): RefReader["keyOf"] {
  if (ref.route) {
    const positions = keys.map((key) => projection.exact(key));
    return (row) => {
      const key = positions.map((position) => row[position]);
      return key.includes(null) ? undefined : key;
    };
  }
  const position = projection.value(keys[0]!);
  const decode = compileDecoder(keys[0]!, conversion);
  const stored = ref.lossyKey && projection.exact(keys[0]!);
  return (row) => {
    if (row[position] === null) return undefined;
    const value = decode ? decode(row[position]) : row[position];
    return stored === undefined ? [value] : [value, row[stored]];
  };
}
