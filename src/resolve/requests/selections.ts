import { requestError } from "../../errors/blame";
import { describeValue } from "../../errors/describe";
import { suggest } from "../../errors/suggest";
import type { FieldSelection } from "../../language/field-selection";
import { expressionsOfField, resolveRead, type Field, type ReadModel } from "../classes/read-model";
import { allFields } from "../classes/subtypes";
import { isToMany } from "../model/entity-model";
import type { Expr, Source } from "../model/query-tree";
import { Resolution } from "../model/resolution";
import { descendantsOf, expressionsOf } from "../model/tree-search";
import { isAggregated } from "../model/uniqueness";

/** Refuses a selection that names what the class does not show, at any depth, whether or not any row leads there. */
export function checkSelection(
  model: ReadModel,
  selection: FieldSelection,
  className = model.source.name,
  path = "",
): void {
  const fields = allFields(model);
  for (const [name, inner] of selection.fields) {
    const named = fields.filter((field) => field.name === name);
    const refuse = (problem: string): never => {
      throw requestError(`${className} select`, problem);
    };
    if (named.length === 0)
      refuse(
        `There is no field ${describeValue(path + name)}.${suggest(
          name,
          fields.map((field) => field.name),
        )}`,
      );
    for (const field of inner ? named : []) {
      if (field.kind !== "ref" || field.ref.isValues)
        return refuse(`"${path}${name}" is no nested TO, so select it whole.`);
      checkSelection(
        resolveRead(field.ref.target, new Resolution(model.scope.resolution.catalog)),
        inner!,
        className,
        `${path}${name}.`,
      );
    }
  }
}

export function selectedFields<F extends Field>(
  fields: readonly F[],
  selection: FieldSelection | undefined,
): readonly F[] {
  return selection ? fields.filter(({ name }) => selection.fields.has(name)) : fields;
}

/** Drops the joins that neither a clause nor one of `fields` reads, and that change no row. */
export function dropUnusedJoins({ query, typeExpr }: ReadModel, fields: readonly Field[]): void {
  const isMerged = query.distinct || (isAggregated(query) && query.groupBy.length === 0);
  const clauses = expressionsOf({ ...query, select: isMerged ? query.select : [], sources: [] });
  // A twin shares its alias with the source that it stands for.
  const used = new Set<string>();
  const note = (exprs: readonly Expr[]): void => {
    for (const part of descendantsOf(exprs)) {
      if (part.op !== "column" || used.has(part.source.alias)) continue;
      used.add(part.source.alias);
      note((query.sources.find(({ alias }) => alias === part.source.alias) ?? part.source).on);
    }
  };
  const isDroppable = ({ join, via }: Source): boolean => join === "left" && !!via && !isToMany(via.relation);
  note([...clauses, ...fields.flatMap(expressionsOfField), ...(typeExpr ? [typeExpr] : [])]);
  for (const source of query.sources) if (!isDroppable(source)) note(source.on);
  query.sources.splice(
    0,
    Infinity,
    ...query.sources.filter((source) => !isDroppable(source) || used.has(source.alias)),
  );
}
