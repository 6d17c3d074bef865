import type { FieldDeclaration, TOClass } from "../../declaration/types";
import { describeValue } from "../../errors/describe";
import type { Faults } from "../../errors/faults";
import { mismatch } from "../../errors/mismatch";
import type { SourceNode } from "../../language/ast";
import { parseSelect } from "../../language/parser";
import { placeOfSource } from "../expressions/paths";
import { Resolver } from "../expressions/resolver";
import { findEntity, resolveSource } from "../expressions/sources";
import { AliasScope } from "../model/alias-scope";
import { discriminatorValues, type Entity } from "../model/entity-model";
import type { Source } from "../model/query-tree";
import type { ClassSource } from "./class-source";
import type { Field, ReadContext, ReadModel, ValueField } from "./read-model";

/** A subclass whose fields are read from the base class's own query. */
export interface Subtype {
  readonly source: ClassSource;
  readonly entity: Entity;
  readonly fields: readonly Field[];
}

type BindField = (context: ReadContext, declaration: FieldDeclaration) => Field;

/** The subtypes at every depth, each after those that it extends. */
export function resolveSubtypes(
  base: ReadContext,
  fields: readonly Field[],
  bind: BindField,
  faults: Faults,
): Subtype[] {
  const subtypes: Subtype[] = [];
  const visit = (parent: ClassSource, inherited: readonly Field[]): void => {
    for (const source of faults.attempt(() => parent.subtypes) ?? []) {
      const context = subtypes.some((known) => known.source.cls === source.cls)
        ? undefined
        : faults.attempt(() => contextOf(base, source));
      if (!context) continue;
      const { entity } = context.main;
      const rival = subtypes.find(
        (known) => known.entity === entity && !(source.cls.prototype instanceof known.source.cls),
      );
      if (rival)
        faults.attempt(() =>
          parent.fail(`The subtypes ${rival.source.name} and ${source.name} both read ${entity.name}. Keep one.`),
        );
      const own = source.fields.flatMap((declaration) => {
        const known = inherited.find((field) => field.declaration.bindings === declaration.bindings);
        // An inherited @Index points into the subtype's own select list, where that has one.
        const isSame =
          known && (context.items.length === 0 || declaration.bindings.every(({ kind }) => kind !== "index"));
        return isSame ? known : (faults.attempt(() => bind(context, declaration)) ?? []);
      });
      subtypes.push({ source, entity, fields: own });
      visit(source, own);
    }
  };
  visit(base.source, fields);
  return subtypes;
}

/** The subtype's aliases, over the base's query. The base alone chooses the rows. */
function contextOf(base: ReadContext, source: ClassSource): ReadContext {
  const { query, main } = base;
  const fragment = source.required("read", "");
  const { sources, items } = parseSelect(fragment);
  const [root, ...joins] = sources as [SourceNode, ...SourceNode[]];
  const scope = new AliasScope(base.scope.resolution, undefined, base.scope.sight, query);
  const resolver = new Resolver(scope, fragment);
  const entity = findEntity(resolver, root.target.steps[0]!);
  if (!main.entity.childEntityMetadatas.includes(entity))
    resolver.fail(
      root.target,
      `A subtype of ${base.source.name} reads a single-table child of ${main.entity.name}, and ${entity.name} is none.`,
    );

  // The same row under the same alias, with the child's properties.
  const twin: Source = { ...main.source(), entity, on: [] };
  if (root.alias) scope.aliases.set(root.alias.text, twin);
  else scope.bare = twin;
  for (const join of joins) {
    const place =
      join.target.steps.length > 1 && scope.find(join.target.steps[0]!.text) ? resolver.place(join.target) : undefined;
    // Any other join would change the rows of the base, so a field that needs one is an unknown alias.
    if (place?.place === "entity") resolveSource(resolver, { ...join, join: "left" });
  }
  const selected = items.map(({ expression }) => ({ place: resolver.place(expression), span: expression }));
  return { source, scope, query, main: placeOfSource(twin), items: selected, named: new Map() };
}

/** The fields of the class and of its subtypes. */
export function allFields({ fields, subtypes }: ReadModel): Field[] {
  return [...new Set([...fields, ...subtypes.flatMap((subtype) => subtype.fields)])];
}

/** The most specific subtype for each value of the discriminator. A value that has none is the base class's. */
export function subtypesByType({ subtypes }: ReadModel): Map<string, Subtype> {
  const breadth = ({ entity }: Subtype): number => entity.childEntityMetadatas.length;
  const widestFirst = [...subtypes].sort((a, b) => breadth(b) - breadth(a));
  return new Map(
    widestFirst.flatMap((subtype) => discriminatorValues(subtype.entity)!.map((type) => [type, subtype] as const)),
  );
}

/** The field that reads the row's type. */
export function typeFieldOf({ fields, main }: ReadModel): ValueField | undefined {
  return fields.find(
    (field): field is ValueField =>
      field.kind === "value" &&
      field.expr.op === "column" &&
      field.expr.column.isDiscriminator &&
      field.expr.source === main.source(),
  );
}

/** The values of the discriminator that the class's rows can have. */
export function typesOf({ main: { entity } }: ReadModel): string[] {
  return [entity, ...entity.childEntityMetadatas].map(({ discriminatorValue }) => String(discriminatorValue));
}

/** The discriminator's value that a type field holds. It throws a `Mismatch` for one that is not among `types`. */
export function typeNamed({ options: { transformer } }: ValueField, types: readonly string[], value: unknown): string {
  const shown = types.map((type): unknown => (transformer ? transformer.from(type) : type));
  const position = typeof value === "object" ? -1 : shown.findIndex((one) => String(one) === String(value));
  return types[position] ?? mismatch(`one of ${shown.map(describeValue).join(", ")}`, value);
}

/** The class that a plain object's type field asks for. It throws a `Mismatch`. */
export function classForType(model: ReadModel, valueOf: (name: string) => unknown): TOClass {
  const field = model.source.isPolymorphic ? typeFieldOf(model) : undefined;
  const value = field && valueOf(field.name);
  if (value === undefined) return model.source.cls;
  return (subtypesByType(model).get(typeNamed(field!, typesOf(model), value)) ?? model).source.cls;
}
