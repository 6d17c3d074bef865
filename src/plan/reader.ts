import { compileBuilder, type Property } from "../codegen/object-builder";
import type { TOClass } from "../declaration/types";
import type { Row } from "../dialects/drivers/driver";
import type { Expr } from "../resolve/query-tree";
import type { Field, ReadModel, RefField } from "../resolve/read-model";
import type { Ref } from "../resolve/refs";
import { fixedSources, isAggregated, rowIdentity } from "../resolve/uniqueness";
import type { Conversion } from "../values/conversion";
import { compileDecoder, withFieldOptions } from "../values/decode";
import { compileObjectReader } from "./object-reader";
import type { Projection } from "./projection";

/** A `@Ref` field, and how a parent's row gives its key. */
export interface RefReader {
  readonly owner: TOClass;
  readonly field: string;
  readonly ref: Ref;
  /** Undefined where the parent has nothing to refer to. */
  readonly keyOf: (row: Row) => readonly unknown[] | undefined;
}

/** Turns a statement's rows into TOs. */
export interface Reader {
  readonly cls: TOClass;
  readonly hydrate: (row: Row) => object;
  readonly refs: readonly RefReader[];
  /** The positions of the values that make two rows the same TO. */
  readonly identity: readonly number[] | undefined;
}

/** What makes a TO the same in every statement that reads its class. A group or a distinct row often has nothing. */
export function lastingIdentity({ query }: ReadModel): Expr[] | undefined {
  const identity = rowIdentity(query);
  const isMerged = query.distinct || isAggregated(query);
  return identity && (!isMerged || fixedSources(query, identity).has(query.sources[0]!)) ? identity : undefined;
}

export function compileReader(
  model: ReadModel,
  projection: Projection,
  conversion: Conversion,
  identity: readonly Expr[] | undefined,
): Reader {
  const { cls } = model.source;
  const property = (field: Exclude<Field, RefField>): Property => {
    const { name, options } = field;
    if (field.kind === "object")
      return { name, convert: withFieldOptions(compileObjectReader(model, field, projection, conversion), options) };
    return {
      name,
      from: projection.value(field.expr, name),
      convert: withFieldOptions(compileDecoder(field.expr, conversion), options),
    };
  };
  const properties = model.fields.flatMap((field) => (field.kind === "ref" ? [] : [property(field)]));
  const refs = model.fields.flatMap((field) =>
    field.kind === "ref"
      ? [{ owner: cls, field: field.name, ref: field.ref, keyOf: keyReader(field, projection, conversion) }]
      : [],
  );
  return {
    cls,
    hydrate: compileBuilder(cls, properties),
    refs,
    identity: identity?.map((expr) => projection.exact(expr)),
  };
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
  return (row) => (row[position] === null ? undefined : [decode ? decode(row[position]) : row[position]]);
}
