import type { FieldDeclaration, FieldOptions } from "../../declaration/types";
import { Faults } from "../../errors/faults";
import type { SelectNode } from "../../language/ast";
import { parseSelect } from "../../language/parser";
import { placeOfSource, type EntityPlace } from "../expressions/paths";
import { Resolver } from "../expressions/resolver";
import { resolveSelect, type ResolvedSelect, type SelectItem } from "../expressions/select";
import { AliasScope } from "../model/alias-scope";
import type { Column, Embedded, Relation } from "../model/entity-model";
import { requireGrouped } from "../model/grouping";
import { partsOfSelected } from "../model/json-paths";
import type { Expr, Query } from "../model/query-tree";
import type { RelationIdAt } from "../model/relation-ids";
import { Resolution } from "../model/resolution";
import { NULL } from "../model/tree-nodes";
import { withoutRepeats } from "../model/tree-search";
import type { ClassSource } from "./class-source";
import { resolveField } from "./fields";
import type { Ref } from "./refs";
import { allFields, resolveSubtypes, type Subtype } from "./subtypes";

interface FieldBase {
  readonly name: string;
  readonly declaration: FieldDeclaration;
  readonly options: FieldOptions;
  /** The entity's `@RelationId` property that the field reads. */
  readonly relationId?: RelationIdAt | undefined;
}

export interface ValueField extends FieldBase {
  readonly kind: "value";
  readonly expr: Expr;
}

/** A field that needs an entity built around it: an embedded object, or the result of a getter. */
export interface ObjectField extends FieldBase {
  readonly kind: "object";
  readonly owner: EntityPlace;
  readonly embedded: Embedded | undefined;
  readonly getter: string | undefined;
  readonly columns: readonly { readonly column: Column; readonly expr: Expr }[];
  /** Null when the owner's row is absent. */
  readonly presence: Expr | undefined;
  /** Tells which single-table child a row is, since a child may override the getter or embed its own columns. */
  readonly discriminator: Expr | undefined;
  /** Set where `columns` are a composite key of this relation's rows, and the field is that key. */
  readonly keyOf?: Relation;
}

export interface RefField extends FieldBase {
  readonly kind: "ref";
  readonly ref: Ref;
  readonly keys: readonly Expr[];
}

export type Field = ValueField | ObjectField | RefField;

/** A class's read fragment, before its fields are bound. */
export interface ReadContext extends ResolvedSelect {
  readonly source: ClassSource;
  readonly scope: AliasScope;
  readonly query: Query;
  /** The selected entity, or else the first root. */
  readonly main: EntityPlace;
  /** Only the from clause was resolved, to find further faults. */
  readonly incomplete?: boolean;
}

/** A class resolved for reading. Its query is changed by the one plan that is built from it. */
export interface ReadModel extends ReadContext {
  readonly fields: readonly Field[];
  readonly subtypes: readonly Subtype[];
  /** The discriminator, where there are subtypes. */
  readonly typeExpr?: Expr | undefined;
}

export function expressionsOfField(field: Field): readonly Expr[] {
  if (field.kind === "value") return partsOfSelected(field.expr);
  if (field.kind === "ref") return field.keys;
  return [
    ...field.columns.map(({ expr }) => expr),
    ...[field.presence, field.discriminator].filter((expr) => expr !== undefined),
  ];
}

export function resolveRead(source: ClassSource, resolution: Resolution): ReadModel {
  const faults = new Faults();
  const model = resolveSoundFields(source, resolution, faults);
  faults.throwIfAny();
  return model!;
}

/** The model of the fields that have no fault. Undefined where the read fragment has one. */
export function resolveSoundFields(source: ClassSource, resolution: Resolution, faults: Faults): ReadModel | undefined {
  faults.attempt(() => source.checkOutline());
  const fragment = source.fragment("read");
  const node = fragment && faults.attempt(() => parseSelect(fragment));
  const context = node && faults.attempt(() => resolveContext(source, resolution, node));
  // A faulty select list does not hide the faults of the fields. Its length is all that is left of it.
  const usable =
    context ??
    (node &&
      new Faults().attempt(() => withBlankItems(resolveFromClause(source, new Resolution(resolution.catalog)), node)));
  const fields = usable
    ? source.fields.flatMap((declaration) => faults.attempt(() => bindField(usable, declaration)) ?? [])
    : [];
  if (!context) return undefined;
  const { query } = context;
  const subtypes = resolveSubtypes(context, fields, bindField, faults);
  const typeExpr = subtypes.length > 0 ? context.main.column(context.main.entity.discriminatorColumn!) : undefined;
  if (typeExpr) faults.attempt(() => requireGrouped(query, typeExpr, (message) => source.fail(message)));
  const model = { ...context, fields, subtypes, typeExpr };
  query.select = withoutRepeats([
    ...query.select,
    ...allFields(model).flatMap(expressionsOfField),
    ...(typeExpr ? [typeExpr] : []),
  ]);
  return model;
}

/** The aliases of the read fragment alone, with no clause and no field. */
export function resolveFromClause(source: ClassSource, resolution: Resolution): ReadModel {
  const { sources, items } = parseSelect(source.required("read", ""));
  const entityItems =
    items.length === 1 && items[0]!.expression.kind === "path" && items[0]!.expression.steps.length === 1 ? items : [];
  const node = {
    sources,
    items: entityItems,
    distinct: false,
    where: undefined,
    groupBy: [],
    having: undefined,
    orderBy: [],
  };
  return { ...resolveContext(source, resolution, node), fields: [], subtypes: [] };
}

function resolveContext(source: ClassSource, resolution: Resolution, node: SelectNode): ReadContext {
  const scope = new AliasScope(resolution);
  const select = resolveSelect(new Resolver(scope, source.fragment("read")!), node);
  const { query } = scope;
  const selected = select.items.length === 1 ? select.items[0]!.place : undefined;
  return {
    ...select,
    source,
    scope,
    query,
    main: selected?.place === "entity" ? selected : placeOfSource(query.sources[0]!),
  };
}

function withBlankItems(context: ReadContext, node: SelectNode): ReadContext {
  const items = node.items.map(({ expression }): SelectItem => ({
    place: { place: "value", expr: NULL },
    span: expression,
  }));
  return { ...context, items: items.length > 0 ? items : context.items, incomplete: true };
}

function bindField(context: ReadContext, declaration: FieldDeclaration): Field {
  const field = resolveField(context, declaration);
  for (const expr of expressionsOfField(field))
    requireGrouped(context.query, expr, (message) => context.source.fail(message, declaration));
  return field;
}
