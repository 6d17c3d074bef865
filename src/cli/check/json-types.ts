import type TS from "typescript";
import type { Fault } from "../../errors/faults";
import { suggest } from "../../errors/suggest";
import type { ReadModel } from "../../resolve/classes/read-model";
import { keysOfPath, selectedPath } from "../../resolve/model/json-paths";
import type { Expr } from "../../resolve/model/query-tree";
import { declaredMember } from "../project/declarations";
import type { Project } from "../project/project";

// A path into a JSON column, followed through the type that the entity declares for that column.

type Reached = { readonly types: readonly TS.Type[] } | { readonly key: string; readonly known: readonly string[] };

/** Undefined where the entity does not say. */
function follow({ modules }: Project, expr: Expr): Reached | undefined {
  const path = selectedPath(expr);
  const column = path?.args[0]!.type.column;
  // A transformer may store something else than the property holds.
  const declared = column && !column.transformer ? declaredMember(modules, column) : undefined;
  if (!path || !declared) return undefined;
  const { checker, ts } = modules.compiler;
  const partsOf = (type: TS.Type): readonly TS.Type[] =>
    (type.isUnion() ? type.types : [type]).filter(
      ({ flags }) => !(flags & (ts.TypeFlags.Null | ts.TypeFlags.Undefined)),
    );
  const isUnsaid = (type: TS.Type): boolean =>
    !!(type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.NonPrimitive)) ||
    !!type.getProperty("toJSON") ||
    (!!(type.flags & ts.TypeFlags.Object) && type.getProperties().length === 0 && !type.getStringIndexType());

  let types = partsOf(declared.type);
  for (const key of keysOfPath(path)) {
    if (types.some(isUnsaid)) return undefined;
    const holders = types.filter((type) => type.flags & ts.TypeFlags.StructuredType && !checker.isArrayLikeType(type));
    const inner = holders.flatMap((holder) => {
      const property = holder.getProperty(key);
      return (property ? checker.getTypeOfSymbol(property) : holder.getStringIndexType()) ?? [];
    });
    if (inner.length === 0)
      return { key, known: holders.flatMap((holder) => holder.getProperties().map(({ name }) => name)) };
    types = inner.flatMap(partsOf);
  }
  return types.some(isUnsaid) ? undefined : { types };
}

/** The types that a field that reads a path can be given, null aside. */
export function typeInJson(project: Project, expr: Expr): readonly TS.Type[] | undefined {
  const reached = follow(project, expr);
  return reached && "types" in reached ? reached.types : undefined;
}

export function undeclaredJsonKeys(project: Project, { source, fields }: ReadModel): Fault[] {
  return fields.flatMap((field) => {
    const reached = field.kind === "value" ? follow(project, field.expr) : undefined;
    if (!reached || "types" in reached) return [];
    const { key, known } = reached;
    const message = `${source.name}.${field.name}: The entity's type for this JSON has no "${key}", so the field may always be null.${suggest(key, known)}`;
    return [{ message, site: { owner: field.declaration.owner, field: field.name } }];
  });
}
