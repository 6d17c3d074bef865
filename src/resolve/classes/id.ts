import type { Fragment } from "../../language/fragment";
import { parseCondition } from "../../language/parser";
import { Resolver } from "../expressions/resolver";
import type { Expr, Parameter } from "../model/query-tree";
import { CLASS_BAG } from "../model/resolution";
import type { ClassSource } from "./class-source";
import type { ReadModel } from "./read-model";

export function idFragmentOf(source: ClassSource): Fragment {
  return source.required("id", 'Without one the class can only be listed. Add id: "p.id = :id" to @TO.');
}

/** With `inFieldTerms`, a parameter that is named after a field takes the value that the field shows. */
export function resolveId({ source, scope, fields }: ReadModel, { inFieldTerms }: { inFieldTerms: boolean }): Expr {
  const fragment = idFragmentOf(source);
  const fieldParameter = (name: string): Partial<Parameter> => ({
    transformer: fields.find((field) => field.name === name)?.options.transformer,
  });
  return new Resolver(scope, fragment, CLASS_BAG, inFieldTerms ? fieldParameter : undefined).rowCondition(
    parseCondition(fragment),
    "id",
  );
}
